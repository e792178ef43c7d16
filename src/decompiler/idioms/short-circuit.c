void start(u8 *);

/* 0x200 */
void start(u8 *arg1) {
  if (arg1 && *arg1 == 'A') {
    *arg1 = 97;
  }
}

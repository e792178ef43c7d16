u8 *start(u8 *, u8 *);

/* 0x200 */
u8 *start(u8 *arg1, u8 *arg2) {
  u8 v1;
  while ((v1 = *arg2) != 0) {
    *arg1 = v1;
    arg1++;
    arg2++;
  }
  return arg1;
}

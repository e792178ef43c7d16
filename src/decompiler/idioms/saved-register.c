void start(u32 *, u32 *);

/* 0x200 */
void start(u32 *arg1, u32 *arg2) {
  *arg2 = *arg1;
}

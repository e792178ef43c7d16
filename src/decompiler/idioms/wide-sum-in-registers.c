void start(u32 *, u16);

/* 0x200 */
void start(u32 *arg1, u16 arg2) {
  *arg1 += arg2;
}

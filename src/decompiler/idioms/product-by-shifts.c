u32 start(u32);

/* 0x200 */
u32 start(u32 arg1) {
  return arg1 * 10;
}

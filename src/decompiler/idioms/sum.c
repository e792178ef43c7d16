u32 start(u32, u32);

/* 0x200 */
u32 start(u32 arg1, u32 arg2) {
  return arg1 + arg2;
}

u32 start(u32, u32, u32, u32, u32);

/* 0x200 */
u32 start(u32 arg1, u32 arg2, u32 arg3, u32 arg4, u32 arg5) {
  return arg5;
}

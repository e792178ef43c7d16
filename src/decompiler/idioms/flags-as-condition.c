s32 start(s32, s32);

/* 0x200 */
s32 start(s32 arg1, s32 arg2) {
  if (arg1 >= arg2) {
    return arg1;
  }
  return arg2;
}

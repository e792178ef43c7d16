#define ram_fe00 (*(volatile u8 *)0xfe00)

u16 start(s16, u16);

/* 0x200 */
u16 start(s16 arg1, u16 arg2) {
  if (arg1 >= 10000) {
    return arg2;
  }
  ram_fe00 = arg2;
  return arg2;
}

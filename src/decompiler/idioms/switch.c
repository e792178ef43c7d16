#define ram_fe00 (*(volatile u8 *)0xfe00)
#define ram_fe01 (*(volatile u8 *)0xfe01)
#define ram_fe02 (*(volatile u8 *)0xfe02)

u16 start(u8, u16);

/* 0x200 */
u16 start(u8 arg1, u16 arg2) {
  switch (arg1) {
  case 3:
    ram_fe00 = arg2;
  case 4:
    ram_fe01 = arg2;
    break;
  case 5:
    ram_fe02 = arg2;
    break;
  }
  return arg2;
}

#define ram_fe00 (*(volatile u8 *)0xfe00)
#define ram_fe01 (*(volatile u8 *)0xfe01)
#define ram_fe02 (*(volatile u8 *)0xfe02)

void start(u8, u8);

/* 0x200 */
void start(u8 arg1, u8 arg2) {
  if (arg1 == 1) {
    ram_fe00 = arg2;
  } else if (arg1 == 2) {
    ram_fe01 = arg2;
  } else {
    ram_fe02 = arg2;
  }
}

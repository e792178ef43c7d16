#define ram_ff10 (*(volatile u8 *)0xff10)

void start(u8);

/* 0x200 */
void start(u8 arg1) {
  if (arg1 & 8) {
    ram_ff10 |= 2;
  }
}

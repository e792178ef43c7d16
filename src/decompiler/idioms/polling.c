#define ram_01 (*(volatile u8 *)0x1)
#define ram_00 (*(volatile u8 *)0x0)

void start(void);

/* 0x200 */
void start(void) {
  while (!(ram_01 & 0x80)) {}
  ram_00 |= 2;
}

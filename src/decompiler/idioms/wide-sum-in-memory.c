#define ram_40 (*(volatile u16 *)0x40)
#define ram_42 (*(volatile u16 *)0x42)

void start(void);

/* 0x200 */
void start(void) {
  ram_40 += ram_42;
}

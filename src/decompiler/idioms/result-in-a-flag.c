#define ram_50 (*(volatile u8 *)0x50)
#define ram_51 (*(volatile u8 *)0x51)

u8 ready(u32 *);
void start(void);

/* 0x200 */
void start(void) {
  u8 v1;
  u32 v2;
  v1 = ready(&v2);
  if (v2) {
    ram_50 = v1;
  }
}

/* 0x207; gives a, C */
u8 ready(u32 *out1) {
  u8 v1;
  v1 = ram_51;
  *out1 = v1 < 10;
  return v1;
}

struct t1 {
  u8 gap_0[3];
  u8 f_3;
};

void fill(struct t1 *);
u32 start(void);

/* 0x200 */
u32 start(void) {
  struct {
    u8 f_0[3];
    u8 f_3;
    u8 gap_4[16];
  } frame __attribute__((aligned(4)));
  fill((void *)&frame);
  return frame.f_3;
}

/* 0x21c */
void fill(struct t1 *arg1) {
  arg1->f_3 = (u32)arg1;
}

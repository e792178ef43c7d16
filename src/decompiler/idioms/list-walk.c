struct t1 {
  u16 f_0;
  u8 gap_2[2];
  struct t1 *f_4;
};

u32 start(struct t1 *);

/* 0x200 */
u32 start(struct t1 *arg1) {
  do {
    arg1 = arg1->f_4;
  } while (arg1->f_4);
  return arg1->f_0;
}

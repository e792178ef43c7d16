struct t1 {
  u16 f_0;
  u8 gap_2[2];
  u16 f_4;
  u16 f_6;
};

void start(struct t1 *);

/* 0x200; takes r0 */
void start(struct t1 *arg1) {
  arg1->f_0 = arg1->f_4 + arg1->f_6;
}

u32 start(u32 *);

/* 0x200 */
u32 start(u32 *arg1) {
  u32 v1, v2;
  v2 = 0;
  for (v1 = 0; v1 != 10; v1++, arg1++) {
    v2 += *arg1;
  }
  return v2;
}

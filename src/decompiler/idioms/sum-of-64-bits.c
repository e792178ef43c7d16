void start(u64 *, u64 *);

/* 0x200 */
void start(u64 *arg1, u64 *arg2) {
  *arg1 += *arg2;
}

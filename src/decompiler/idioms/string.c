void *start(void);

/* 0x200 */
void *start(void) {
  return "ready\n";
}

/* Calls the H8 library's _open itself, with the flags in a register or, under -DVARIADIC, on the stack. */
#include <stdio.h>
#include <unistd.h>

#ifdef VARIADIC
int _open(const char *, int, ...);
#else
int _open(const char *, int, int);
#endif

enum { READ = 0, REPLACE = 0x601 };

/* Keeps a value that reads as "replace" in a saved register, and so on top of the callee's stack. */
static int __attribute__((noinline)) opened(const char *path, int flags) {
  register long live asm("er4") = REPLACE;
  asm volatile("" : "+r"(live));
  int file = _open(path, flags, 0644);
  asm volatile("" : "+r"(live));
  return file;
}

int main(void) {
  char text[8] = "";
  register long live asm("er4") = REPLACE;
  asm volatile("" : "+r"(live));
  read(opened("old", READ), text, 7);
  read(_open("old", READ, REPLACE), text + 4, 1);
  asm volatile("" : "+r"(live));
  printf("%s %d\n", text, (int)write(opened("new", REPLACE), "abc", 3));
  return 0;
}

/* The ELF files beside this were compiled from it with GCC 12.2, in a folder called /build, with no library:
   cris-elf-gcc -march=v10 -g -O0 -nostdlib -e _begin; h8300-elf-gcc -mh -mint32 -g -O2 -nostdlib -e _begin */
enum state { IDLE, BUSY = 4 };
struct item { short count; unsigned ready : 1; int level : 4; };
struct list { struct item items[3]; enum state state; char name[6]; union { float gain; long bits; }; };
struct list stock = {{{10, 1, 2}, {-20, 0, -3}, {30, 1, 7}}, BUSY, "bolts", {1.5f}};
volatile int seen;

static inline int noted(int value) { seen = value; return value; }

int __attribute__((noipa)) total(struct list *p, int n) {
  int sum = 0;
  for (int i = 0; i < n; i++)
    sum += noted(p->items[i].count);
  return sum;
}

int __attribute__((noipa)) main(void) {
  int wanted = seen + 3;
  int result;
  result = total(&stock, wanted);
  seen = wanted;
  return result;
}

void begin(void) {
  int status = main();
#ifdef __CRIS__
  asm volatile("move.d %0,$r10\n moveq 1,$r9\n break 13" : : "r"(status) : "r9", "r10");
#else
  asm volatile("mov.b %X0,r0h\n sub.b r0l,r0l\n mov.w #0xdead,r1\n mov.w #0xbeef,r2\n sleep" : : "r"(status) : "r1", "r2");
#endif
}

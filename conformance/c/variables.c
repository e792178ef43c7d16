/* Every kind of variable that a debugger must find. */
#include <stdarg.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum colour { RED, GREEN = 5, BLUE, DARK = -2 };
struct item { short count; unsigned char tag; enum colour colour; };
struct flags { unsigned ready : 1; int level : 5; unsigned mode : 11; unsigned long wide : 20; };
typedef struct list {
  struct list *next;
  struct item items[3];
  union { long whole; unsigned char bytes[4]; };
  char name[8];
} list_t;
struct pair { int first, second; };

list_t head = {0, {{1, 'a', RED}, {-2, 'b', BLUE}, {300, 200, DARK}}, {0x01020304}, "head"};
static struct flags flags = {1, -3, 1234, 0xabcde};
int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
volatile int sink;

static inline int clamp(int value, int limit) {
  int excess = value - limit;
  if (excess > 0) sink = excess;
  return excess > 0 ? limit : value;
}

static inline void bump(int *counter, int by) { *counter += by; sink = *counter; }

int __attribute__((noinline)) total(list_t *p, int n) {
  int sum = 0;
  for (int i = 0; i < n; i++) {
    int count = p->items[i].count;
    bump(&sum, clamp(count, 100));
  }
  return sum;
}

long long __attribute__((noinline)) scale(long long big, struct pair by, float ratio, double offset, char letter) {
  static int calls;
  const int shift = 3;
  bool is_large = big > 1000;
  double result = big * ratio + offset;
  calls++;
  sink = letter + is_large + calls;
  return ((long long)result << shift) + by.first * by.second;
}

int __attribute__((noinline)) add_all(int count, ...) {
  va_list rest;
  int values[count], sum = 0;
  va_start(rest, count);
  for (int i = 0; i < count; i++) values[i] = va_arg(rest, int);
  for (int i = count; i-- > 0;) sum += sink = values[i];
  va_end(rest);
  return sum;
}

int __attribute__((noinline)) act(int kind, struct flags local) {
  switch (kind) {
    case 0: return total(&head, 1) + local.level;
    case 1: return total(&head, 2) * 2;
    case 2: { int kind = grid[1][2]; sink = kind; return add_all(3, kind, 7, 8) + 1; }
    case 3: sink = local.mode; break;
    case 4: sink = total(&head, 3); break;
    case 5: return act(kind - 3, local) - kind;
  }
  return kind;
}

static int compare(const void *a, const void *b) {
  int left = *(const int *)a, right = *(const int *)b;
  return right - left;
}

int main(void) {
  int (*order)(const void *, const void *) = compare;
  const char *greeting = "hello";
  struct pair pair = {sink + 2, 21};
  long long last = 0;
  for (int round = 0; round < 6; round++) {
    last += act(round, flags);
    last += scale(last + 5000000000LL, pair, 1.5f, 0.25, greeting[round]) & 0xff;
    flags.level += round;
  }
  qsort(grid, 6, sizeof(int), order);
  strcpy(head.name, greeting);
  return last == 0;
}

/* Mark Adler's count of Huffman codes, from Debian's zlib1g-dev. The H8's start-up code passes no arguments. */
#define main count_codes
#include "/usr/share/doc/zlib1g-dev/examples/enough.c"
#undef main

int main(void) {
  char *words[] = {"enough", "24", "5", "9"};
  return count_codes(4, words);
}

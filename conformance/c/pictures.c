/* Drives Sean Barrett's public-domain libraries, from Debian's libstb-dev: packs a picture, unpacks it, and prints. */
#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_IMPLEMENTATION
#define STB_SPRINTF_IMPLEMENTATION
#define STB_SPRINTF_NOUNALIGNED
#define STBI_NO_STDIO
#define STBI_WRITE_NO_STDIO
#define STBI_NO_THREAD_LOCALS
#define STBI_ONLY_PNG
#define STBI_NO_LINEAR
#include "stb_image.h"
#include "stb_image_write.h"
#include "stb_sprintf.h"

int main(void) {
  static unsigned char pixels[12 * 12 * 3];
  char text[100];
  int length, width, height, channels;
  for (unsigned at = 0; at < sizeof pixels; at++) pixels[at] = at * at / 7;
  unsigned char *packed = stbi_write_png_to_mem(pixels, 0, 12, 12, 3, &length);
  unsigned char *unpacked = stbi_load_from_memory(packed, length, &width, &height, &channels, 4);
  for (int round = 0; round < 12; round++) stbsp_sprintf(text, "%s %d %x %g", "pixel", length, unpacked[round], round / 7.0);
  return width != 12;
}

/* What C and POSIX promise of stdio, stat, time and errno. It prints the line of each check that fails. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#define CHECK(holds) ((holds) ? 0 : printf("line %d: %s\n", __LINE__, #holds))
#define FAILS(call, error) (errno = 0, CHECK((call) && errno == error))

static char text[64];

static const char *content(const char *path) {
  FILE *file = fopen(path, "r");
  memset(text, 0, sizeof text);
  if (file) fread(text, 1, sizeof text - 1, file), fclose(file);
  return text;
}

static void put(const char *path, const char *mode, const char *what) {
  FILE *file = fopen(path, mode);
  CHECK(file && fputs(what, file) >= 0 && fclose(file) == 0);
}

static void streams(void) {
  FILE *file;
  put("a", "w", "a long first line");
  put("a", "w", "hello");
  put("a", "a", " there");
  put("a", "r+", "J");
  CHECK(!strcmp(content("./a"), "Jello there"));
  file = fopen("a", "r");
  CHECK(fseek(file, -5, SEEK_END) == 0 && ftell(file) == 6 && fgetc(file) == 't');
  CHECK(fputc('x', file) == EOF && fclose(file) == 0);
  FAILS(!fopen("missing", "r"), ENOENT);
  FAILS(!fopen("a", "wx"), EEXIST);
  FAILS(!fopen("", "w"), ENOENT);
  CHECK(!strcmp(content("old"), "kept"));
}

static void descriptors(void) {
  struct stat status;
  int file = open("a", O_RDWR);
  CHECK(file == 3 && lseek(file, 70000, SEEK_SET) == 70000 && write(file, "", 0) == 0);
  CHECK(fstat(file, &status) == 0 && status.st_size == 11 && S_ISREG(status.st_mode) && status.st_nlink == 1);
  CHECK(write(file, "!", 1) == 1 && lseek(file, -2, SEEK_CUR) == 69999 && read(file, text, 9) == 2 && text[0] == 0);
  FAILS(lseek(file, -1, SEEK_SET) == -1, EINVAL);
  CHECK(close(file) == 0);
  FAILS(close(file) == -1, EBADF);
  FAILS(write(0, "x", 1) == -1, EBADF);
  FAILS(read(1, text, 1) == -1, EBADF);
  FAILS(stat("missing", &status) == -1, ENOENT);
  CHECK(stat(".", &status) == 0 && S_ISDIR(status.st_mode));
  memset(&status, 0x55, sizeof status);
  CHECK(stat("old", &status) == 0 && status.st_size == 4 && status.st_blksize > 0 && status.st_blksize <= 65536);
  printf("modified %lld\n", (long long)status.st_mtim.tv_sec);
}

/* The H8's library has no calls for these. */
#ifdef __CRIS__
/* libc has a stub for fcntl, which hides this. */
int _fcntl(int, int, long);

static void names_and_time(void) {
  struct stat first, second;
  struct timeval now;
  FILE *file = fdopen(open("b", O_WRONLY | O_CREAT, 0600), "w");
  CHECK(file && (_fcntl(fileno(file), F_GETFL, 0) & O_ACCMODE) == O_WRONLY && fputs("b", file) >= 0 && fclose(file) == 0);
  CHECK(link("b", "c") == 0 && stat("b", &first) == 0 && stat("c", &second) == 0);
  CHECK(first.st_nlink == 2 && first.st_ino == second.st_ino && stat("a", &second) == 0 && first.st_ino != second.st_ino);
  CHECK(remove("b") == 0 && rename("c", "a") == 0 && !strcmp(content("a"), "b"));
  FAILS(remove("c") == -1, ENOENT);
  CHECK(!isatty(0) && raise(SIGCHLD) == 0);
  for (volatile long turn = 0; turn < 1000000; turn++);
  gettimeofday(&now, 0);
  CHECK(now.tv_usec > 20000 && (unsigned long)(clock() * (1000000 / CLOCKS_PER_SEC) - now.tv_usec + 2000) < 4000);
  CHECK(time(0) == now.tv_sec);
}
#endif

int main(void) {
  streams();
  descriptors();
#ifdef __CRIS__
  names_and_time();
#endif
  fflush(stdout);
  raise(SIGTERM);
  return 0;
}

/* Prints the same on any correct C library. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static unsigned next(unsigned limit) {
  static unsigned state = 1;
  state = state * 1664525 + 1013904223;
  return (state >> 8) % limit;
}

static char *fill(char *text, const char *alphabet, unsigned most) {
  unsigned length = next(most);
  for (unsigned i = 0; i < length; i++) text[i] = alphabet[next(strlen(alphabet))];
  text[length] = 0;
  return text;
}

static int sign(int x) { return (x > 0) - (x < 0); }
static int place(const char *found, const char *text) { return found ? found - text : -1; }
static int ascending(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

static void texts(void) {
  char a[200], b[8], joined[220], *end;
  fill(a, "abAB,", next(8) ? 7 : 199), fill(b, "abA,", 4);
  printf("%s|%s: %d %d %d %d ", a, b, (int)strlen(a), sign(strcmp(a, b)), sign(strncmp(a, b, 2)),
         sign(strcasecmp(a, b)));
  printf("%d %d %d %d %d ", place(strchr(a, 'b'), a), place(strrchr(a, 'b'), a), place(strstr(a, b), a),
         (int)strspn(a, b), (int)strcspn(a, b));
  printf("%s ", strncat(strcat(strcpy(joined, a), b), b, 1));
  for (char *word = strtok(joined, ",B"); word; word = strtok(NULL, ",B")) printf("<%s>", word);
  static const int BASES[] = {0, 2, 10, 16};
  int base = BASES[next(4)];
  long whole = strtol(fill(a, " -+00178xfz", 7), &end, base);
  printf("\n[%s] %ld %d", a, whole, (int)(end - a));
  double real = strtod(fill(a, " -.012e", 6), &end);
  printf(" [%s] %.4f %d\n", a, fabs(real) < 1e9 && fabs(real) > 1e-3 ? real + 1e-7 : 0, (int)(end - a));
}

static void formats(void) {
  char text[40];
  int n = next(2000000) - 1000000, size = next(14), day = 0, hour = 0;
  printf("%d|%8d|%-8d|%08d|%+d|%u|%x|%06X|%o|%%|", n, n, n, n, n, n, n, n, n);
  printf("%lld|%c|%3c|%5s|%-5s|%.2s|%*d|%9.3f|%f|", n * 99999999LL, 'x', 'y', "ab", "ab", "abc", size, n,
         n / 7.0, n / 3.0);
  memset(text, '#', sizeof text - 1), text[sizeof text - 1] = 0;
  printf("%d ", snprintf(text, size, "%c%d%s", '<', n, "px>"));
  printf("%s %s ", text, text + 14);
  sprintf(text, "T%d, %x rest", n, size);
  printf("%d ", sscanf(text, "T%d,%x %2s", &day, &hour, text + 30));
  printf("%d %d %s\n", day, hour, text + 30);
}

static void maths(void) {
  double x = next(4000) / 199.0 - 10;
  printf("%.6f %.6f %.6f %.6f %.6f ", sin(x), atan2(x, 2), pow(1.5, x), log(fabs(x)), fmod(x, 3));
  printf("%.3f %.1f %ld %.6f %.3f\n", sqrtf(x * x), floor(x), lround(x), fmax(x, 1), cosf(x));
}

static void heap(void) {
  static unsigned char *blocks[16];
  static unsigned sizes[16];
  unsigned i = next(16), size = 1 + next(1500), sum = 0;
  for (unsigned at = 0; at < sizes[i]; at++) sum += blocks[i][at];
  if (next(3) == 0) free(blocks[i]), blocks[i] = calloc(sizes[i] = 9, 1);
  blocks[i] = realloc(blocks[i], size);
  if (size > sizes[i]) memset(blocks[i] + sizes[i], next(256), size - sizes[i]);
  sizes[i] = size;
  printf("%u\n", sum);
}

int main(void) {
  int items[50];
  for (int round = 0; round < 300; round++) texts(), formats(), maths(), heap();
  for (int c = -1; c < 256; c++) {
    printf("%d%d%d%d%d%d%d%d %d %d\n", !isalnum(c), !isalpha(c), !isblank(c), !iscntrl(c), !ispunct(c),
           !isspace(c), !isxdigit(c), !isprint(c), tolower(c), toupper(c));
  }
  for (int i = 0; i < 50; i++) items[i] = next(100);
  qsort(items, 50, sizeof *items, ascending);
  for (int i = 0; i < 50; i++) printf("%d ", items[i]);
  puts("done");
}

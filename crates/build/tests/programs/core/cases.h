/* What the generated cases use. Each macro prints the same on any correct C library. */
#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifndef __wasm__
/* WebAssembly's long has 32 bits, so the host's functions are narrowed to match. */
#include <errno.h>
#include <strings.h>

static long strtol_32(const char *text, char **end, int base) {
  long long value = strtoll(text, end, base);
  return value > INT32_MAX ? INT32_MAX : value < INT32_MIN ? INT32_MIN : value;
}

static unsigned long strtoul_32(const char *text, char **end, int base) {
  errno = 0;
  unsigned long long value = strtoull(text, end, base);
  int is_negative = text[strspn(text, " \t\n")] == '-';
  return errno == ERANGE || (is_negative ? -value : value) > UINT32_MAX ? UINT32_MAX : (uint32_t)value;
}

#define strtol strtol_32
#define strtoul strtoul_32
#define atol(text) strtol_32(text, NULL, 10)
#define atoi(text) strtol_32(text, NULL, 10)

/* Older versions of glibc lack this one. */
#undef strlcpy
#define strlcpy(to, from, size) snprintf(to, size, "%s", from)
#endif

/* What the cases write to. It is filled first, so that a stray write shows. */
static union {
  char text[96];
  long whole;
  double real;
} out[3];
static char *end;

static void start(void) { memset(out, '~', sizeof out); }

static void show_bytes(const char *bytes) {
  size_t size = sizeof out[0].text;
  while (size > 0 && bytes[size - 1] == '~') size--;
  putchar('[');
  for (size_t i = 0; i < size; i++) {
    if (bytes[i] >= ' ' && bytes[i] <= '~') putchar(bytes[i]);
    else printf("\\%02x", bytes[i] & 255);
  }
  putchar(']');
}

static void finish(long long result) {
  printf(" -> %lld ", result);
  for (int i = 0; i < 3; i++) show_bytes(out[i].text);
  putchar('\n');
}

static double from_bits(uint64_t bits) { return memcpy(&out[2].real, &bits, 8), out[2].real; }
static void drop_nan_sign(double *value) { *value = *value != *value ? 12345 : *value; }
static int sign(int x) { return (x > 0) - (x < 0); }
static int offset(const void *found, const char *text) { return found ? (const char *)found - text : -1; }

#define PRINT(...) (printf(__VA_ARGS__) * 1000 + sprintf(out[0].text, __VA_ARGS__))
#define PRINT_AT_MOST(size, ...) snprintf(out[0].text, size, __VA_ARGS__)
#define SCAN(text_, format) sscanf(text_, format, out[0].text, out[1].text, out[2].text)
#define WITH(text_, result) (end = strcpy(out[0].text, text_), result)
#define TO_INTEGER(function, text_, base) \
  WITH(text_, (printf("%lld", (long long)function(out[0].text, &end, base)), end - out[0].text))
#define TO_FLOAT(text_, call) WITH(text_, (out[1].real = call, drop_nan_sign(&out[1].real), end - out[0].text))

static int tokens(const char *separators) {
  int count = 0;
  for (char *word = strtok(out[0].text, separators); word; word = strtok(NULL, separators)) {
    count = count * 3 % 1000 + offset(word, out[0].text) + 1;
  }
  return count;
}

static int classes(int c) {
  int (*const TESTS[])(int) = {isalnum, isalpha, isascii, isblank, iscntrl, isdigit, isgraph,
                               islower, isprint, ispunct, isspace, isupper, isxdigit};
  int all = 0;
  for (size_t i = 0; i < sizeof TESTS / sizeof *TESTS; i++) all = all * 2 + !!TESTS[i](c);
  printf("%d %d %d", tolower(c), toupper(c), toascii(c));
  return all;
}

// What the headers in whatif/extras declare. A program may bring its own version of any of it, and
// this file is left out for one that uses any of the names for something else.
#include "core.h"

#ifndef __AVR__
REPLACEABLE void init() {}
#endif
REPLACEABLE void initVariant() {}

REPLACEABLE div_t div(int dividend, int divisor) { return {dividend / divisor, dividend % divisor}; }
REPLACEABLE ldiv_t ldiv(long dividend, long divisor) { return {dividend / divisor, dividend % divisor}; }
REPLACEABLE lldiv_t lldiv(long long dividend, long long divisor) { return {dividend / divisor, dividend % divisor}; }
REPLACEABLE long long llabs(long long x) { return pick(x < 0, -x, x); }
REPLACEABLE int atexit(void (*)()) { return 0; }
REPLACEABLE void srandom(unsigned long) {}

REPLACEABLE void *bsearch(const void *key, const void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
  for (size_t low = 0, high = count; low < high;) {
    size_t middle = low + (high - low) / 2;
    char *item = (char *)items + middle * size;
    int order = compare(key, item);
    if (order == 0) return item;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return nullptr;
}

REPLACEABLE void bzero(void *bytes, size_t size) { memset(bytes, 0, size); }
REPLACEABLE char *stpcpy(char *to, const char *from) { return strcpy(to, from) + strlen(from); }

REPLACEABLE void *memmem(const void *bytes, size_t size, const void *part, size_t part_size) {
  for (char *at = (char *)bytes; size >= part_size; at++, size--) {
    if (memcmp(at, part, part_size) == 0) return at;
  }
  return nullptr;
}

REPLACEABLE char *strcasestr(const char *text, const char *part) {
  for (size_t length = count_to_nul(part);; text++) {
    if (strncasecmp(text, part, length) == 0) return (char *)text;
    if (!*text) return nullptr;
  }
}

REPLACEABLE size_t strlcat(char *to, const char *from, size_t size) {
  size_t used = strnlen(to, size);
  return used + strlcpy(to + used, from, size - used);
}

REPLACEABLE char *strlwr(char *text) {
  for (char *at = text; *at; at++) *at = tolower(*at);
  return text;
}

REPLACEABLE char *strupr(char *text) {
  for (char *at = text; *at; at++) *at = toupper(*at);
  return text;
}

REPLACEABLE char *strndup(const char *text, size_t most) {
  size_t length = strnlen(text, most);
  char *copy = (char *)calloc(length + 1, 1);
  return copy ? (char *)memcpy(copy, text, length) : nullptr;
}

REPLACEABLE char *strrev(char *text) {
  for (char *early = text, *late = text + count_to_nul(text); late - early > 1; early++) {
    char held = *early;
    *early = *--late, *late = held;
  }
  return text;
}

REPLACEABLE char *strsep(char **rest, const char *separators) {
  char *first = *rest;
  if (!first) return nullptr;
  *rest = strpbrk(first, separators);
  if (*rest) *(*rest)++ = 0;
  return first;
}

REPLACEABLE long lrint(double x) { return rint(x); }
REPLACEABLE long lrintf(float x) { return rint(x); }
REPLACEABLE long long llround(double x) { return (round)(x); }
REPLACEABLE float ldexpf(float x, int exponent) { return ldexp(x, exponent); }
REPLACEABLE float modff(float x, float *whole) { return x - (*whole = trunc(x)); }
REPLACEABLE float frexpf(float x, int *exponent) { return frexp(x, exponent); }
#ifdef __AVR__
REPLACEABLE double square(double x) { return x * x; }

REPLACEABLE char *dtostre(double value, char *buffer, unsigned char decimals, unsigned char flags) {
  char *at = buffer;
  if (value >= 0 && flags & (DTOSTR_ALWAYS_SIGN | DTOSTR_PLUS_SIGN)) *at++ = flags & DTOSTR_PLUS_SIGN ? '+' : ' ';
  int exponent = value == 0 || !isfinite(value) ? 0 : floor(log10(fabs(value)));
  decimals = smaller<int>(decimals, 7);
  // The digits may round up to ten.
  exponent += fabs(value) / pow(10, exponent) >= 10 - 0.5 / pow(10, decimals) && isfinite(value);
  dtostrf(value / pow(10, exponent), 0, decimals, at);
  if (isfinite(value)) sprintf(at + strlen(at), "e%+03d", exponent);
  return flags & DTOSTR_UPPERCASE ? strupr(buffer) : buffer;
}
#endif

REPLACEABLE double frexp(double x, int *exponent) {
  *exponent = 0;
  if (x == 0 || !isfinite(x)) return x;
  while (fabs(x) >= 1) x /= 2, ++*exponent;
  while (fabs(x) < 0.5) x *= 2, --*exponent;
  return x;
}

namespace {

struct Bytewise : Print {
  FILE *stream;
  explicit Bytewise(FILE *stream) : stream(stream) {}

  // Unlike avr-libc's, many a sketch's `put` returns the character, so its result is ignored.
  size_t write(uint8_t value) override {
    if (stream->put) stream->put(value, stream);
    return 1;
  }
};

}

int whatif_print_bytewise(FILE *stream, const char *format, va_list values) { return Bytewise(stream).vprintf(format, values); }

// The first stream that can be written to takes the console's place, and so for reading.
REPLACEABLE FILE *fdevopen(int (*put)(char, FILE *), int (*get)(FILE *)) {
  FILE *stream = put || get ? (FILE *)malloc(sizeof(FILE)) : nullptr;
  if (!stream) return nullptr;
  *stream = FDEV_SETUP_STREAM(put, get, _FDEV_SETUP_RW);
  if (get && !stdin->get) stdin = stream;
  if (put && !stdout->put) stdout = stderr = stream;
  return stream;
}

REPLACEABLE int vfprintf(FILE *stream, const char *format, va_list values) {
  if (stream && stream->print) return stream->print(stream, format, values);
  return print_to_console(format, values);
}

REPLACEABLE int fprintf(FILE *stream, const char *format, ...) { RETURN_WITH_VALUES(vfprintf(stream, format, values)); }
REPLACEABLE int fputs(const char *text, FILE *stream) { return fprintf(stream, "%s", text); }
REPLACEABLE int fflush(FILE *) { return 0; }
REPLACEABLE int fclose(FILE *) { return 0; }
REPLACEABLE int getc(FILE *stream) { return fgetc(stream); }
REPLACEABLE int putc(int c, FILE *stream) { return fputc(c, stream); }
// A stream of a board has no end, and cannot fail.
REPLACEABLE void clearerr(FILE *) {}
REPLACEABLE int feof(FILE *) { return 0; }
REPLACEABLE int ferror(FILE *) { return 0; }
REPLACEABLE int getchar() { return fgetc(stdin); }

REPLACEABLE int fputc(int c, FILE *stream) {
  if (stream && stream->put) stream->put(c, stream);
  else console_print(uint8_t(c), ONE_BYTE);
  return uint8_t(c);
}

REPLACEABLE size_t fwrite(const void *items, size_t size, size_t count, FILE *stream) {
  for (size_t at = 0; at < size * count; at++) fputc(((const char *)items)[at], stream);
  return count;
}

REPLACEABLE int fgetc(FILE *stream) { return stream && stream->get ? greater(stream->get(stream), EOF) : Serial.read(); }

REPLACEABLE size_t fread(void *items, size_t size, size_t count, FILE *stream) {
  size_t used = 0;
  for (int c; used < size * count && (c = fgetc(stream)) != EOF;) ((char *)items)[used++] = c;
  return size ? used / size : 0;
}

REPLACEABLE char *fgets(char *buffer, int size, FILE *stream) {
  int used = 0;
  for (int c = 0; used + 1 < size && c != '\n' && (c = fgetc(stream)) != EOF;) buffer[used++] = c;
  if (size > 0) buffer[used] = 0;
  return used ? buffer : nullptr;
}

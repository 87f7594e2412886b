// string.h, ctype.h, and floats from text.
#include "core.h"

void *memcpy(void *to, const void *from, size_t size) { return __builtin_memmove(to, from, size); }
void *memmove(void *to, const void *from, size_t size) { return __builtin_memmove(to, from, size); }
void *memset(void *to, int value, size_t size) { return __builtin_memset(to, value, size); }

int memcmp(const void *a, const void *b, size_t size) {
  int order = 0;
  while (size-- > 0) {
    int difference = ((const uint8_t *)a)[size] - ((const uint8_t *)b)[size];
    order = pick(difference != 0, difference, order);
  }
  return order;
}

void *memchr(const void *bytes, int value, size_t size) {
  const uint8_t *cells = (const uint8_t *)bytes, *found = nullptr;
  while (size-- > 0) found = pick(cells[size] == uint8_t(value), cells + size, found);
  return (void *)found;
}

// Looks at a whole window at a time, so that only a length on either side of its edge forks.
KNOWN_TO_CHECK size_t strlen(const char *text) {
  const uint64_t ONES = 0x0101010101010101;
  for (size_t start = 0;; start += READ_AHEAD) {
    size_t length = READ_AHEAD;
#pragma clang loop unroll(disable)
    for (size_t offset = READ_AHEAD; offset > 0;) {
      uint64_t word;
      __builtin_memcpy(&word, text + start + (offset -= sizeof word), sizeof word);
      uint64_t nuls = (word - ONES) & ~word & ONES << 7;
      length = pick<size_t>(nuls != 0, offset + __builtin_ctzll(nuls | 1ULL << 63) / 8, length);
    }
    if (length < READ_AHEAD) return start + length;
  }
}

KNOWN_TO_CHECK size_t length_within(const char *text, size_t most) { return smaller(strlen(text), most); }
REPLACEABLE size_t strnlen(const char *text, size_t most) { return length_within(text, most); }
char *strcpy(char *to, const char *from) { return (char *)memmove(to, from, strlen(from) + 1); }
char *strcat(char *to, const char *from) { return strcpy(to + strlen(to), from), to; }

char *strncat(char *to, const char *from, size_t most) {
  char *end = to + strlen(to);
  size_t length = length_within(from, most);
  memmove(end, from, length), end[length] = 0;
  return to;
}

char *strncpy(char *to, const char *from, size_t size) {
  size_t length = length_within(from, size);
  memset(to + length, 0, size - length);
  return (char *)memmove(to, from, length);
}

REPLACEABLE size_t strlcpy(char *to, const char *from, size_t size) {
  size_t length = strlen(from), fitting = smaller(length, size - 1);
  if (size > 0) memmove(to, from, fitting), to[fitting] = 0;
  return length;
}

REPLACEABLE char *strdup(const char *text) {
  char *copy = (char *)malloc(count_to_nul(text) + 1);
  return copy ? strcpy(copy, text) : nullptr;
}

// Runs to the end of `b`, which is usually the constant one.
KNOWN_TO_CHECK int compare_texts(const char *a, const char *b, size_t most, bool ignores_case) {
  int order = 0;
  for (size_t i = 0; i < most; i++) {
    uint8_t x = a[i], y = b[i];
    order = pick(order != 0, order, ignores_case ? tolower(x) - tolower(y) : x - y);
    if (decide(y == 0)) break;
  }
  return order;
}

int strcmp(const char *a, const char *b) { return compare_texts(a, b, SIZE_MAX, false); }
int strncmp(const char *a, const char *b, size_t most) { return compare_texts(a, b, most, false); }
int strcasecmp(const char *a, const char *b) { return compare_texts(a, b, SIZE_MAX, true); }
int strncasecmp(const char *a, const char *b, size_t most) { return compare_texts(a, b, most, true); }
char *strchr(const char *text, int c) { return (char *)memchr(text, c, count_to_nul(text) + 1); }

char *strrchr(const char *text, int c) {
  const char *found = nullptr;
  do found = pick(*text == char(c), text, found);
  while (*text++);
  return (char *)found;
}

char *strstr(const char *text, const char *part) {
  const char *found = nullptr;
  size_t length = count_to_nul(part);
  for (size_t i = count_to_nul(text) + 1; i-- > length;) {
    found = pick(memcmp(text + i - length, part, length) == 0, text + i - length, found);
  }
  return (char *)found;
}

static size_t run_length(const char *text, const char *set, bool is_inside) {
  size_t length = 0;
  while (decide((text[length] != 0) & ((strchr(set, text[length]) != nullptr) == is_inside))) length++;
  return length;
}

size_t strspn(const char *text, const char *allowed) { return run_length(text, allowed, true); }
size_t strcspn(const char *text, const char *stops) { return run_length(text, stops, false); }

REPLACEABLE char *strpbrk(const char *text, const char *wanted) {
  text += strcspn(text, wanted);
  return (char *)pick<const char *>(*text, text, nullptr);
}

char *strtok_r(char *text, const char *separators, char **rest) {
  if (!text && !(text = *rest)) return nullptr;
  text += strspn(text, separators);
  char *end = text + strcspn(text, separators);
  *rest = decide(*end) ? end + 1 : nullptr;
  *end = 0;
  return end > text ? text : nullptr;
}

char *strtok(char *text, const char *separators) {
  static char *rest;
  return strtok_r(text, separators, &rest);
}

double strtod(const char *text, char **end) {
  size_t taken;
  double value = parse_float(text, count_to_nul(text), taken);
  if (end) *end = (char *)text + taken;
  return value;
}

REPLACEABLE float strtof(const char *text, char **end) { return strtod(text, end); }
REPLACEABLE double atof(const char *text) { return strtod(text, nullptr); }

int isascii(int c) { return is_between(c, 0, 127); }
int isdigit(int c) { return is_between(c, '0', '9'); }
int islower(int c) { return is_between(c, 'a', 'z'); }
int isupper(int c) { return is_between(c, 'A', 'Z'); }
int isgraph(int c) { return is_between(c, '!', '~'); }
int isprint(int c) { return is_between(c, ' ', '~'); }
int isalpha(int c) { return islower(c) | isupper(c); }
int isalnum(int c) { return isalpha(c) | isdigit(c); }
int isblank(int c) { return (c == ' ') | (c == '\t'); }
int iscntrl(int c) { return isascii(c) & !isprint(c); }
int ispunct(int c) { return isgraph(c) & !isalnum(c); }
int isspace(int c) { return (c == ' ') | is_between(c, '\t', '\r'); }
int isxdigit(int c) { return isdigit(c) | is_between(c | 32, 'a', 'f'); }
int toascii(int c) { return c & 127; }
int tolower(int c) { return c + 32 * isupper(c); }
int toupper(int c) { return c - 32 * islower(c); }

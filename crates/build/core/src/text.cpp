// string.h, ctype.h and the reading of numbers.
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
size_t strlen(const char *text) {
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

REPLACEABLE size_t strnlen(const char *text, size_t most) { return smaller(strlen(text), most); }
char *strcpy(char *to, const char *from) { return (char *)memmove(to, from, strlen(from) + 1); }
char *strcat(char *to, const char *from) { return strcpy(to + strlen(to), from), to; }
char *strncat(char *to, const char *from, size_t most) { return strlcpy(to + strlen(to), from, most + 1), to; }

char *strncpy(char *to, const char *from, size_t size) {
  size_t length = strnlen(from, size);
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
static int compare(const char *a, const char *b, size_t most, bool ignores_case) {
  int order = 0;
  for (size_t i = 0; i < most; i++) {
    uint8_t x = a[i], y = b[i];
    order = pick(order != 0, order, ignores_case ? tolower(x) - tolower(y) : x - y);
    if (decide(y == 0)) break;
  }
  return order;
}

int strcmp(const char *a, const char *b) { return compare(a, b, SIZE_MAX, false); }
int strncmp(const char *a, const char *b, size_t most) { return compare(a, b, most, false); }
int strcasecmp(const char *a, const char *b) { return compare(a, b, SIZE_MAX, true); }
int strncasecmp(const char *a, const char *b, size_t most) { return compare(a, b, most, true); }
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

namespace {

// The blanks and the sign before a number.
struct Opening {
  bool is_open = true, is_negative = false;

  bool takes(char c) {
    bool is_blank = is_open & isspace(c), is_sign = is_open & ((c == '-') | (c == '+'));
    is_negative |= is_sign & (c == '-');
    is_open = is_blank;
    return is_blank | is_sign;
  }
};

}

// With a base of 0 or 16 it knows the prefixes of C.
long parse_integer(const char *text, size_t size, int base, size_t &taken) {
  const bool has_prefixes = base == 0 || base == 16, guesses_base = base == 0;
  Opening opening;
  unsigned long value = 0;
  size_t digits = 0;
  bool is_alive = true;
  base = guesses_base ? 10 : base;
  taken = 0;
  for (size_t i = 0; i < size; i++) {
    char c = text[i];
    int digit = pick(isdigit(c), c - '0', pick(isalpha(c), tolower(c) - 'a' + 10, INT_MAX));
    bool is_x = has_prefixes & (digits == 1) & (value == 0) & (tolower(c) == 'x');
    bool is_digit = is_alive & (digit < base);
    is_alive &= opening.takes(c) | is_digit | is_x;
    base = pick(is_x, 16, pick(guesses_base & (digits == 0) & (c == '0'), 8, base));
    value = pick(is_digit, value * base + digit, value);
    digits += is_digit | is_x;
    taken = pick(is_digit, i + 1, taken);
  }
  return pick(opening.is_negative, -value, value);
}

double parse_float(const char *text, size_t size, size_t &taken) {
  Opening opening;
  double digits = 0;
  int decimals = 0, exponent = 0;
  bool is_alive = true, has_point = false, has_e = false, follows_e = false, shrinks = false;
  taken = 0;
  for (size_t i = 0; i < size; i++) {
    char c = text[i];
    bool is_digit = is_alive & isdigit(c), is_point = (c == '.') & !has_point & !has_e;
    bool is_e = (tolower(c) == 'e') & !has_e & (taken > 0), is_sign = follows_e & ((c == '-') | (c == '+'));
    is_alive &= opening.takes(c) | is_digit | is_point | is_e | is_sign;
    digits = pick(is_digit & !has_e, digits * 10 + (c - '0'), digits);
    decimals += is_digit & has_point & !has_e;
    exponent = pick(is_digit & has_e, smaller(exponent * 10 + c - '0', 9999), exponent);
    shrinks |= is_alive & is_sign & (c == '-');
    has_point |= is_point, has_e |= is_e, follows_e = is_e;
    taken = pick(is_digit | (is_alive & is_point & (taken > 0)), i + 1, taken);
  }
  int power = pick(shrinks, -exponent, exponent) - decimals;
  double value = digits * pow(10, greater(power, 0)) / pow(10, greater(-power, 0));
  return pick(opening.is_negative, -value, value);
}

long strtol(const char *text, char **end, int base) {
  size_t taken;
  long value = parse_integer(text, count_to_nul(text), base, taken);
  if (end) *end = (char *)text + taken;
  return value;
}

double strtod(const char *text, char **end) {
  size_t taken;
  double value = parse_float(text, count_to_nul(text), taken);
  if (end) *end = (char *)text + taken;
  return value;
}

unsigned long strtoul(const char *text, char **end, int base) { return strtol(text, end, base); }
REPLACEABLE int atoi(const char *text) { return strtol(text, nullptr, 10); }
long atol(const char *text) { return strtol(text, nullptr, 10); }
REPLACEABLE double atof(const char *text) { return strtod(text, nullptr); }

// Carries out one conversion of sscanf. `size` counts each l as 1 and each h as -1.
static size_t scan(const char *text, size_t width, char letter, int size, void *to) {
  size_t taken = 0, limit = smaller(count_to_nul(text), width ? width : letter == 'c' ? 1 : SIZE_MAX);
  if (letter == 'c' || letter == 's') {
    while (taken < limit && (letter == 'c' || !isspace(text[taken]))) taken++;
    if (to && taken) memcpy(to, text, taken);
    if (to && taken && letter == 's') ((char *)to)[taken] = 0;
  } else if (letter == 'f' || letter == 'e' || letter == 'g') {
    double value = parse_float(text, limit, taken);
    if (to && taken) size > 0 ? void(*(double *)to = value) : void(*(float *)to = value);
  } else if (letter && strchr("diuoxX", letter)) {
    int base = letter == 'i' ? 0 : letter == 'o' ? 8 : tolower(letter) == 'x' ? 16 : 10;
    int64_t value = parse_integer(text, limit, base, taken);
    if (to && taken) memcpy(to, &value, size > 1 ? 8 : size < -1 ? 1 : size < 0 ? 2 : 4);
  }
  return taken;
}

int sscanf(const char *text, const char *format, ...) {
  va_list places;
  va_start(places, format);
  int stored = 0;
  for (; *format; format++) {
    if (isspace(*format)) {
      while (isspace(*text)) text++;
    } else if (*format != '%' || *++format == '%') {
      if (*text++ != *format) break;
    } else {
      bool is_kept = *format != '*';
      size_t width = 0;
      int size = 0;
      for (format += !is_kept; isdigit(*format); format++) width = width * 10 + *format - '0';
      for (; *format == 'l' || *format == 'h'; format++) size += *format == 'l' ? 1 : -1;
      while (*format != 'c' && isspace(*text)) text++;
      size_t taken = scan(text, width, *format, size, is_kept ? va_arg(places, void *) : nullptr);
      if (taken == 0) break;
      text += taken;
      stored += is_kept;
    }
  }
  va_end(places);
  return stored;
}

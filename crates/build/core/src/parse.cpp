// Reads numbers from text. Every character is looked at, so only the text's length forks.
#include "double_pair.h"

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

// A word of up to eight letters that may follow the opening, in either case.
struct Word {
  // The letters still to come, the next one lowest.
  uint64_t letters;
  int matched = 0;

  bool takes(char c, bool is_opening) {
    bool is_next = (tolower(c) == uint8_t(letters)) & (letters != 0);
    letters = pick<uint64_t>(is_opening, letters, pick<uint64_t>(is_next, letters >> 8, 0));
    matched += is_next;
    return is_next;
  }
};

constexpr uint64_t packed(const char *word) { return *word ? *word | packed(word + 1) << 8 : 0; }

// If this were inlined after a loop, some versions of clang would make a branch of it.
template <class T> __attribute__((noinline)) T with_sign(T magnitude, bool is_negative) {
  return pick(is_negative, -magnitude, magnitude);
}

// 36 or more for what is no digit in any base.
unsigned digit_value(char c) { return pick(isdigit(c), c - '0', pick(isalpha(c), tolower(c) - 'a' + 10, 36)); }

}

// With a base of 0 or 16 it knows the prefixes of C.
uint64_t parse_integer(const char *text, size_t size, int base, size_t &taken, int bits, bool is_signed) {
  const bool has_prefixes = base == 0 || base == 16, guesses_base = base == 0;
  // A text of at most this length fits 31 bits. Leaving out the checks spares the solver.
  const size_t safe_length = base <= 10 && !guesses_base ? 9 : 5;
  Opening opening;
  uint32_t low = 0, high = 0;
  size_t digits = 0;
  bool is_alive = guesses_base || is_between(base, 2, 36), has_overflowed = false;
  base = guesses_base ? 10 : base;
  taken = 0;
  for (size_t i = 0; i < size; i++) {
    char c = text[i];
    unsigned digit = digit_value(c);
    bool is_x = has_prefixes & (digits == 1) & (low == 0) & (tolower(c) == 'x');
    bool is_digit = is_alive & (digit < unsigned(base));
    is_alive &= opening.takes(c) | is_digit | is_x;
    base = pick(is_x, 16, pick(guesses_base & (digits == 0) & (c == '0'), 8, base));
    if (i >= safe_length) {
      uint64_t upper = uint64_t(high) * unsigned(base) + ((uint64_t(low) * unsigned(base) + digit) >> 32);
      has_overflowed |= is_digit & (upper >> 32 != 0);
      high = pick<uint32_t>(is_digit, upper, high);
    }
    low = pick(is_digit, low * base + digit, low);
    digits += is_digit | is_x;
    taken = pick(is_digit, i + 1, taken);
  }
  uint64_t magnitude = uint64_t(high) << 32 | low, value = with_sign(magnitude, opening.is_negative);
  if (size <= safe_length || bits == 0) return value;
  uint64_t limit = (UINT64_MAX >> (64 - bits + is_signed)) + (is_signed & opening.is_negative);
  uint64_t nearest = with_sign(limit, is_signed & opening.is_negative);
  return pick(has_overflowed | (magnitude > limit), nearest, value);
}

long parse_long(const char *text, size_t size) {
  size_t taken;
  // An AVR keeps the low bits of a number that does not fit.
  return parse_integer(text, size, 10, taken, IS_AVR ? 0 : 32, true);
}

// Digits after the first 19 count as zeros.
WHATIF_DOUBLE parse_float(const char *text, size_t size, size_t &taken) {
  constexpr uint64_t INFINITY_LETTERS = packed("infinity"), NAN_LETTERS = packed("nan");
  Opening opening;
  Word infinity = {INFINITY_LETTERS}, nan = {NAN_LETTERS};
  uint64_t digits = 0;
  // `shift` is the number of places by which the point moves to the right of `digits`.
  int count = 0, shift = 0, exponent = 0;
  bool is_alive = true, is_hex = false, has_point = false, has_e = false, follows_e = false, shrinks = false;
  taken = 0;
  for (size_t i = 0; i < size; i++) {
    char c = text[i], lower = tolower(c);
    unsigned digit = digit_value(c), base = 10 + 6 * (is_hex & !has_e);
    bool is_opening = opening.takes(c), is_digit = is_alive & (digit < base);
    bool is_x = is_alive & (lower == 'x') & (count == 1) & (digits == 0) & !(is_hex | has_point | has_e);
    bool is_point = (c == '.') & !has_point & !has_e, is_sign = follows_e & ((c == '-') | (c == '+'));
    bool is_e = (lower == pick(is_hex, 'p', 'e')) & !has_e & (count > 0);
    is_alive &= is_opening | is_digit | is_x | is_point | is_e | is_sign;

    bool is_mantissa = is_digit & !has_e, has_room = digits < 1'000'000'000'000'000'000;
    digits = pick(is_mantissa & has_room, digits * base + digit, digits);
    shift += is_mantissa * (!has_room - has_point);
    count = (count + is_mantissa) * !is_x;
    exponent = pick(is_digit & has_e, int(smaller<long>(exponent * 10L + digit, 9999)), exponent);
    shrinks |= is_alive & is_sign & (c == '-');
    is_hex |= is_x, has_point |= is_point, has_e |= is_e, follows_e = is_e;

    bool in_infinity = infinity.takes(c, is_opening), in_nan = nan.takes(c, is_opening);
    bool ends_word = (in_infinity & ((infinity.matched == 3) | (infinity.matched == 8))) | (in_nan & (nan.matched == 3));
    taken = pick(is_digit | (is_alive & is_point & (count > 0)) | ends_word, i + 1, taken);
  }
  exponent = with_sign(exponent, shrinks);
  int fives = within(exponent + shift, -400, 400) * !is_hex, twos = pick(is_hex, exponent + 4 * shift, fives);
  double value = times_power_of_two(times_power_of_five(to_double_pair(digits), fives).high, twos);
  value = pick<double>(infinity.matched >= 3, INFINITY, pick<double>(nan.matched == 3, NAN, value));
  return with_sign(value, opening.is_negative & (taken > 0));
}

static uint64_t to_integer(const char *text, char **end, int base, int bits, bool is_signed) {
  size_t taken;
  uint64_t value = parse_integer(text, count_to_nul(text), base, taken, bits, is_signed);
  if (end) *end = (char *)text + taken;
  return value;
}

long strtol(const char *text, char **end, int base) { return to_integer(text, end, base, 32, true); }
unsigned long strtoul(const char *text, char **end, int base) { return to_integer(text, end, base, 32, false); }
REPLACEABLE long long strtoll(const char *text, char **end, int base) { return to_integer(text, end, base, 64, true); }

REPLACEABLE unsigned long long strtoull(const char *text, char **end, int base) {
  return to_integer(text, end, base, 64, false);
}

REPLACEABLE int atoi(const char *text) { return parse_long(text, count_to_nul(text)); }
long atol(const char *text) { return parse_long(text, count_to_nul(text)); }
REPLACEABLE long long atoll(const char *text) { return strtoll(text, nullptr, 10); }

// Rounds as C libraries do: by the exact binary value, and halves to the even digit.
#include "number_text.h"

#include "double_pair.h"

// Further significant digits print as zeros. This many tell any two doubles apart.
static const int EXACT_DIGITS = 17;
// The whole part of %f has to fit 64 bits.
static const double LARGEST_FIXED = 1e19;

void NumberText::add_digits(uint64_t bits, uint32_t format, bool is_present) {
  for (size_t i = 0, longest = longest_number(format); i < longest; i++) {
    add(number_char(bits, format, i), is_present);
  }
}

bool NumberText::add_float(double magnitude, char letter, int precision, bool keeps_point) {
  const char style = letter | 32, capitals = ~letter & 32;
  const bool is_nan = magnitude != magnitude, is_infinite = magnitude == HUGE_VAL;
  const bool has_digits = magnitude <= (style == 'f' ? LARGEST_FIXED : __DBL_MAX__);
  const size_t start = used;
  magnitude = pick(has_digits, magnitude, 0.0);
  precision = smaller(precision, MAX_PRECISION);
  if (style == 'f') {
    add_fixed(magnitude, precision, keeps_point);
  } else {
    int count = style == 'e' ? precision + 1 : greater(precision, 1);
    add_significant(magnitude, count, style == 'g', keeps_point, 'e' ^ capitals);
  }
  for (size_t i = start; i < used; i++) {
    char word = 0;
    if (size_t at = i - start; at < 3) {
      word = pick(is_nan, "nan"[at], pick(is_infinite, "inf"[at], "ovf"[at])) ^ capitals;
    }
    cells[i] = pick(has_digits, cells[i], word);
  }
  return has_digits;
}

void NumberText::add_fixed(double magnitude, int decimals, bool keeps_point) {
  // The fraction in base 2^32. One with bits beyond these is so small that it rounds to zero.
  uint32_t fraction[(MAX_PRECISION * 10 / 3 + 56) / 32 + 1];
  const int words = (decimals * 10 / 3 + 56) / 32 + 1;
  double rest = magnitude;
  for (int i = 0; i < words; i++) fraction[i] = rest = (rest - __builtin_trunc(rest)) * 0x1p32;

  uint8_t digits[MAX_PRECISION];
  uint64_t whole = magnitude;
  uint32_t last_digit = whole;
  for (int place = 0; place < decimals; place++) {
    uint64_t product = 0;
    for (int i = words; i-- > 0;) fraction[i] = product = fraction[i] * 10ULL + (product >> 32);
    digits[place] = last_digit = product >> 32;
  }

  uint32_t beyond_half = fraction[0] << 1;
  for (int i = 1; i < words; i++) beyond_half |= fraction[i];
  bool carries = fraction[0] >> 31 & ((beyond_half != 0) | (last_digit & 1));
  for (int place = decimals; place-- > 0;) {
    int sum = digits[place] + carries;
    digits[place] = sum % 10u, carries = sum == 10;
  }

  add_digits(whole + carries, WIDE | UNSIGNED | detail(10));
  add('.', decimals > 0 || keeps_point);
  for (int place = 0; place < decimals; place++) add('0' + digits[place]);
}

static uint64_t power_of_ten(int exponent) {
  uint64_t power = 1;
  while (exponent-- > 0) power *= 10;
  return power;
}

// The first `count` digits of a number, rounded. `exponent` becomes the power of ten of the first.
static uint64_t leading_digits(double magnitude, int count, int &exponent) {
  // The exponent field of a very small double is of no use until the number is scaled up.
  int boost = 64 * (magnitude < 1);
  int binary_exponent = int(float_bits(magnitude * power_of_two(boost)) >> 52) - 1023 - boost;
  // This is log10(2) in fixed point. The estimate is right or one too low, so 18 or 19 digits come.
  exponent = pick<int>(magnitude == 0, 0, binary_exponent * 78913 >> 18);
  int scale = 17 - exponent;
  DoublePair scaled = times_power_of_five({times_power_of_two(magnitude, scale), 0}, scale);

  // What is this near to a whole number was one before the scaling rounded it.
  const double TOLERANCE = 1e-9;
  double low = scaled.low + TOLERANCE, whole_low = __builtin_floor(low);
  uint64_t digits = uint64_t(scaled.high) + int(whole_low);
  bool has_more = low - whole_low > 2 * TOLERANCE, is_long = digits >= 1'000'000'000'000'000'000;
  has_more |= is_long & (digits % 10 != 0);
  digits = pick(is_long, digits / 10, digits);

  uint64_t unit = power_of_ten(18 - count), kept = digits / unit, dropped = digits % unit;
  kept += (dropped > unit / 2) | ((dropped == unit / 2) & (has_more | (kept & 1)));
  bool has_grown = kept == power_of_ten(count);
  exponent += is_long + has_grown;
  return pick(has_grown, power_of_ten(count - 1), kept);
}

void NumberText::add_significant(double magnitude, int count, bool is_general, bool keeps_point, char e) {
  uint8_t digits[MAX_PRECISION + 1] = {};
  int exponent, exact = smaller(count, EXACT_DIGITS);
  uint64_t rest = leading_digits(magnitude, exact, exponent);
  // %g drops the zeros at the end.
  int last = is_general && !keeps_point ? 0 : count - 1;
  for (int i = exact; i-- > 0; rest /= 10) {
    digits[i] = rest % 10;
    last = greater(last, i * (digits[i] != 0));
  }

  bool has_exponent = !is_general | (exponent < -4) | (exponent >= count);
  // The point follows the digit with this index, which is negative for a number such as 0.05.
  int point = exponent * !has_exponent;
  if (is_general) {
    add('0', point < 0), add('.', point < 0);
    for (int zeros = 1; zeros < 4; zeros++) add('0', point < -zeros);
  }
  for (int i = 0; i < count; i++) {
    add('0' + digits[i], (i <= last) | (i <= point));
    if (is_general || i == 0) add('.', (i == point) & ((i < last) | keeps_point));
  }
  unsigned size = pick(exponent < 0, -exponent, exponent);
  add(e, has_exponent), add(pick(exponent < 0, '-', '+'), has_exponent);
  add('0' + size / 100, has_exponent & (size >= 100));
  add('0' + size / 10 % 10, has_exponent), add('0' + size % 10, has_exponent);
}

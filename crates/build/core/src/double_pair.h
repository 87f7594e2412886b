// Arithmetic with twice the precision of a double, for converting floats to and from decimal text.
#pragma once

#include "core.h"

namespace whatif {

// The number high + low, where low is too small to change high. It is good to about 31 digits.
struct DoublePair {
  double high, low;
};

// Two to a power from -1022 to 1023.
inline double power_of_two(int exponent) {
  return __builtin_bit_cast(double, uint64_t(exponent + 1023) << 52);
}

// The number times two to any power, in two steps so that each factor is a finite double.
inline double times_power_of_two(double number, int exponent) {
  exponent = within(exponent, -2044, 2044);
  return number * power_of_two(exponent >> 1) * power_of_two(exponent - (exponent >> 1));
}

DoublePair to_double_pair(uint64_t number);
// The exponent may be from -400 to 400. Unlike powers of ten, those of five cannot overflow there.
DoublePair times_power_of_five(DoublePair number, int exponent);

}

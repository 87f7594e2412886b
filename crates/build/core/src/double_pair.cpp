// Dekker's methods, which recover exactly what a sum or a product of doubles rounds away.
#include "double_pair.h"

#pragma STDC FP_CONTRACT OFF

static DoublePair exact_sum(double large, double small) {
  double high = large + small;
  return {high, small - (high - large)};
}

// Splits a double into halves of 26 bits, whose products are exact.
static DoublePair halves(double x) {
  double scaled = x * 134217729, high = scaled - (scaled - x);
  return {high, x - high};
}

static DoublePair multiply(DoublePair a, DoublePair b) {
  DoublePair x = halves(a.high), y = halves(b.high);
  double product = a.high * b.high;
  double lost = x.high * y.high - product + x.high * y.low + x.low * y.high + x.low * y.low;
  return exact_sum(product, lost + (a.high * b.low + a.low * b.high));
}

static DoublePair divide(DoublePair a, DoublePair b) {
  double quotient = a.high / b.high;
  DoublePair back = multiply({quotient, 0}, b);
  return exact_sum(quotient, (a.high - back.high - back.low + a.low) / b.high);
}

static DoublePair pick_pair(bool first, DoublePair a, DoublePair b) {
  return {pick(first, a.high, b.high), pick(first, a.low, b.low)};
}

DoublePair whatif::to_double_pair(uint64_t number) {
  return exact_sum(uint32_t(number >> 32) * 0x1p32, uint32_t(number));
}

DoublePair whatif::times_power_of_five(DoublePair number, int exponent) {
  unsigned count = pick(exponent < 0, -exponent, exponent);
  DoublePair power = {1, 0}, square = {5, 0};
  for (int bit = 0; bit < 9; bit++) {
    power = multiply(power, pick_pair(count >> bit & 1, square, {1, 0}));
    square = multiply(square, square);
  }
  return pick_pair(exponent < 0, divide(number, power), multiply(number, power));
}

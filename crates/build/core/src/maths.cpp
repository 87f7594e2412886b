// math.h. All is worked out with 64 bits, also where a program's double has 32.
#include "core.h"

typedef WHATIF_DOUBLE Real;

// Unlike a comparison, which would be turned into a call of fmin, these are instructions.
double minimum(double x, double y) __asm__("llvm.minimum.f64");
double maximum(double x, double y) __asm__("llvm.maximum.f64");

#define FROM_PRIMITIVE(name) \
  WHATIF_IMPORT(name) double pure_##name(double); \
  Real name(Real x) { return pure_##name(x); }
FROM_PRIMITIVE(sin) FROM_PRIMITIVE(cos) FROM_PRIMITIVE(tan)
FROM_PRIMITIVE(asin) FROM_PRIMITIVE(acos) FROM_PRIMITIVE(atan)
FROM_PRIMITIVE(sinh) FROM_PRIMITIVE(cosh) FROM_PRIMITIVE(tanh)
FROM_PRIMITIVE(exp) FROM_PRIMITIVE(log) FROM_PRIMITIVE(log2) FROM_PRIMITIVE(log10) FROM_PRIMITIVE(cbrt)

#define BINARY_FROM_PRIMITIVE(name) \
  WHATIF_IMPORT(name) double pure_##name(double, double); \
  Real name(Real x, Real y) { return pure_##name(x, y); }
BINARY_FROM_PRIMITIVE(atan2) BINARY_FROM_PRIMITIVE(pow) BINARY_FROM_PRIMITIVE(fmod)

#define FROM_INSTRUCTION(name) \
  Real name(Real x) { return __builtin_##name(x); }
FROM_INSTRUCTION(sqrt) FROM_INSTRUCTION(fabs) FROM_INSTRUCTION(floor) FROM_INSTRUCTION(ceil)
FROM_INSTRUCTION(trunc) FROM_INSTRUCTION(rint)

Real copysign(Real x, Real y) { return __builtin_copysign(x, y); }
Real(round)(Real x) { return __builtin_trunc(x + __builtin_copysign(0.49999999999999994, x)); }
long lround(Real x) { return (round)(x); }
long lroundf(float x) { return lround(x); }
Real exp2(Real x) { return pure_pow(2, x); }
Real ldexp(Real x, int exponent) { return x * pure_pow(2, exponent); }
Real hypot(Real x, Real y) { return __builtin_sqrt(double(x) * x + double(y) * y); }
Real modf(Real x, Real *whole) { return x - (*whole = trunc(x)); }
Real fmin(Real x, Real y) { return pick(x != x, y, pick<Real>(y != y, x, minimum(x, y))); }
Real fmax(Real x, Real y) { return pick(x != x, y, pick<Real>(y != y, x, maximum(x, y))); }

#define FOR_FLOAT(name) \
  float name##f(float x) { return (name)(x); }
WHATIF_UNARY_MATHS(FOR_FLOAT)
#define BINARY_FOR_FLOAT(name) \
  float name##f(float x, float y) { return name(x, y); }
WHATIF_BINARY_MATHS(BINARY_FOR_FLOAT)

#ifdef __AVR__
namespace whatif {

uint64_t widened_bits(float value) { return float_bits(value); }

// avr-libc works out eight digits, and fills up with zeros.
uint64_t text_bits(float value, uint8_t decimals) {
  double size = __builtin_fabs(value), scale = pure_pow(10, 7 - __builtin_floor(pure_log10(size)));
  double rounded = __builtin_copysign(__builtin_floor(size * scale + 0.5) / scale, value);
  return float_bits(pick<double>((size * pure_pow(10, decimals) >= 1e8) & (size < 1e19), rounded, value));
}

// The chip rounds a number and takes its digits with 32 bits, which shows in the last of them. This
// is a number that has those same digits when they are taken with 64.
uint64_t printed_bits(float value, uint8_t decimals) {
  float half = 0.5f;
  for (uint8_t place = 0; place < decimals; place++) half /= 10;
  float rest = __builtin_fabsf(value) + half, whole = __builtin_truncf(rest);
  double digits = whole, unit = 1;
  for (uint8_t place = 0; place < decimals; place++) {
    rest = (rest - whole) * 10, whole = __builtin_truncf(rest);
    digits += whole * (unit /= 10);
  }
  // What rounds to zero keeps its sign.
  return float_bits(pick<double>(__builtin_fabsf(value) <= 4294967040.f, pick(value < 0, -digits - 1e-300, digits), value));
}

}
#endif

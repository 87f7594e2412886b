#pragma once

#include <whatif/base.h>

#define M_E 2.71828182845904523536
#define M_LN2 0.69314718055994530942
#define M_LN10 2.30258509299404568402
#define M_PI 3.14159265358979323846
#define M_PI_2 1.57079632679489661923
#define M_PI_4 0.78539816339744830962
#define M_SQRT2 1.41421356237309504880
#define M_SQRT1_2 0.70710678118654752440
#define NAN __builtin_nanf("")
#define INFINITY __builtin_inff()
#define HUGE_VAL __builtin_inf()

#define isnan(x) __builtin_isnan((double)(x))
#define isinf(x) __builtin_isinf((double)(x))
#define isfinite(x) __builtin_isfinite((double)(x))
#define signbit(x) __builtin_signbit((double)(x))

/* Each also has a version for float, whose name ends in f. */
#define WHATIF_UNARY_MATHS(X) \
  X(sin) X(cos) X(tan) X(asin) X(acos) X(atan) X(sinh) X(cosh) X(tanh) X(exp) X(log) X(log2) \
  X(log10) X(cbrt) X(sqrt) X(fabs) X(floor) X(ceil) X(trunc) X(rint) X(round) X(exp2)
#define WHATIF_BINARY_MATHS(X) X(atan2) X(pow) X(fmod) X(hypot) X(fmin) X(fmax) X(copysign)

WHATIF_BEGIN_C
#define WHATIF_DECLARE(name) WHATIF_DOUBLE name(WHATIF_DOUBLE x); float name##f(float x);
WHATIF_UNARY_MATHS(WHATIF_DECLARE)
#undef WHATIF_DECLARE
#define WHATIF_DECLARE(name) WHATIF_DOUBLE name(WHATIF_DOUBLE x, WHATIF_DOUBLE y); \
  float name##f(float x, float y);
WHATIF_BINARY_MATHS(WHATIF_DECLARE)
#undef WHATIF_DECLARE
long lround(WHATIF_DOUBLE x);
long lroundf(float x);
WHATIF_DOUBLE ldexp(WHATIF_DOUBLE x, int exponent);
WHATIF_DOUBLE modf(WHATIF_DOUBLE x, WHATIF_DOUBLE *whole);
WHATIF_END_C

#ifndef WHATIF_LEAN_CORE
#include <whatif/extras/math.h>
#endif

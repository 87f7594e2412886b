/* The less common parts of math.h. */
#pragma once

#define M_1_PI 0.31830988618379067154
#define M_2_PI 0.63661977236758134308
#define M_2_SQRTPI 1.12837916709551257390
#define M_LOG2E 1.4426950408889634074
#define M_LOG10E 0.43429448190325182765
#define HUGE_VALF __builtin_inff()

#define FP_NAN 0
#define FP_INFINITE 1
#define FP_ZERO 2
#define FP_SUBNORMAL 3
#define FP_NORMAL 4

WHATIF_BEGIN_C
long lrint(WHATIF_DOUBLE x);
long lrintf(float x);
long long llround(WHATIF_DOUBLE x);
WHATIF_DOUBLE frexp(WHATIF_DOUBLE x, int *exponent);
float frexpf(float x, int *exponent);
float ldexpf(float x, int exponent);
float modff(float x, float *whole);
#ifdef __AVR__
WHATIF_DOUBLE square(WHATIF_DOUBLE x);
#endif
WHATIF_END_C

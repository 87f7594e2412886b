/* The less common parts of stdlib.h. */
#pragma once

typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
typedef struct { long long quot, rem; } lldiv_t;

#define alloca(size) __builtin_alloca(size)

WHATIF_BEGIN_C
div_t div(int dividend, int divisor);
ldiv_t ldiv(long dividend, long divisor);
lldiv_t lldiv(long long dividend, long long divisor);
long long llabs(long long x);
void *bsearch(const void *key, const void *items, size_t count, size_t size, int (*compare)(const void *, const void *));
/* A sketch never ends, so the function is never called. */
int atexit(void (*function)(void));
void srandom(unsigned long seed);
#ifdef __AVR__
#define DTOSTR_ALWAYS_SIGN 1
#define DTOSTR_PLUS_SIGN 2
#define DTOSTR_UPPERCASE 4
char *dtostre(WHATIF_DOUBLE value, char *buffer, unsigned char decimals, unsigned char flags);
#endif
WHATIF_END_C

#pragma once

#include <whatif/base.h>

#define RAND_MAX 32767
#define EXIT_SUCCESS 0
#define EXIT_FAILURE 1

WHATIF_BEGIN_C
void *malloc(size_t size);
void *calloc(size_t count, size_t size);
void *realloc(void *block, size_t size);
void free(void *block);
__attribute__((noreturn)) void abort(void);
/* As on a board, this stays where it is for ever. */
__attribute__((noreturn)) void exit(int status);

int abs(int x);
long labs(long x);
/* An input, whatever the seed. */
int rand(void);
void srand(unsigned seed);
void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *));

int atoi(const char *text);
long atol(const char *text);
long long atoll(const char *text);
double atof(const char *text);
long strtol(const char *text, char **end, int base);
unsigned long strtoul(const char *text, char **end, int base);
long long strtoll(const char *text, char **end, int base);
unsigned long long strtoull(const char *text, char **end, int base);
float strtof(const char *text, char **end);
double strtod(const char *text, char **end);

char *itoa(int value, char *buffer, int base);
char *ltoa(long value, char *buffer, int base);
char *utoa(unsigned value, char *buffer, int base);
char *ultoa(unsigned long value, char *buffer, int base);
char *dtostrf(double value, signed char width, unsigned char decimals, char *buffer);
WHATIF_END_C

#ifndef WHATIF_LEAN_CORE
#include <whatif/extras/stdlib.h>
#endif

/* Flash shares the one memory here. `check` tells where the chip would read the other of the two. */
#pragma once

#include <stdio.h>
#include <string.h>

#define __PGMSPACE_H_ 1
#define PROGMEM __attribute__((annotate("progmem")))
#define PGM_P const char *
#define PGM_VOID_P const void *
#define PSTR(text) (__extension__({ static const char __text[] PROGMEM = text; &__text[0]; }))

typedef uint32_t uint_farptr_t;

/* Each is given its result's type, its name, its parameters, and the same as arguments. */
#define WHATIF_FLASH_FUNCTIONS(X) \
  X(void *, memcpy, (void *to, const void *from, size_t size), (to, from, size)) \
  X(int, memcmp, (const void *a, const void *b, size_t size), (a, b, size)) \
  X(size_t, strlen, (const char *text), (text)) \
  X(size_t, strnlen, (const char *text, size_t most), (text, most)) \
  X(char *, strcpy, (char *to, const char *from), (to, from)) \
  X(char *, strncpy, (char *to, const char *from, size_t size), (to, from, size)) \
  X(size_t, strlcpy, (char *to, const char *from, size_t size), (to, from, size)) \
  X(char *, strcat, (char *to, const char *from), (to, from)) \
  X(char *, strncat, (char *to, const char *from, size_t most), (to, from, most)) \
  X(int, strcmp, (const char *a, const char *b), (a, b)) \
  X(int, strncmp, (const char *a, const char *b, size_t most), (a, b, most)) \
  X(int, strcasecmp, (const char *a, const char *b), (a, b)) \
  X(int, strncasecmp, (const char *a, const char *b, size_t most), (a, b, most)) \
  X(char *, strstr, (const char *text, const char *part), (text, part)) \
  X(const char *, strchr, (const char *text, int c), (text, c)) \
  X(char *, strtok, (char *text, const char *separators), (text, separators)) \
  X(int, puts, (const char *text), (text)) \
  X(int, vsprintf, (char *to, const char *format, va_list values), (to, format, values)) \
  X(int, vsnprintf, (char *to, size_t size, const char *format, va_list values), (to, size, format, values))

WHATIF_BEGIN_C
uint8_t pgm_read_byte(const void *address);
uint16_t pgm_read_word(const void *address);
uint32_t pgm_read_dword(const void *address);
float pgm_read_float(const void *address);
void *pgm_read_ptr(const void *address);

#define WHATIF_DECLARE(Result, name, parameters, arguments) Result name##_P parameters;
WHATIF_FLASH_FUNCTIONS(WHATIF_DECLARE)
#undef WHATIF_DECLARE
int printf_P(const char *format, ...);
int sprintf_P(char *to, const char *format, ...);
int snprintf_P(char *to, size_t size, const char *format, ...);
WHATIF_END_C

/* Libraries ask whether these are macros, and give them numbers as well as pointers. */
#define pgm_read_byte(address) pgm_read_byte((const void *)(uintptr_t)(address))
#define pgm_read_word(address) pgm_read_word((const void *)(uintptr_t)(address))
#define pgm_read_dword(address) pgm_read_dword((const void *)(uintptr_t)(address))
#define pgm_read_float(address) pgm_read_float((const void *)(uintptr_t)(address))
#define pgm_read_ptr(address) pgm_read_ptr((const void *)(uintptr_t)(address))

#define pgm_read_byte_near(address) pgm_read_byte(address)
#define pgm_read_word_near(address) pgm_read_word(address)
#define pgm_read_dword_near(address) pgm_read_dword(address)
#define pgm_read_float_near(address) pgm_read_float(address)
#define pgm_read_ptr_near(address) pgm_read_ptr(address)
#define pgm_read_byte_far(address) pgm_read_byte(address)
#define pgm_read_word_far(address) pgm_read_word(address)
#define pgm_read_dword_far(address) pgm_read_dword(address)
#define pgm_read_float_far(address) pgm_read_float(address)
#define pgm_read_ptr_far(address) pgm_read_ptr(address)
#define pgm_get_far_address(variable) ((uint_farptr_t)(uintptr_t)&(variable))
#define sscanf_P sscanf

/* There is one address space, so what lies in "program memory" is read like anything else. */
#pragma once

#include <stdio.h>
#include <string.h>

#define PROGMEM
#define PGM_P const char *
#define PSTR(text) (text)

#define pgm_read_byte(address) (*(const uint8_t *)(address))
#define pgm_read_dword(address) (*(const uint32_t *)(address))
#define pgm_read_float(address) (*(const float *)(address))
#define pgm_read_ptr(address) (*(void *const *)(address))

#ifdef __cplusplus
/* AVR code reads pointers as words, which have only 16 bits there. */
extern "C++" {
namespace whatif {
inline uint16_t read_word(const void *address) { return *(const uint16_t *)address; }
template <class T> uintptr_t read_word(T *const *address) { return (uintptr_t)*address; }
}
}
#define pgm_read_word(address) whatif::read_word(address)
#else
#define pgm_read_word(address) (*(const uint16_t *)(address))
#endif

#define pgm_read_byte_near pgm_read_byte
#define pgm_read_word_near pgm_read_word
#define pgm_read_dword_near pgm_read_dword
#define pgm_read_float_near pgm_read_float

#define memcpy_P memcpy
#define memcmp_P memcmp
#define strlen_P strlen
#define strcpy_P strcpy
#define strncpy_P strncpy
#define strcat_P strcat
#define strcmp_P strcmp
#define strncmp_P strncmp
#define strcasecmp_P strcasecmp
#define strstr_P strstr
#define sprintf_P sprintf
#define snprintf_P snprintf

#ifndef WHATIF_LEAN_CORE
#include <whatif/extras/pgmspace.h>
#endif

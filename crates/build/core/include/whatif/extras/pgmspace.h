/* The less common parts of pgmspace.h, for boards with one address space. */
#pragma once

#define PGM_VOID_P const void *
#define pgm_read_ptr_near pgm_read_ptr
#define pgm_read_byte_far pgm_read_byte
#define pgm_read_word_far pgm_read_word
#define pgm_read_dword_far pgm_read_dword

#define printf_P printf
#define puts_P puts
#define sscanf_P sscanf
#define strchr_P strchr
#define strlcpy_P strlcpy
#define strncasecmp_P strncasecmp
#define strncat_P strncat
#define strnlen_P strnlen
#define vsnprintf_P vsnprintf
#define vsprintf_P vsprintf

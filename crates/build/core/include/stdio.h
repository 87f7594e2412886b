/* Output goes to the console, like that of Serial. */
#pragma once

#include <whatif/base.h>

#define EOF (-1)

WHATIF_BEGIN_C
int printf(const char *format, ...);
int vprintf(const char *format, va_list values);
int sprintf(char *buffer, const char *format, ...);
int vsprintf(char *buffer, const char *format, va_list values);
int snprintf(char *buffer, size_t size, const char *format, ...);
int vsnprintf(char *buffer, size_t size, const char *format, va_list values);
int sscanf(const char *text, const char *format, ...);
int puts(const char *text);
int putchar(int c);
WHATIF_END_C

#ifndef WHATIF_LEAN_CORE
#include <whatif/extras/stdio.h>
#endif

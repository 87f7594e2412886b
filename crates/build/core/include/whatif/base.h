/* What every header of the core needs. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(WHATIF_ARCHITECTURE_ESP32) || defined(WHATIF_ARCHITECTURE_ESP8266) || defined(WHATIF_ARCHITECTURE_RP2040)
#define WHATIF_LARGE_BOARD
#endif

#ifdef __cplusplus
#define WHATIF_BEGIN_C extern "C" {
#define WHATIF_END_C }
#define WHATIF_C_LINKAGE extern "C"
#else
#define WHATIF_BEGIN_C
#define WHATIF_END_C
#define WHATIF_C_LINKAGE
#endif

/* Put this before the declaration of a primitive, built in or declared in whatif.toml. */
#ifdef __AVR__
#define WHATIF_IMPORT(name) WHATIF_C_LINKAGE __attribute__((section("import:" #name)))
#else
#define WHATIF_IMPORT(name) \
  WHATIF_C_LINKAGE __attribute__((import_module("env"), import_name(#name)))
#endif

/* For an AVR, clang copies the bits of an object that is passed by value, and the caller then
   destroys the original, whatever the function has done to the copy. With this, the function does. */
#ifdef __AVR__
#define WHATIF_PASSED_BY_VALUE __attribute__((trivial_abi))
#else
#define WHATIF_PASSED_BY_VALUE
#endif

/* The `double` that programs see. For an AVR, some files of the core have a wider one. */
#if defined(__AVR__) && __SIZEOF_DOUBLE__ == 8
#define WHATIF_DOUBLE float
#else
#define WHATIF_DOUBLE double
#endif

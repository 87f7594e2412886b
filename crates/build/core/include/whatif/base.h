/* What every header of the core needs. */
#pragma once

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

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
#define WHATIF_IMPORT(name) \
  WHATIF_C_LINKAGE __attribute__((import_module("env"), import_name(#name)))

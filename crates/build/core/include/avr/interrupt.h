#pragma once

#include <whatif/base.h>

WHATIF_IMPORT(allow_interrupts) void allow_interrupts(bool is_allowed);

#define cli() allow_interrupts(false)
#define sei() allow_interrupts(true)

#define ISR(vector, ...) \
  _Static_assert(0, "ISR() needs a chip's own interrupt vectors, which WebAssembly cannot " \
                    "reach; use attachInterrupt"); \
  void vector(void)

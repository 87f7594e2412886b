#pragma once

#include <whatif.h>

#define cli() allow_interrupts(false)
#define sei() allow_interrupts(true)

#define ISR(vector, ...) \
  _Static_assert(0, "ISR() needs a chip's own interrupt vectors, which WebAssembly cannot " \
                    "reach; use attachInterrupt"); \
  void vector(void)

// The one type that libc++ takes from this header of WASI's C library.
#pragma once

typedef struct __mbstate_t {
  unsigned unused[2];
} mbstate_t;

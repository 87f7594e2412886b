// What the compiled part of libc++ needs, beyond the core's C library.
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include <__verbose_abort>

#include "../fallback/errno.h"

#undef stderr
extern "C" {
// To the core, a null stream is the console.
void *stderr;
void *aligned_alloc(size_t, size_t size) { return malloc(size); }
}

// There are no exceptions, so this is where `at` past the end, `stoi` of a word and the like end up.
void std::__libcpp_verbose_abort(const char *message, ...) {
  const char *end = strstr(message, " in -fno-exceptions");
  whatif_fail(message, end ? end - message : strcspn(message, "%\n"), "", 0, 0);
}

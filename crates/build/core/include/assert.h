/* Like the standard header, this one may be included again with another NDEBUG. */
#include <whatif/base.h>

WHATIF_IMPORT(fail) __attribute__((noreturn)) void whatif_fail(
    const char *message, size_t message_length, const char *file, size_t file_length, int line);

#define WHATIF_FAIL(message) \
  whatif_fail(message, sizeof message - 1, __FILE_NAME__, sizeof __FILE_NAME__ - 1, __LINE__)

#undef assert
#ifdef NDEBUG
#define assert(...) ((void)0)
#else
#define assert(...) ((__VA_ARGS__) ? (void)0 : WHATIF_FAIL("assertion failed: " #__VA_ARGS__))
#endif

#ifndef __cplusplus
#define static_assert _Static_assert
#endif

// The functions that read flash. Each has its own name, so that `check` can tell it from its twin.
#include "../../../src/core.h"

uint8_t(pgm_read_byte)(const void *address) { return *(const uint8_t *)address; }
uint16_t(pgm_read_word)(const void *address) { return *(const uint16_t *)address; }
uint32_t(pgm_read_dword)(const void *address) { return *(const uint32_t *)address; }
float(pgm_read_float)(const void *address) { return *(const float *)address; }
void *(pgm_read_ptr)(const void *address) { return *(void *const *)address; }

#define DEFINE(Result, name, parameters, arguments) \
  Result name##_P parameters { return name arguments; }
WHATIF_FLASH_FUNCTIONS(DEFINE)

int printf_P(const char *format, ...) { RETURN_WITH_VALUES(vprintf(format, values)); }
int sprintf_P(char *to, const char *format, ...) { RETURN_WITH_VALUES(vsprintf(to, format, values)); }
int snprintf_P(char *to, size_t size, const char *format, ...) { RETURN_WITH_VALUES(vsnprintf(to, size, format, values)); }

/* avr-libc's functions for the EEPROM, which take the number of a cell as a pointer. */
#pragma once

#include <whatif/base.h>

#define EEMEM
#define eeprom_is_ready() 1
#define eeprom_busy_wait() ((void)0)

#define WHATIF_EEPROM_TYPES(X) X(byte, uint8_t) X(word, uint16_t) X(dword, uint32_t) X(float, float)

WHATIF_BEGIN_C
void eeprom_read_block(void *to, const void *cell, size_t size);
void eeprom_write_block(const void *from, void *cell, size_t size);
void eeprom_update_block(const void *from, void *cell, size_t size);
#define WHATIF_DECLARE(name, Type) \
  Type eeprom_read_##name(const Type *cell); \
  void eeprom_write_##name(Type *cell, Type value); \
  void eeprom_update_##name(Type *cell, Type value);
WHATIF_EEPROM_TYPES(WHATIF_DECLARE)
#undef WHATIF_DECLARE
WHATIF_END_C

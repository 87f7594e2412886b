#include <EEPROM.h>
#include <whatif/eeprom_cells.h>

void eeprom_read_block(void *to, const void *cell, size_t size) {
  for (size_t at = 0; at < size; at++) ((uint8_t *)to)[at] = EEPROMClass::read(uintptr_t(cell) + at);
}

void eeprom_write_block(const void *from, void *cell, size_t size) {
  for (size_t at = 0; at < size; at++) EEPROMClass::write(uintptr_t(cell) + at, ((const uint8_t *)from)[at]);
}

void eeprom_update_block(const void *from, void *cell, size_t size) { eeprom_write_block(from, cell, size); }

#define DEFINE(name, Type) \
  Type eeprom_read_##name(const Type *cell) { \
    Type value; \
    return eeprom_read_block(&value, cell, sizeof value), value; \
  } \
  void eeprom_write_##name(Type *cell, Type value) { eeprom_write_block(&value, cell, sizeof value); } \
  void eeprom_update_##name(Type *cell, Type value) { eeprom_write_##name(cell, value); }
WHATIF_EEPROM_TYPES(DEFINE)

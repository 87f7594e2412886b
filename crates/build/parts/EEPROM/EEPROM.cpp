#include <EEPROM.h>

#include "core.h"

WHATIF_IMPORT(EEPROM.read) int eeprom_read(int index);
WHATIF_IMPORT(EEPROM.write) void eeprom_write(int index, int value);

EEPROMClass EEPROM;
static uint8_t cells[E2END + 1];
static bool is_known[E2END + 1];

uint8_t EEPROMClass::read(int index) {
  index &= E2END;
  if (!is_known[index]) cells[index] = eeprom_read(index), is_known[index] = true;
  return cells[index];
}

void EEPROMClass::write(int index, uint8_t value) {
  index &= E2END;
  cells[index] = value, is_known[index] = true;
  eeprom_write(index, value);
}

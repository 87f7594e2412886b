#pragma once

#include <EEPROM.h>

// Spreading writes over several sectors of the flash changes nothing that a sketch can read.
class EEPROM_Rotate : public EEPROMClass {
public:
  EEPROM_Rotate(uint32_t = 0) {}

  bool size(uint8_t count) { return count >= 1 && count <= 10 && (sectors = count); }
  uint8_t size() { return sectors; }
  bool offset(uint16_t) { return true; }
  bool rotate(bool) { return true; }
  bool backup(uint32_t = 0) { return true; }

private:
  uint8_t sectors = 1;
};

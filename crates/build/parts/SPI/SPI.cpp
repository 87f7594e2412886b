#include <SPI.h>

#include "core.h"

WHATIF_IMPORT(SPI.transfer) int spi_transfer(int value);

SPIClass SPI;

uint8_t SPIClass::transfer(uint8_t value) { return spi_transfer(value); }

uint16_t SPIClass::transfer16(uint16_t value) {
  int first_shift = 8 * (settings.bitOrder == MSBFIRST), second_shift = 8 - first_shift;
  int first = transfer(value >> first_shift) << first_shift;
  return first | transfer(value >> second_shift) << second_shift;
}

void SPIClass::transfer(void *bytes, size_t size) {
  for (uint8_t *cell = (uint8_t *)bytes; size > 0; size--, cell++) *cell = transfer(*cell);
}

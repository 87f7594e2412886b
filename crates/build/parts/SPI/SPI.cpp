#include <SPI.h>

#include "core.h"

WHATIF_IMPORT(SPI.transfer) int spi_transfer(int value);

SPIClass SPI;

// A real bus has to be set up before the sketch selects a device.
void SPIClass::beginTransaction(SPISettings chosen) {
  settings = chosen;
  whatif_settings.spiHertz = chosen.clock;
  whatif_settings.spiMode = chosen.mode;
  whatif_settings.spiIsReversed = chosen.bitOrder == LSBFIRST;
  whatif_driver_step(this, APPLY_SPI, 0);
}

void SPIClass::setBitOrder(uint8_t bitOrder) { beginTransaction({settings.clock, bitOrder, settings.mode}); }
void SPIClass::setDataMode(uint8_t mode) { beginTransaction({settings.clock, settings.bitOrder, mode}); }

// Each digit is the power of two by which one of the constants divides an Uno's clock.
void SPIClass::setClockDivider(uint8_t divider) {
  beginTransaction({uint32_t(16000000) >> (0x65317642 >> 4 * (divider & 7) & 7), settings.bitOrder, settings.mode});
}

uint8_t SPIClass::transfer(uint8_t value) { return spi_transfer(value); }

uint16_t SPIClass::transfer16(uint16_t value) {
  int first_shift = 8 * (settings.bitOrder == MSBFIRST), second_shift = 8 - first_shift;
  int first = transfer(value >> first_shift) << first_shift;
  return first | transfer(value >> second_shift) << second_shift;
}

void SPIClass::transfer(void *bytes, size_t size) {
  for (uint8_t *cell = (uint8_t *)bytes; size > 0; size--, cell++) *cell = transfer(*cell);
}

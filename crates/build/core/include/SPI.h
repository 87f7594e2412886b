#pragma once

#include <Arduino.h>

#define SPI_HAS_TRANSACTION 1

enum { SPI_MODE0 = 0, SPI_MODE1 = 4, SPI_MODE2 = 8, SPI_MODE3 = 12 };
enum {
  SPI_CLOCK_DIV4,
  SPI_CLOCK_DIV16,
  SPI_CLOCK_DIV64,
  SPI_CLOCK_DIV128,
  SPI_CLOCK_DIV2,
  SPI_CLOCK_DIV8,
  SPI_CLOCK_DIV32,
};

struct SPISettings {
  constexpr SPISettings(uint32_t clock = 4000000, uint8_t bitOrder = MSBFIRST, uint8_t mode = SPI_MODE0)
      : clock(clock), bitOrder(bitOrder), mode(mode) {}
  uint32_t clock;
  uint8_t bitOrder, mode;
};

// Each byte that comes back is an input.
class SPIClass {
public:
  void begin() {}
  void end() {}
  void beginTransaction(SPISettings chosen) { settings = chosen; }
  void endTransaction() {}
  void setBitOrder(uint8_t bitOrder) { settings.bitOrder = bitOrder; }
  void setDataMode(uint8_t mode) { settings.mode = mode; }
  void setClockDivider(uint8_t) {}
  void usingInterrupt(int) {}
  void notUsingInterrupt(int) {}
  uint8_t transfer(uint8_t value);
  uint16_t transfer16(uint16_t value);
  void transfer(void *bytes, size_t size);

private:
  SPISettings settings;
};

extern SPIClass SPI;

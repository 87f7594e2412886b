#pragma once

#include <Arduino.h>

#define _SPI_H_INCLUDED
#define SPI_HAS_TRANSACTION 1
#ifdef WHATIF_ARCHITECTURE_ESP32
#define SPI_LSBFIRST LSBFIRST
#define SPI_MSBFIRST MSBFIRST
#define FSPI 1
#define HSPI 2
#define VSPI 3
#endif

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
  void beginTransaction(SPISettings chosen);
  void endTransaction() {}
  void setBitOrder(uint8_t bitOrder);
  void setDataMode(uint8_t mode);
  void setClockDivider(uint8_t divider);
  void usingInterrupt(int) {}
  void notUsingInterrupt(int) {}
  uint8_t transfer(uint8_t value);
  uint16_t transfer16(uint16_t value);
  void transfer(void *bytes, size_t size);

#ifdef WHATIF_LARGE_BOARD
  constexpr SPIClass(int = 0) {}
  void begin(int, int = -1, int = -1, int = -1) {}
  void setFrequency(uint32_t hertz) { beginTransaction({hertz, settings.bitOrder, settings.mode}); }
  void setHwCs(bool) {}
  bool setRX(int) { return true; }
  bool setTX(int) { return true; }
  bool setSCK(int) { return true; }
  bool setCS(int) { return true; }
  void write(uint8_t value) { transfer(value); }
  void write16(uint16_t value) { transfer16(value); }
  void write32(uint32_t value) { transfer16(value >> 16), transfer16(value); }
  void writeBytes(const uint8_t *bytes, size_t size) { transferBytes(bytes, nullptr, size); }
  void transfer(const void *sent, void *received, size_t size) { transferBytes((const uint8_t *)sent, (uint8_t *)received, size); }

  void writePixels(const void *pixels, size_t size) {
    for (size_t at = 0; at < size / 2; at++) transfer16(((const uint16_t *)pixels)[at]);
  }

  void writePattern(const uint8_t *bytes, uint8_t size, uint32_t count) {
    while (count--) writeBytes(bytes, size);
  }

  void transferBytes(const uint8_t *sent, uint8_t *received, size_t size) {
    for (size_t at = 0; at < size; at++) {
      uint8_t answer = transfer(sent ? sent[at] : 0xff);
      if (received) received[at] = answer;
    }
  }
#endif

private:
  SPISettings settings;
};

extern SPIClass SPI;

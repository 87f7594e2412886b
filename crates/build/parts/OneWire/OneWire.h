// Stands in for the OneWire library.
#pragma once
#define OneWire_h

#include <Arduino.h>

class OneWire {
public:
  OneWire();
  OneWire(uint8_t pin);
  void begin(uint8_t pin);
  uint8_t reset();
  void select(const uint8_t address[8]);
  void skip();
  void write(uint8_t value, uint8_t power = 0);
  void write_bytes(const uint8_t *bytes, uint16_t count, bool power = false);
  void write_bit(uint8_t value);
  uint8_t read();
  void read_bytes(uint8_t *bytes, uint16_t count);
  uint8_t read_bit();
  void depower();
  void reset_search();
  void target_search(uint8_t family);
  bool search(uint8_t *address, bool searchesAll = true);

  static uint8_t crc8(const uint8_t *bytes, uint8_t count);
  static uint16_t crc16(const uint8_t *bytes, uint16_t count, uint16_t crc = 0);
  static bool check_crc16(const uint8_t *bytes, uint16_t count, const uint8_t *inverted, uint16_t crc = 0);

private:
  friend class DallasTemperature;
  // A board's driver reads the pin, so it comes first.
  uint8_t pin = 255, found = 0, family = 0x28;
};

namespace whatif {

// A search finds at most this many devices on a bus.
const uint8_t MOST_ONE_WIRE_DEVICES = 3;

// The address that stands for the device with this index.
void oneWireAddress(uint8_t *address, uint8_t family, uint8_t index);

}

#include "OneWire.h"

#include <whatif/drivers.h>

#include "part.h"

OneWire::OneWire() {}
OneWire::OneWire(uint8_t pin) : pin(pin) {}
void OneWire::begin(uint8_t pin) { this->pin = pin; }
void OneWire::select(const uint8_t address[8]) { whatif_driver_step(this, whatif::SELECT_DEVICE, uintptr_t(address)); }
void OneWire::skip() { write(0xcc); }
void OneWire::write(uint8_t value, uint8_t power) { write_bytes(&value, 1, power); }
void OneWire::write_bit(uint8_t value) { whatif_driver_step(this, whatif::WRITE_BIT, value & 1); }
void OneWire::depower() { whatif_driver_step(this, whatif::POWER_BUS, false); }

void OneWire::write_bytes(const uint8_t *bytes, uint16_t count, bool power) {
  for (uint16_t i = 0; i < count; i++) whatif_driver_step(this, whatif::WRITE_BYTE, bytes[i]);
  whatif_driver_step(this, whatif::POWER_BUS, power);
}

uint8_t OneWire::reset() { return part::OneWire_reset(this); }
uint8_t OneWire::read() { return part::OneWire_read(this); }
uint8_t OneWire::read_bit() { return part::OneWire_read_bit(this); }

void OneWire::read_bytes(uint8_t *bytes, uint16_t count) {
  for (uint16_t i = 0; i < count; i++) bytes[i] = read();
}

void OneWire::reset_search() { found = 0, family = 0x28; }
void OneWire::target_search(uint8_t family) { found = 0, this->family = family; }

bool OneWire::search(uint8_t *address, bool) {
  if (found == whatif::MOST_ONE_WIRE_DEVICES || !part::OneWire_search(this, found)) {
    found = 0;
    return false;
  }
  whatif::oneWireAddress(address, family, found++);
  return true;
}

void whatif::oneWireAddress(uint8_t *address, uint8_t family, uint8_t index) {
  const uint8_t start[7] = {family, index, 0x5e, 0x45, 0x01};
  memcpy(address, start, sizeof start);
  address[7] = OneWire::crc8(start, sizeof start);
}

// Both checksums take the low bit first.
static uint16_t checksum(const uint8_t *bytes, uint16_t count, uint16_t crc, uint16_t polynomial) {
  for (uint16_t i = 0; i < count; i++) {
    crc ^= bytes[i];
    for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ whatif::select(crc & 1, unsigned(polynomial), 0U);
  }
  return crc;
}

uint8_t OneWire::crc8(const uint8_t *bytes, uint8_t count) { return checksum(bytes, count, 0, 0x8c); }

uint16_t OneWire::crc16(const uint8_t *bytes, uint16_t count, uint16_t crc) {
  return checksum(bytes, count, crc, 0xa001);
}

bool OneWire::check_crc16(const uint8_t *bytes, uint16_t count, const uint8_t *inverted, uint16_t crc) {
  return uint16_t(~crc16(bytes, count, crc)) == makeWord(inverted[1], inverted[0]);
}

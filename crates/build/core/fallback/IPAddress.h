#pragma once

#include <Stream.h>
#include <string.h>

// An IPv4 address. As a number, its first byte is the lowest.
class IPAddress : public Printable {
public:
  IPAddress(uint8_t first, uint8_t second, uint8_t third, uint8_t fourth) : bytes{first, second, third, fourth} {}
  IPAddress() : IPAddress(0, 0, 0, 0) {}
  IPAddress(uint32_t number) { memcpy(bytes, &number, 4); }
  IPAddress(const uint8_t *address) { memcpy(bytes, address, 4); }
#ifndef __AVR__
  // With these, `long` is no `uint32_t`, and a number of that type would be ambiguous.
  IPAddress(int number) : IPAddress(uint32_t(number)) {}
  IPAddress(unsigned long number) : IPAddress(uint32_t(number)) {}
#endif

  operator uint32_t() const;
  bool operator==(const IPAddress &other) const { return uint32_t(*this) == uint32_t(other); }
  bool operator!=(const IPAddress &other) const { return !(*this == other); }
  bool operator==(const uint8_t *address) const { return *this == IPAddress(address); }
  uint8_t operator[](int index) const { return bytes[index]; }
  uint8_t &operator[](int index) { return bytes[index]; }

  bool isSet() const { return uint32_t(*this) != 0; }
  bool fromString(const char *text);
  bool fromString(const String &text) { return fromString(text.c_str()); }
  String toString() const;
  size_t printTo(Print &out) const override;
  // A board lets only its own network classes call this.
  uint8_t *raw_address() { return bytes; }

private:
  uint8_t bytes[4];
};

extern const IPAddress INADDR_NONE;

// On an ESP32 this includes the headers that need the class, so it comes last.
#include <Arduino.h>

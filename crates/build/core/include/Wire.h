#pragma once

#include <Arduino.h>

#define BUFFER_LENGTH 32

// The controller of an I2C bus. Whether a device answers, and each byte that it sends, are inputs.
class TwoWire : public Stream {
public:
  void begin() {}
  void begin(int) {}
  void begin(int, int) {}
  void end() {}
  void setClock(uint32_t) {}
  void setWireTimeout(uint32_t = 0, bool = false) {}
  __attribute__((unavailable("Wire can only be the bus's controller"))) void onReceive(void (*)(int));
  __attribute__((unavailable("Wire can only be the bus's controller"))) void onRequest(void (*)());

  void beginTransmission(int address);
  uint8_t endTransmission(bool stop = true);
  uint8_t requestFrom(int address, int count, bool stop = true);

  using Print::write;
  size_t write(uint8_t value) override;
  size_t write(int value) { return write(uint8_t(value)); }
  size_t write(unsigned value) { return write(uint8_t(value)); }
  size_t write(long value) { return write(uint8_t(value)); }
  size_t write(unsigned long value) { return write(uint8_t(value)); }
  int available() override;
  int read() override;
  int peek() override;

private:
  uint8_t outgoing[BUFFER_LENGTH] = {};
  uint8_t outgoingSize = 0, receiver = 0, sender = 0;
  uint8_t requested = 0, received = 0, taken = 0;
  bool hasPeeked = false;
  uint8_t peeked = 0;
};

extern TwoWire Wire;

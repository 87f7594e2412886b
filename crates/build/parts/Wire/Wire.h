#pragma once

#include <Arduino.h>

#ifdef WHATIF_LARGE_BOARD
#define BUFFER_LENGTH 128
#define I2C_BUFFER_LENGTH 128
#else
#define BUFFER_LENGTH 32
#endif
#define TwoWire_h
#define WIRE_HAS_END 1

// An I2C bus. Whether a device answers, and each byte that it sends, are inputs.
class TwoWire : public Stream {
public:
#ifdef WHATIF_LARGE_BOARD
  constexpr TwoWire(int = 0) {}
  bool begin() { return true; }
  bool begin(int address) { return ownAddress = address, true; }
  bool begin(int sda, int scl, uint32_t hertz = 0) { return setClock(hertz), setPins(sda, scl); }
  bool begin(int address, int, int, uint32_t) { return begin(address); }
  bool setPins(int sda, int scl) { return setSDA(sda), setSCL(scl); }
  bool setSDA(int pin);
  bool setSCL(int pin);
  void setTimeOut(uint16_t) {}
  void setClockStretchLimit(uint32_t) {}
  uint32_t getClock() { return 100000; }
#else
  void begin() {}
  void begin(int address) { ownAddress = address; }
  void begin(int, int) {}
#endif
  void end() {}
  void setClock(uint32_t hertz);
  void setWireTimeout(uint32_t = 0, bool = false) {}
  bool getWireTimeoutFlag() { return false; }
  void clearWireTimeoutFlag() {}

  // For a peripheral, a message is an interrupt on the pin SDA, and a request is one on SCL.
  void onReceive(void (*handler)(int));
  void onRequest(void (*handler)());

  void beginTransmission(int address);
  uint8_t endTransmission(bool stop = true);
  uint8_t requestFrom(int address, int count, bool stop = true);
  // First sends the number of a register, which has `size` bytes.
  uint8_t requestFrom(int address, int count, uint32_t number, uint8_t size, bool stop);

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
  uint8_t outgoingSize = 0, ownAddress = 0, receiver = 0, sender = 0;
  uint8_t requested = 0, received = 0, taken = 0;
  bool hasPeeked = false;
  uint8_t peeked = 0;
};

extern TwoWire Wire;
#ifdef WHATIF_LARGE_BOARD
inline TwoWire Wire1;
#endif

#pragma once

#include <Stream.h>

enum { SERIAL_7E1 = 0x24, SERIAL_8N1 = 0x06, SERIAL_8N2 = 0x0e, SERIAL_8E1 = 0x26, SERIAL_8O1 = 0x36 };

class HardwareSerial : public whatif::Piecewise<Stream> {
public:
  void begin(unsigned long baud, int config = SERIAL_8N1);
  void end();
  operator bool();
  int available() override;
  int read() override;
  int peek() override;
  int availableForWrite() override;

protected:
  constexpr explicit HardwareSerial(int port = 0) : port(port) {}
  // Each is an input, from `least` up.
  virtual int countBytes(int least) = 0;
  virtual int takeByte(int least) = 0;

  const int port;
  // How many of the bytes that `available` counted have been neither read nor peeked at.
  int announced = 0;
  bool hasPeeked = false;
  uint8_t peeked = 0;
};

namespace whatif {

class Console final : public HardwareSerial {
public:
  // The number is one input, so that its digits do not fork.
  long parseInt(LookaheadMode mode = SKIP_ALL, char ignored = 1);
  size_t printPiece(uint64_t bits, uint32_t format) override;

private:
  int countBytes(int least) override;
  int takeByte(int least) override;
};

class Uart final : public HardwareSerial {
public:
  constexpr explicit Uart(int port) : HardwareSerial(port) {}
  size_t printPiece(uint64_t bits, uint32_t format) override;

private:
  int countBytes(int least) override;
  int takeByte(int least) override;
};

}

extern whatif::Console Serial;
extern whatif::Uart Serial1, Serial2, Serial3;

#define SERIAL_PORT_MONITOR Serial
#define SERIAL_PORT_HARDWARE Serial1

void serialEvent(), serialEvent1(), serialEvent2(), serialEvent3();

#pragma once

#include <Stream.h>

enum { SERIAL_7E1 = 0x24, SERIAL_8N1 = 0x06, SERIAL_8N2 = 0x0e, SERIAL_8E1 = 0x26, SERIAL_8O1 = 0x36 };
enum { SERIAL_7N1 = 0x04, SERIAL_7N2 = 0x0c, SERIAL_7E2 = 0x2c, SERIAL_7O1 = 0x34, SERIAL_8E2 = 0x2e, SERIAL_8O2 = 0x3e };
#ifdef WHATIF_ARCHITECTURE_ESP8266
enum SerialMode { SERIAL_FULL, SERIAL_RX_ONLY, SERIAL_TX_ONLY };
#endif

class HardwareSerial : public whatif::Piecewise<Stream> {
public:
  constexpr explicit HardwareSerial(int port = 0) : port(port) {}
  void begin(unsigned long baud, int config = SERIAL_8N1);
  void end();
  operator bool();
  int available() override;
  int read() override;
  int peek() override;
  int availableForWrite() override;
  size_t printPiece(uint64_t bits, uint32_t format) override;

#ifdef WHATIF_LARGE_BOARD
  // Pins and buffers make no difference here.
  template <class... Pins> void begin(unsigned long baud, int config, int, Pins...) { begin(baud, config); }
  void begin() { begin(115200); }
  void updateBaudRate(unsigned long) {}
  void setDebugOutput(bool) {}
  size_t setRxBufferSize(size_t size) { return size; }
  size_t setTxBufferSize(size_t size) { return size; }
  bool setRX(int) { return true; }
  bool setTX(int) { return true; }
  void swap() {}
  size_t read(void *buffer, size_t size) { return readBytes(buffer, size); }
#endif

protected:
  // Each is an input, from `least` up.
  virtual int countBytes(int least);
  virtual int takeByte(int least);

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
  using HardwareSerial::begin;
  // A real board starts to receive here, and not only at the first read.
  void begin(unsigned long baud, int config = SERIAL_8N1);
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

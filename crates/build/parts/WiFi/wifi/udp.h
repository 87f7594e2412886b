#pragma once

#include <Udp.h>

#include "inbox.h"

class WiFiUDP : public UDP {
public:
  uint8_t begin(uint16_t port) override { return number = port, isOpen = true; }
  uint8_t begin(IPAddress, uint16_t port) { return begin(port); }
  uint8_t beginMulticast(IPAddress, uint16_t port) override { return begin(port); }
  uint8_t beginMulticast(IPAddress, IPAddress, uint16_t port) { return begin(port); }
  void stop() override { isOpen = false, inbox.clear(); }
  uint16_t localPort() const { return number; }

  int beginPacket(IPAddress address, uint16_t port) override { return start(address.toString(), port); }
  int beginPacket(const char *host, uint16_t port) override { return start(host, port); }
  int beginPacketMulticast(IPAddress address, uint16_t port, IPAddress, int = 1) { return beginPacket(address, port); }
  using Print::write;
  size_t write(uint8_t value) override;
  size_t write(const uint8_t *bytes, size_t size) override;
  size_t write(int value) { return write(uint8_t(value)); }
  size_t printPiece(uint64_t bits, uint32_t format) override;
  int endPacket() override;

  int parsePacket() override;
  int available() override { return inbox.left(); }
  int read() override { return inbox.read(); }
  int peek() override { return inbox.peek(); }
  int read(unsigned char *bytes, size_t size) override { return inbox.read(bytes, size); }
  int read(char *bytes, size_t size) override { return inbox.read(bytes, size); }
  // Those of Stream would fork on every byte.
  size_t readBytes(void *bytes, size_t size) { return inbox.read(bytes, size); }
  String readString() { return inbox.readUntil(-1); }
  String readStringUntil(char terminator) { return inbox.readUntil(uint8_t(terminator)); }

  IPAddress remoteIP() override { return IPAddress(192, 168, 1, 20); }
  uint16_t remotePort() override { return 50000; }
#ifdef ESP8266
  IPAddress destinationIP();
#else
  void flush() override { clear(); }
  void clear() { inbox.clear(); }
#endif

private:
  int start(const String &host, uint16_t port);

  whatif::Inbox inbox;
  uint16_t number = 0;
  bool isOpen = false;
};

#ifdef ESP8266
#define UDP_TX_PACKET_MAX_SIZE 8192
#else
typedef WiFiUDP NetworkUDP;
#endif

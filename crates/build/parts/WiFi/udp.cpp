#include <whatif/part_text.h>

#include "WiFi.h"
#include "part.h"

using namespace whatif;

static const int SEARCHED = 64;

// Sending opens a port, at which an answer can arrive.
int WiFiUDP::start(const String &host, uint16_t port) {
  Piece name(host);
  part::WiFiUDP_beginPacket(this, name.bits, name.format, port);
  return isOpen = true;
}

size_t WiFiUDP::write(uint8_t value) { return printPiece(value, ONE_BYTE); }
size_t WiFiUDP::write(const uint8_t *bytes, size_t size) { return printPiece(span(bytes, size), BYTES); }

size_t WiFiUDP::printPiece(uint64_t bits, uint32_t format) {
  part::WiFiUDP_print(this, bits, format);
  return piece_length(bits, format);
}

int WiFiUDP::endPacket() { return isNetworkStarted() ? part::WiFiUDP_endPacket(this) : 0; }

int WiFiUDP::parsePacket() {
  inbox.clear();
  if (!isOpen || !isNetworkStarted()) return 0;
  String text;
  int length = receive(text, SEARCHED, [&](void *bytes, int room) {
    return part::WiFiUDP_parsePacket(this, bytes, room, 1, SEARCHED);
  });
  if (!fork(length > 0)) return 0;
  inbox.fill(static_cast<String &&>(text), length);
  return length;
}

#ifdef ESP8266
IPAddress WiFiUDP::destinationIP() { return WiFi.localIP(); }
#endif

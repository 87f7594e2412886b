#include <Wire.h>

#include "../src/core.h"

WHATIF_IMPORT(Wire.endTransmission) int wire_send(int address, const uint8_t *bytes, size_t size);
WHATIF_IMPORT(Wire.requestFrom) int wire_request(int address, int count);
WHATIF_IMPORT(Wire.read) int wire_read(int address);

TwoWire Wire;

void TwoWire::beginTransmission(int address) { receiver = address, outgoingSize = 0; }

size_t TwoWire::write(uint8_t value) {
  if (outgoingSize == BUFFER_LENGTH) return setWriteError(), 0;
  outgoing[outgoingSize++] = value;
  return 1;
}

uint8_t TwoWire::endTransmission(bool) {
  int status = wire_send(receiver, outgoing, outgoingSize);
  outgoingSize = 0;
  return status;
}

uint8_t TwoWire::requestFrom(int address, int count, bool) {
  sender = address, requested = within(count, 0, BUFFER_LENGTH), taken = 0, hasPeeked = false;
  return received = wire_request(sender, requested);
}

int TwoWire::available() { return greater(received - taken, 0); }

int TwoWire::peek() {
  if (taken >= requested) return -1;
  if (!hasPeeked) peeked = wire_read(sender), hasPeeked = true;
  return pick<int>(taken < received, peeked, -1);
}

int TwoWire::read() {
  int value = peek();
  taken += hasPeeked;
  hasPeeked = false;
  return value;
}

#include <Wire.h>

#include "core.h"

WHATIF_IMPORT(Wire.endTransmission) int wire_send(int address, const uint8_t *bytes, size_t size);
WHATIF_IMPORT(Wire.requestFrom) int wire_request(int address, int count);
WHATIF_IMPORT(Wire.read) int wire_read(int address);

TwoWire Wire;

#ifdef WHATIF_LARGE_BOARD
bool TwoWire::setSDA(int pin) { return whatif_settings.wirePins[0] = pin + 1, true; }
bool TwoWire::setSCL(int pin) { return whatif_settings.wirePins[1] = pin + 1, true; }
#endif

void TwoWire::setClock(uint32_t hertz) { whatif_settings.wireHertz = hertz; }

void TwoWire::beginTransmission(int address) { receiver = address, outgoingSize = 0; }

size_t TwoWire::write(uint8_t value) {
  if (outgoingSize == BUFFER_LENGTH) return setWriteError(), 0;
  outgoing[outgoingSize++] = value;
  return 1;
}

uint8_t TwoWire::endTransmission(bool stop) {
  whatif_settings.wireKeepsBus = !stop;
  int status = wire_send(receiver, outgoing, outgoingSize);
  outgoingSize = 0;
  return status;
}

uint8_t TwoWire::requestFrom(int address, int count, bool stop) {
  whatif_settings.wireKeepsBus = !stop;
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

uint8_t TwoWire::requestFrom(int address, int count, uint32_t number, uint8_t size, bool stop) {
  if (size > 0) {
    beginTransmission(address);
    for (int index = smaller<int>(size, 3); index-- > 0;) write(uint8_t(number >> 8 * index));
    endTransmission(false);
  }
  return requestFrom(address, count, stop);
}

static TwoWire *peripheral;
static void (*receive_handler)(int), (*request_handler)();

void TwoWire::onReceive(void (*handler)(int)) {
  peripheral = this, receive_handler = handler;
  unsubscribe_interrupt(SDA);
  auto receive = [] { receive_handler(peripheral->requestFrom(peripheral->ownAddress, BUFFER_LENGTH)); };
  if (handler) subscribe_interrupt(SDA, receive, EDGE_FALLING);
}

void TwoWire::onRequest(void (*handler)()) {
  peripheral = this, request_handler = handler;
  unsubscribe_interrupt(SCL);
  auto answer = [] {
    peripheral->beginTransmission(peripheral->ownAddress);
    request_handler();
    peripheral->endTransmission();
  };
  if (handler) subscribe_interrupt(SCL, answer, EDGE_FALLING);
}

#include "IRremote.hpp"

#include "part.h"

IRrecv IrReceiver;
IRsend IrSender;

static const size_t NAME_SIZE = 20;
#define NAME(name) #name,
static const char NAMES[][NAME_SIZE] = {WHATIF_IR_PROTOCOLS(NAME)};

// The name is copied, since printing from an address that depends on a reading would fork.
const char *getProtocolString(decode_type_t protocol) {
  static char name[NAME_SIZE];
  for (size_t at = 0; at < NAME_SIZE - 1; at++) name[at] = NAMES[min(unsigned(protocol), unsigned(OTHER))][at];
  return name;
}

void printActiveIRProtocols(Print *out) { out->print("all, "); }

IRrecv::IRrecv(uint8_t, uint8_t) {}
void IRrecv::begin(uint8_t, bool, uint8_t) { start(); }
void IRrecv::start(uint32_t) { isOn = true, resume(); }
void IRrecv::stop() { isOn = false; }
void IRrecv::resume() { hasFrame = isDecoded = isDecodedInOldForm = false; }
bool IRrecv::isIdle() { return true; }

bool IRrecv::available() {
  if (isOn && !hasFrame) hasFrame = whatif::fork(part::IrReceiver_decode(this));
  return hasFrame;
}

bool IRrecv::decode() {
  if (available() && !isDecoded) {
    IRData &frame = decodedIRData;
    frame.protocol = decode_type_t(part::IrReceiver_protocol(this));
    frame.address = part::IrReceiver_address(this);
    frame.command = part::IrReceiver_command(this);
    frame.flags = part::IrReceiver_flags(this);
    frame.decodedRawData = part::IrReceiver_decodedRawData(this);
    frame.numberOfBits = 32, isDecoded = true;
  }
  return hasFrame;
}

bool IRrecv::decode(decode_results *results) {
  if (!available()) return false;
  if (!isDecodedInOldForm) {
    oldForm.decode_type = decode_type_t(part::IrReceiver_protocol(this));
    oldForm.value = part::IrReceiver_value(this);
    oldForm.isRepeat = oldForm.value == REPEAT, oldForm.bits = 32 * !oldForm.isRepeat;
    isDecodedInOldForm = true;
  }
  return *results = oldForm, true;
}

IRData *IRrecv::read() { return decode() ? &decodedIRData : nullptr; }
const char *IRrecv::getProtocolString() { return ::getProtocolString(decodedIRData.protocol); }
void IRrecv::printActiveIRProtocols(Print *out) { ::printActiveIRProtocols(out); }

void IRrecv::printIRResultMinimal(Print *out) {
  out->print("P="), out->print(int(decodedIRData.protocol));
  out->print(" A=0x"), out->print(decodedIRData.address, HEX);
  out->print(" C=0x"), out->print(decodedIRData.command, HEX);
}

bool IRrecv::printIRResultShort(Print *out, bool, bool) {
  out->print("Protocol="), out->print(getProtocolString());
  out->print(" Address=0x"), out->print(decodedIRData.address, HEX);
  out->print(" Command=0x"), out->print(decodedIRData.command, HEX);
  out->print(" Raw-Data=0x"), out->println(uint32_t(decodedIRData.decodedRawData), HEX);
  return false;
}

IRsend::IRsend(uint8_t pin) : pin(pin) {}
void IRsend::sendRaw(const uint16_t *, uint16_t count, uint8_t) { part::IrSender_sendRaw(this, count); }
void IRsend::sendRaw(const uint8_t *, uint16_t count, uint8_t) { part::IrSender_sendRaw(this, count); }
size_t IRsend::write(IRData *frame, int) { return write(frame->protocol, frame->address, frame->command); }

size_t IRsend::write(decode_type_t protocol, uint16_t address, uint16_t command, int) {
  return send(getProtocolString(protocol), address, command), 1;
}

void IRsend::send(const char *protocol, uint16_t address, uint32_t command) {
  part::IrSender_send(this, protocol, strlen(protocol), address, command);
}

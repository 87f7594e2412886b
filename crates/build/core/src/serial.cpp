// Stream and the serial ports.
#include "core.h"

WHATIF_IMPORT(Serial.available) int console_available(int least);
WHATIF_IMPORT(Serial.read) int console_read(int least);
WHATIF_IMPORT(Serial.parseInt) long console_parse_int();
WHATIF_IMPORT(Uart.available) int uart_available(int port, int least);
WHATIF_IMPORT(Uart.read) int uart_read(int port, int least);
WHATIF_IMPORT(Uart.print) void uart_print(uint64_t bits, uint32_t format, int port);

Console Serial;
Uart Serial1(1), Serial2(2), Serial3(3);

void HardwareSerial::begin(unsigned long, int) {}
HardwareSerial::operator bool() { return true; }
int HardwareSerial::availableForWrite() { return 63; }

// A byte that was counted stays until it is read. The sketch has nearly always tested the count
// already, in which case deciding on it here does not fork.
int HardwareSerial::available() {
  promised = countBytes(!hasReadSinceCount && decide(promised > 0));
  hasReadSinceCount = false;
  return promised + hasPeeked;
}

int HardwareSerial::read() {
  if (hasPeeked) return hasPeeked = false, peeked;
  hasReadSinceCount = true;
  if (decide(promised > 0)) return promised--, takeByte(0);
  promised = 0;
  return takeByte(-1);
}

int HardwareSerial::peek() {
  int value = read();
  hasPeeked = decide(value >= 0);
  peeked = value;
  return value;
}

void Console::begin(unsigned long, int) {
  poll_serial = [] { return Serial.available(); };
}

int Console::countBytes(int least) { return console_available(least); }
int Console::takeByte(int least) { return console_read(least); }

size_t Console::printPiece(uint64_t bits, uint32_t format) {
  console_print(bits, format);
  return piece_length(bits, format);
}

long Console::parseInt(LookaheadMode mode, char ignored) {
  if (hasPeeked) return Stream::parseInt(mode, ignored);
  promised = 0;
  hasReadSinceCount = true;
  return console_parse_int();
}

int Uart::countBytes(int least) { return uart_available(port, least); }
int Uart::takeByte(int least) { return uart_read(port, least); }

size_t Uart::printPiece(uint64_t bits, uint32_t format) {
  uart_print(bits, format, port);
  return piece_length(bits, format);
}

namespace {

// How much of a text the bytes so far end with.
struct Match {
  const char *text;
  size_t length, matched = 0;

  bool completes(char next) {
    for (size_t count = matched + 1; count > 0; count--) {
      if (text[count - 1] == next && memcmp(text, text + matched + 1 - count, count - 1) == 0) {
        return (matched = count) == length;
      }
    }
    matched = 0;
    return false;
  }
};

bool search(Stream &stream, Match target, Match terminator) {
  if (target.length == 0) return true;
  for (int next; (next = stream.read()) >= 0;) {
    if (target.completes(next)) return true;
    if (terminator.length && terminator.completes(next)) break;
  }
  return false;
}

// Takes the next number's characters out of the stream.
size_t collect_number(Stream &stream, char *text, size_t size, LookaheadMode mode, char ignored, char point) {
  size_t used = 0;
  for (int next; (next = stream.peek()) >= 0; stream.read()) {
    if (decide(isdigit(next) | (next == point) | ((next == '-') & (used == 0)))) {
      if (used < size) text[used++] = next;
    } else if (used ? next != ignored : mode == SKIP_NONE || (mode == SKIP_WHITESPACE && !isspace(next))) {
      break;
    }
  }
  return used;
}

size_t read_until(Stream &stream, int terminator, void *buffer, size_t size) {
  size_t used = 0;
  while (used < size) {
    int next = stream.read();
    if (decide((next < 0) | (next == terminator))) break;
    ((char *)buffer)[used++] = next;
  }
  return used;
}

String read_string_until(Stream &stream, int terminator) {
  String text;
  for (char next; read_until(stream, terminator, &next, 1);) text += next;
  return text;
}

}

bool Stream::find(const char *target) { return find(target, strlen(target)); }
bool Stream::find(const char *target, size_t length) { return search(*this, {target, length}, {"", 0}); }

bool Stream::findUntil(const char *target, const char *terminator) {
  return search(*this, {target, strlen(target)}, {terminator, strlen(terminator)});
}

long Stream::parseInt(LookaheadMode mode, char ignored) {
  char text[24];
  size_t taken;
  return parse_integer(text, collect_number(*this, text, sizeof text, mode, ignored, '0'), 10, taken);
}

float Stream::parseFloat(LookaheadMode mode, char ignored) {
  char text[48];
  size_t taken;
  return parse_float(text, collect_number(*this, text, sizeof text, mode, ignored, '.'), taken);
}

size_t Stream::readBytes(void *buffer, size_t size) { return read_until(*this, -1, buffer, size); }
String Stream::readString() { return read_string_until(*this, -1); }
String Stream::readStringUntil(char terminator) { return read_string_until(*this, uint8_t(terminator)); }

size_t Stream::readBytesUntil(char terminator, void *buffer, size_t size) {
  return read_until(*this, uint8_t(terminator), buffer, size);
}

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

// The most bytes that a board's receive buffer holds.
static const int BUFFER_SIZE = 63;

__attribute__((weak)) void serialEvent(), serialEvent1(), serialEvent2(), serialEvent3();
static HardwareSerial *begun[4];

static void call_serial_events() {
  if (serialEvent && begun[0] && begun[0]->available()) serialEvent();
  if (serialEvent1 && begun[1] && begun[1]->available()) serialEvent1();
  if (serialEvent2 && begun[2] && begun[2]->available()) serialEvent2();
  if (serialEvent3 && begun[3] && begun[3]->available()) serialEvent3();
}

void HardwareSerial::begin(unsigned long baud, int) {
  if (port) whatif_settings.port = port, whatif_settings.portBaud = baud;
  begun[port] = this;
  if (serialEvent || serialEvent1 || serialEvent2 || serialEvent3) serve_serial_events = call_serial_events;
}

// A board drops what it has received.
void HardwareSerial::end() { announced = 0, hasPeeked = false; }

HardwareSerial::operator bool() { return true; }
int HardwareSerial::availableForWrite() { return BUFFER_SIZE; }

// A byte that was counted stays until it is read. The input does not count a peeked byte.
int HardwareSerial::available() {
  announced = countBytes(announced);
  if (hasPeeked) announced = smaller(announced, BUFFER_SIZE - 1);
  return announced + hasPeeked;
}

// The sketch has nearly always tested the count already, in which case deciding on it does not fork.
int HardwareSerial::read() {
  if (hasPeeked) return hasPeeked = false, peeked;
  if (decide(announced > 0)) return announced--, takeByte(0);
  announced = 0;
  return takeByte(-1);
}

int HardwareSerial::peek() {
  int value = read();
  hasPeeked = decide(value >= 0);
  peeked = value;
  return value;
}

// These are for a port that the sketch makes itself, as sketches for an ESP32 do.
int HardwareSerial::countBytes(int least) { return port ? uart_available(port, least) : console_available(least); }
int HardwareSerial::takeByte(int least) { return port ? uart_read(port, least) : console_read(least); }

size_t HardwareSerial::printPiece(uint64_t bits, uint32_t format) {
  return port ? Uart(port).printPiece(bits, format) : Serial.printPiece(bits, format);
}

int Console::countBytes(int least) { return console_available(least); }
int Console::takeByte(int least) { return console_read(least); }

size_t Console::printPiece(uint64_t bits, uint32_t format) {
  console_print(bits, format);
  return piece_length(bits, format);
}

long Console::parseInt(LookaheadMode mode, char ignored) {
  if (hasPeeked) return Stream::parseInt(mode, ignored);
  // The number may have taken any of the bytes that were counted.
  announced = 0;
  return console_parse_int();
}

void Uart::begin(unsigned long baud, int config) {
  HardwareSerial::begin(baud, config);
  whatif_driver_step(this, OPEN_PORT, port);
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

// Takes the next number out of a stream.
struct StreamNumber {
  // The digits without the point, once exactly up to 32 bits and once rounded to a double.
  uint32_t integer = 0;
  double digits = 0;
  int decimals = 0;
  bool is_negative = false;

  StreamNumber(Stream &stream, LookaheadMode mode, char ignored, bool allows_point) {
    bool has_begun = false, has_point = false;
    for (int next; (next = stream.peek()) >= 0; stream.read()) {
      bool is_digit = isdigit(next), is_sign = (next == '-') & !has_begun;
      bool is_point = (next == '.') & allows_point & !has_point;
      if (decide(is_digit | is_sign | is_point)) {
        integer = pick(is_digit, integer * 10 + (next - '0'), integer);
        digits = pick(is_digit, digits * 10 + (next - '0'), digits);
        decimals += is_digit & has_point;
        is_negative |= is_sign, has_point |= is_point, has_begun = true;
      } else if (has_begun ? next != ignored : !skips(mode, next)) {
        break;
      }
    }
  }

  static bool skips(LookaheadMode mode, int c) {
    if (mode != SKIP_WHITESPACE) return mode == SKIP_ALL;
    return decide(isblank(c) | (c == '\r') | (c == '\n'));
  }
};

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

// Unlike strtol, this wraps around, as on a board.
long Stream::parseInt(LookaheadMode mode, char ignored) {
  StreamNumber number(*this, mode, ignored, false);
  return pick(number.is_negative, -number.integer, number.integer);
}

float Stream::parseFloat(LookaheadMode mode, char ignored) {
  StreamNumber number(*this, mode, ignored, true);
  return pick(number.is_negative, -number.digits, number.digits) / pow(10, number.decimals);
}

size_t Stream::readBytes(void *buffer, size_t size) { return read_until(*this, -1, buffer, size); }
String Stream::readString() { return read_string_until(*this, -1); }
String Stream::readStringUntil(char terminator) { return read_string_until(*this, uint8_t(terminator)); }

size_t Stream::readBytesUntil(char terminator, void *buffer, size_t size) {
  return read_until(*this, uint8_t(terminator), buffer, size);
}

// The Print class.
#include "core.h"

size_t whatif::piece_length(uint64_t bits, uint32_t format) {
  size_t length = 0;
  switch (format & KIND) {
  case BYTES: return bits >> 32;
  case PADDED_BYTES:
    for (size_t i = 0; i < bits >> 32; i++) length += first_byte(bits)[i] != 0;
    return length;
  case ONE_BYTE: return 1;
  case NEWLINE: return 2;
  default: return number_length(bits, format);
  }
}

size_t whatif::longest_number(uint32_t format) {
  int unused_bits = format & WIDE ? 0 : 32;
  switch (format & KIND) {
  case FLOAT: return number_length(float_bits(format & WIDE ? -1e19 : -4e9), format);
  case SIGNED: return number_length(INT64_MIN >> unused_bits, format);
  default: return number_length(UINT64_MAX >> unused_bits, format);
  }
}

// As on a board, the digits reach a class of the user's in one call of write.
static size_t write_number(Print &out, uint64_t bits, uint32_t format) {
  char text[64];
  size_t used = 0, written = 0;
  // The bound spares a proof from working out where the digits end.
  for (size_t i = 0, longest = longest_number(format); i < longest; i++) {
    int c = number_char(bits, format, i);
    if (!c) break;
    if (used == sizeof text) written += out.write(text, used), used = 0;
    text[used++] = c;
  }
  return written + out.write(text, used);
}

size_t Print::printPiece(uint64_t bits, uint32_t format) {
  size_t written = 0;
  switch (format & KIND) {
  case BYTES: return write(first_byte(bits), bits >> 32);
  case PADDED_BYTES:
    for (size_t i = 0; i < bits >> 32; i++) {
      if (char c = first_byte(bits)[i]) written += write(uint8_t(c));
    }
    return written;
  case ONE_BYTE: return write(uint8_t(bits));
  case NEWLINE: return write("\r\n", 2);
  default: return write_number(*this, bits, format);
  }
}

size_t Print::write(const uint8_t *bytes, size_t size) {
  size_t written = 0;
  while (written < size && write(bytes[written])) written++;
  return written;
}

template <class Base> size_t Piecewise<Base>::write(uint8_t value) {
  return this->printPiece(value, ONE_BYTE);
}

template <class Base> size_t Piecewise<Base>::write(const uint8_t *bytes, size_t size) {
  return this->printPiece(span(bytes, size), BYTES);
}

template class whatif::Piecewise<Print>;
template class whatif::Piecewise<Stream>;

size_t Print::write(const char *text) { return print(text); }
size_t Print::print(const char *text) { return printPiece(span(text, strlen(pick(text, text, ""))), BYTES); }
size_t Print::print(const __FlashStringHelper *text) { return print((const char *)text); }
size_t Print::print(const Printable &value) { return value.printTo(*this); }
size_t Print::print(char value) { return printPiece(uint8_t(value), ONE_BYTE); }
size_t Print::print(unsigned char value, int base) { return print((unsigned long)value, base); }
size_t Print::print(int value, int base) { return print(long(value), base); }
size_t Print::print(unsigned value, int base) { return print((unsigned long)value, base); }

// In base 0, a number is written as the byte that it is.
static size_t print_integer(Print &out, uint64_t bits, uint32_t format, int base) {
  return base == 0 ? out.printPiece(uint8_t(bits), ONE_BYTE) : out.printPiece(bits, format);
}

size_t Print::print(long value, int base) {
  return print_integer(*this, signed_bits(value, base), signed_format(base), base);
}

size_t Print::print(unsigned long value, int base) {
  return print_integer(*this, value, UNSIGNED | detail(base), base);
}

size_t Print::print(long long value, int base) {
  return print_integer(*this, value, WIDE | signed_format(base), base);
}

size_t Print::print(unsigned long long value, int base) {
  return print_integer(*this, value, WIDE | UNSIGNED | detail(base), base);
}

// A board prints both infinities as "inf".
size_t Print::print(double value, int decimals) {
  return printPiece(printed_bits(pick(value == -HUGE_VAL, HUGE_VAL, value), decimals), FLOAT | detail(decimals));
}

size_t Print::print(const String &text) {
  return printPiece(span(text.buffer, text.used), text.padding ? PADDED_BYTES : BYTES);
}

size_t Print::println() { return printPiece(0, NEWLINE); }

#define DEFINE_PRINTLN(parameters, arguments) \
  size_t Print::println parameters { \
    size_t written = print arguments; \
    return written + println(); \
  }
DEFINE_PRINTLN((const char *text), (text))
DEFINE_PRINTLN((const __FlashStringHelper *text), (text))
DEFINE_PRINTLN((const String &text), (text))
DEFINE_PRINTLN((const Printable &value), (value))
DEFINE_PRINTLN((char value), (value))
DEFINE_PRINTLN((unsigned char value, int base), (value, base))
DEFINE_PRINTLN((int value, int base), (value, base))
DEFINE_PRINTLN((unsigned value, int base), (value, base))
DEFINE_PRINTLN((long value, int base), (value, base))
DEFINE_PRINTLN((unsigned long value, int base), (value, base))
DEFINE_PRINTLN((long long value, int base), (value, base))
DEFINE_PRINTLN((unsigned long long value, int base), (value, base))
DEFINE_PRINTLN((double value, int decimals), (value, decimals))

// Print, and the formatting of stdio.h and stdlib.h.
#include "core.h"

static const char *first_byte(uint64_t bits) { return (const char *)uintptr_t(bits); }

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
  default:
    for (size_t i = 0; int c = number_char(bits, format, i); i++) written += write(uint8_t(c));
    return written;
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
size_t Print::print(const char *text) { return printPiece(span(text, pick<size_t>(text, strlen(text), 0)), BYTES); }
size_t Print::print(const __FlashStringHelper *text) { return print((const char *)text); }
size_t Print::print(const Printable &value) { return value.printTo(*this); }
size_t Print::print(char value) { return printPiece(uint8_t(value), ONE_BYTE); }
size_t Print::print(unsigned char value, int base) { return print((unsigned long)value, base); }
size_t Print::print(int value, int base) { return print(long(value), base); }
size_t Print::print(unsigned value, int base) { return print((unsigned long)value, base); }
size_t Print::print(long value, int base) { return printPiece(signed_bits(value, base), signed_format(base)); }
size_t Print::print(unsigned long value, int base) { return printPiece(value, UNSIGNED | detail(base)); }
size_t Print::print(long long value, int base) { return printPiece(value, WIDE | signed_format(base)); }

size_t Print::print(unsigned long long value, int base) {
  return printPiece(value, WIDE | UNSIGNED | detail(base));
}

size_t Print::print(double value, int decimals) {
  return printPiece(float_bits(value), FLOAT | detail(decimals));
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

namespace {

// What follows a % in a format.
struct Conversion {
  uint32_t flags = 0;
  int width = 0, precision = -1, longs = 0;
  char letter;

  Conversion(const char *&format, va_list &values) {
    for (;; format++) {
      if (*format == '-') flags |= LEFT_ALIGNED;
      else if (*format == '0') flags |= ZERO_PADDED;
      else if (*format == '+') flags |= ALWAYS_SIGNED;
      else if (*format != ' ' && *format != '#') break;
    }
    width = number(format, values);
    if (width < 0) width = -width, flags |= LEFT_ALIGNED;
    if (*format == '.') precision = number(++format, values);
    for (; *format == 'l' || *format == 'h' || *format == 'z'; format++) longs += *format == 'l';
    letter = *format;
    format += letter != 0;
  }

  static int number(const char *&format, va_list &values) {
    if (*format == '*') return format++, va_arg(values, int);
    int value = 0;
    while (is_between(*format, '0', '9')) value = value * 10 + *format++ - '0';
    return value;
  }

  uint32_t layout() const { return flags | smaller(width, 255) << 16; }

  size_t print(Print &out, va_list &values) {
    switch (letter) {
    case 'd': case 'i': return integer(out, values, SIGNED | detail(10));
    case 'u': return integer(out, values, UNSIGNED | detail(10));
    case 'o': return integer(out, values, UNSIGNED | detail(8));
    case 'X': return integer(out, values, UNSIGNED | detail(16));
    case 'x': case 'p': return integer(out, values, UNSIGNED | LOWER_CASE | detail(16));
    case 'f': case 'F': case 'e': case 'E': case 'g': case 'G':
      return out.printPiece(float_bits(va_arg(values, double)),
                            FLOAT | WIDE | detail(precision < 0 ? 6 : precision) | layout());
    case 'c': return aligned(out, va_arg(values, int), ONE_BYTE);
    case 's': case 'S': {
      const char *text = va_arg(values, const char *);
      return aligned(out, span(text, strnlen(text, precision)), BYTES);
    }
    default: return letter ? out.print(letter) : 0;
    }
  }

  size_t integer(Print &out, va_list &values, uint32_t format) {
    if (precision > width) width = precision, flags = (flags & ~LEFT_ALIGNED) | ZERO_PADDED;
    if (longs > 1) return out.printPiece(va_arg(values, uint64_t), format | WIDE | layout());
    int32_t value = va_arg(values, int32_t);
    return out.printPiece(signed_bits(value, (format & KIND) == SIGNED ? 10 : 0), format | layout());
  }

  size_t aligned(Print &out, uint64_t bits, uint32_t format) {
    size_t length = piece_length(bits, format), written = 0;
    if (flags & LEFT_ALIGNED) written += out.printPiece(bits, format);
    for (int column = 0; column < width; column++) {
      written += out.printPiece(span(" ", size_t(column) >= length), BYTES);
    }
    return flags & LEFT_ALIGNED ? written : written + out.printPiece(bits, format);
  }
};

class StandardOutput final : public Piecewise<Print> {
public:
  size_t printPiece(uint64_t bits, uint32_t format) override {
    console_print(bits, format);
    return piece_length(bits, format);
  }
} standard_output;

// Keeps the buffer ended by a NUL, and counts what did not fit too.
class Buffer final : public Piecewise<Print> {
public:
  explicit Buffer(char *cells, size_t size = INT_MAX)
      : cells(size ? cells : &spare), last(size ? size - 1 : 0) {
    this->cells[0] = 0;
  }

  size_t printPiece(uint64_t bits, uint32_t format) override {
    size_t length = piece_length(bits, format), fitting = smaller(length, last - used);
    if ((format & KIND) == BYTES) {
      memmove(cells + used, first_byte(bits), fitting);
    } else if ((format & KIND) == ONE_BYTE) {
      cells[used] = bits;
    } else {
      for (size_t i = 0, longest = longest_number(format); i < longest; i++) {
        cells[used + smaller(i, fitting)] = number_char(bits, format, i);
      }
    }
    used += fitting;
    cells[used] = 0;
    return length;
  }

private:
  char *cells, spare;
  size_t last, used = 0;
};

}

size_t Print::vprintf(const char *format, va_list values) {
  size_t written = 0;
  while (*format) {
    const char *start = format;
    while (*format && *format != '%') format++;
    written += printPiece(span(start, format - start), BYTES);
    if (*format) written += Conversion(++format, values).print(*this, values);
  }
  return written;
}

#define RETURN_WITH_VALUES(call) \
  va_list values; \
  va_start(values, format); \
  int written = call; \
  va_end(values); \
  return written

size_t Print::printf(const char *format, ...) { RETURN_WITH_VALUES(vprintf(format, values)); }
int printf(const char *format, ...) { RETURN_WITH_VALUES(vprintf(format, values)); }
int sprintf(char *buffer, const char *format, ...) { RETURN_WITH_VALUES(vsprintf(buffer, format, values)); }

int snprintf(char *buffer, size_t size, const char *format, ...) {
  RETURN_WITH_VALUES(vsnprintf(buffer, size, format, values));
}

int vprintf(const char *format, va_list values) { return standard_output.vprintf(format, values); }
int vsprintf(char *buffer, const char *format, va_list values) { return Buffer(buffer).vprintf(format, values); }

int vsnprintf(char *buffer, size_t size, const char *format, va_list values) {
  return Buffer(buffer, size).vprintf(format, values);
}

int puts(const char *text) { return standard_output.println(text); }
REPLACEABLE int putchar(int c) { return console_print(c, ONE_BYTE), uint8_t(c); }

REPLACEABLE char *itoa(int value, char *buffer, int base) { return ltoa(value, buffer, base); }
REPLACEABLE char *utoa(unsigned value, char *buffer, int base) { return ultoa(value, buffer, base); }

REPLACEABLE char *ltoa(long value, char *buffer, int base) {
  Buffer(buffer).printPiece(signed_bits(value, base), signed_format(base) | LOWER_CASE);
  return buffer;
}

REPLACEABLE char *ultoa(unsigned long value, char *buffer, int base) {
  Buffer(buffer).printPiece(value, UNSIGNED | detail(base) | LOWER_CASE);
  return buffer;
}

REPLACEABLE char *dtostrf(double value, signed char width, unsigned char decimals, char *buffer) {
  uint32_t layout = width < 0 ? LEFT_ALIGNED | -width << 16 : width << 16;
  Buffer(buffer).printPiece(float_bits(value), FLOAT | WIDE | detail(decimals) | layout);
  return buffer;
}

// The printf family, and itoa and its like.
#include "number_text.h"

namespace {

// The widest field that a format word can describe.
const int MAX_WORD_WIDTH = 255;

// The smaller of two sizes. The remainder changes nothing, but lets a search see without a solver
// that the result is at most `bound`, and so which cells a write can reach.
__attribute__((noinline)) size_t at_most(size_t size, size_t bound) { return smaller(size, bound) % (bound + 1); }

// Prints a character `count` times. `most` is a bound on the count that does not depend on an input.
size_t repeat(Print &out, char c, int count, int most) {
  char run[16];
  size_t written = 0;
  for (int done = 0; done < most; done += sizeof run) {
    int size = smaller<int>(most - done, sizeof run);
    for (int i = 0; i < size; i++) run[i] = c * (done + i < count);
    written += out.printPiece(span(run, size), PADDED_BYTES);
  }
  return written;
}

// What follows a % in a format.
class Conversion {
public:
  Conversion(const char *&format, va_list &values) : values(values) {
    for (;; format++) {
      if (*format == '-') is_left_aligned = true;
      else if (*format == '0') is_zero_padded = true;
      else if (*format == '+') plus = '+';
      else if (*format == ' ') plus = plus ? plus : ' ';
      else if (*format == '#') is_alternate = true;
      else break;
    }
    width = read_number(format);
    is_left_aligned |= width < 0;
    width = pick(width < 0, -width, width);
    if (*format == '.') precision = read_number(++format);
    size = read_size(format);
    letter = *format;
    format += letter != 0;
  }

  // `written` is how much the format has printed so far.
  size_t print(Print &out, size_t written) {
    switch (letter) {
    case 'd': case 'i': return print_integer(out, SIGNED | detail(10));
    case 'u': return print_integer(out, UNSIGNED | detail(10));
    case 'b': return print_integer(out, UNSIGNED | detail(2));
    case 'o': return print_integer(out, UNSIGNED | detail(8));
    case 'X': return print_integer(out, UNSIGNED | detail(16));
    case 'p': letter = 'x', is_alternate = true; [[fallthrough]];
    case 'x': return print_integer(out, UNSIGNED | LOWER_CASE | detail(16));
    case 'f': case 'F': case 'e': case 'E': case 'g': case 'G': return print_float(out);
    case 'c': return print_aligned(out, uint8_t(va_arg(values, int)), ONE_BYTE);
    case 's': case 'S': {
      const char *text = va_arg(values, const char *);
      text = pick(text != nullptr, text, "(null)");
      return print_aligned(out, span(text, length_within(text, precision < 0 ? SIZE_MAX : precision)), BYTES);
    }
    case 'n': return store_integer(va_arg(values, void *), written, size), 0;
    default: return letter ? out.print(letter) : 0;
    }
  }

private:
  int read_number(const char *&format) {
    if (*format == '*') return format++, va_arg(values, int);
    int value = 0;
    while (is_between(*format, '0', '9')) value = smaller(value, sizeof(int) > 2 ? 9999 : 999) * 10 + *format++ - '0';
    return value;
  }

  uint64_t next_integer(bool is_signed) {
    if (size == 8) return va_arg(values, uint64_t);
    int unused_bits = 32 - 8 * size;
    uint32_t bits = (size > sizeof(int) ? va_arg(values, uint32_t) : va_arg(values, unsigned));
    bits <<= unused_bits;
    return is_signed ? uint64_t(int64_t(int32_t(bits) >> unused_bits)) : bits >> unused_bits;
  }

  size_t print_integer(Print &out, uint32_t format) {
    const bool is_signed = (format & KIND) == SIGNED;
    uint64_t bits = next_integer(is_signed);
    format |= WIDE * (size == 8);
    // avr-libc gives a sign even to an unsigned number, unless it is in another base.
    if (!is_signed && !(IS_AVR && letter == 'u')) plus = 0;
    if (precision < 0 && !is_alternate && plus != ' ' && (is_signed || !plus) && width <= MAX_WORD_WIDTH) {
      format |= LEFT_ALIGNED * is_left_aligned | ZERO_PADDED * is_zero_padded | ALWAYS_SIGNED * (plus != 0);
      return out.printPiece(bits, format | field_width(width));
    }

    bool is_negative = is_signed & (int64_t(bits) < 0), is_zero = bits == 0;
    bool has_base = is_alternate & (letter == 'x' || letter == 'X' || letter == 'b') & !is_zero;
    // The zeros that a precision asks for stand in for the digit of a 0.
    int least_digits = precision < 0 ? 1 : precision;
    NumberText text;
    text.add('0', is_alternate & (letter == 'o'));
    text.add_digits(pick(is_negative, -bits, bits), (format & ~KIND) | UNSIGNED, !is_zero);
    is_zero_padded &= precision < 0;
    const char prefix[] = {pick(is_negative, '-', plus), char('0' * has_base), char(letter * has_base)};
    return print_number(out, span(prefix, sizeof prefix), text, least_digits, true);
  }

  size_t print_float(Print &out) {
    double value = va_arg(values, double);
#ifdef __AVR__
    // The printf that an Arduino links has no floats.
    return (void)value, print_aligned(out, '?', ONE_BYTE);
#else
    NumberText text;
    bool has_digits = text.add_float(__builtin_fabs(value), letter, precision < 0 ? 6 : precision, is_alternate);
    const char sign = pick<char>((float_bits(value) >> 63) & (value == value), '-', plus);
    return print_number(out, span(&sign, 1), text, 0, has_digits);
#endif
  }

  // Prints a sign or base, zeros and digits, with blanks before or after them.
  size_t print_number(Print &out, uint64_t prefix, const NumberText &text, int least_digits, bool allows_zeros) {
    int digits = text.length(), room = width - piece_length(prefix, PADDED_BYTES) - digits;
    const bool fills_with_zeros = is_zero_padded && !is_left_aligned;
    int zeros = greater(greater(least_digits - digits, 0), room * (fills_with_zeros & allows_zeros));
    size_t written = is_left_aligned ? 0 : repeat(out, ' ', room - zeros, width);
    written += out.printPiece(prefix, PADDED_BYTES);
    written += repeat(out, '0', zeros, greater(least_digits, width * fills_with_zeros));
    written += text.print_to(out);
    return written + (is_left_aligned ? repeat(out, ' ', room - zeros, width) : 0);
  }

  size_t print_aligned(Print &out, uint64_t bits, uint32_t format) {
    int blanks = width - piece_length(bits, format);
    size_t written = is_left_aligned ? 0 : repeat(out, ' ', blanks, width);
    written += out.printPiece(bits, format);
    return written + (is_left_aligned ? repeat(out, ' ', blanks, width) : 0);
  }

  va_list &values;
  bool is_left_aligned = false, is_zero_padded = false, is_alternate = false;
  // What stands before a number that is not negative; NUL for nothing.
  char plus = 0;
  char letter;
  int width, precision = -1;
  size_t size;
};

class StandardOutput final : public Piecewise<Print> {
public:
  size_t printPiece(uint64_t bits, uint32_t format) override {
    console_print(bits, format);
    return piece_length(bits, format);
  }
} standard_output;

// Prints into an array, and counts what did not fit too. The NUL is written last, so that
// sprintf(text, "%s more", text) appends, as it does on boards.
class Buffer final : public Piecewise<Print> {
public:
  explicit Buffer(char *cells) : cells(cells) {}
  Buffer(char *cells, size_t size) : cells(size ? cells : &spare), is_limited(true), last(size ? size - 1 : 0) {}

  ~Buffer() { cells[used] = 0; }

  size_t printPiece(uint64_t bits, uint32_t format) override {
    size_t length = piece_length(bits, format);
    const char *bytes = first_byte(bits);
    if ((format & KIND) == BYTES) {
      memmove(cells + used, bytes, is_limited ? at_most(last - used, length) : length);
    } else if ((format & KIND) == PADDED_BYTES) {
      for (size_t from = 0, to = 0; from < bits >> 32; to += bytes[from++] != 0) cells[ahead(to)] = bytes[from];
    } else if ((format & KIND) == ONE_BYTE) {
      cells[used] = bits;
    } else {
      for (size_t i = 0, longest = longest_number(format); i < longest; i++) {
        cells[ahead(smaller(i, length))] = text_char(bits, format, i);
      }
    }
    used = ahead(length);
    return length;
  }

private:
  // The index that is `count` cells on, or else that of the last cell.
  size_t ahead(size_t count) const { return is_limited ? at_most(used + count, last) : used + count; }

  char *cells, spare;
  bool is_limited = false;
  size_t last = 0, used = 0;
};

}

size_t Print::vprintf(const char *format, va_list values) {
  size_t written = 0;
  while (*format) {
    const char *start = format;
    while (*format && *format != '%') format++;
    written += printPiece(span(start, format - start), BYTES);
    if (*format) written += Conversion(++format, values).print(*this, written);
  }
  return written;
}

size_t Print::printf(const char *format, ...) { RETURN_WITH_VALUES(vprintf(format, values)); }
int printf(const char *format, ...) { RETURN_WITH_VALUES(vprintf(format, values)); }
int sprintf(char *buffer, const char *format, ...) { RETURN_WITH_VALUES(vsprintf(buffer, format, values)); }

int snprintf(char *buffer, size_t size, const char *format, ...) {
  RETURN_WITH_VALUES(vsnprintf(buffer, size, format, values));
}

static FILE console;
FILE *whatif_streams[3] = {&console, &console, &console};

int print_to_console(const char *format, va_list values) { return standard_output.vprintf(format, values); }

int vprintf(const char *format, va_list values) {
  return stdout && stdout->print ? stdout->print(stdout, format, values) : print_to_console(format, values);
}

int vsprintf(char *buffer, const char *format, va_list values) { return Buffer(buffer).vprintf(format, values); }

int vsnprintf(char *buffer, size_t size, const char *format, va_list values) {
  return Buffer(buffer, size).vprintf(format, values);
}

int puts(const char *text) { return standard_output.println(text); }
REPLACEABLE int putchar(int c) { return console_print(c, ONE_BYTE), uint8_t(c); }

REPLACEABLE char *itoa(int value, char *buffer, int base) { return ltoa(in_base(value, base), buffer, base); }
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
  uint32_t layout = width < 0 ? LEFT_ALIGNED | field_width(-width) : field_width(width);
  Buffer(buffer).printPiece(text_bits(value, decimals), FLOAT | WIDE | detail(decimals) | layout);
  return buffer;
}

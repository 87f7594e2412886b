#pragma once

#include <WString.h>

#define BIN 2
#define OCT 8
#define DEC 10
#define HEX 16

class Print;

class Printable {
public:
  virtual size_t printTo(Print &out) const = 0;
};

class Print {
public:
  virtual size_t write(uint8_t value) = 0;
  virtual size_t write(const uint8_t *bytes, size_t size);
  size_t write(const char *bytes, size_t size) { return write((const uint8_t *)bytes, size); }
  size_t write(const char *text);
  virtual int availableForWrite() { return 0; }
  virtual void flush() {}
  int getWriteError() { return writeError; }
  void clearWriteError() { writeError = 0; }

#define WHATIF_PRINTS(name) \
  size_t name(const char *text); \
  size_t name(const __FlashStringHelper *text); \
  size_t name(const String &text); \
  size_t name(const Printable &value); \
  size_t name(char value); \
  size_t name(unsigned char value, int base = DEC); \
  size_t name(int value, int base = DEC); \
  size_t name(unsigned value, int base = DEC); \
  size_t name(long value, int base = DEC); \
  size_t name(unsigned long value, int base = DEC); \
  size_t name(long long value, int base = DEC); \
  size_t name(unsigned long long value, int base = DEC); \
  size_t name(double value, int decimals = 2);
  WHATIF_PRINTS(print)
  WHATIF_PRINTS(println)
#undef WHATIF_PRINTS
  size_t println();
#ifdef WHATIF_ARCHITECTURE_ESP32
  size_t print(const struct tm *date, const char *format = nullptr);
  size_t println(const struct tm *date, const char *format = nullptr);
#endif
  size_t printf(const char *format, ...);
  size_t vprintf(const char *format, va_list values);

  // Prints a piece as whatif/format.h describes it. The core's own classes hand it to a primitive
  // whole, since passing it to `write` byte by byte forks on its length.
  virtual size_t printPiece(uint64_t bits, uint32_t format);

protected:
  void setWriteError(int error = 1) { writeError = error; }

private:
  int writeError = 0;
};

namespace whatif {

// A Print or Stream whose output all goes through printPiece.
template <class Base> class Piecewise : public Base {
public:
  using Base::write;
  size_t write(uint8_t value) override;
  size_t write(const uint8_t *bytes, size_t size) override;
  size_t write(int value) { return write(uint8_t(value)); }
  size_t write(unsigned value) { return write(uint8_t(value)); }
  size_t write(long value) { return write(uint8_t(value)); }
  size_t write(unsigned long value) { return write(uint8_t(value)); }
};

}

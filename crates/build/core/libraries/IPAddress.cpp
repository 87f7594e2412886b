#include "../fallback/IPAddress.h"

const IPAddress INADDR_NONE;

IPAddress::operator uint32_t() const { return __builtin_bit_cast(uint32_t, bytes); }

bool IPAddress::fromString(const char *text) {
  for (int index = 0; index < 4; index++, text++) {
    if (!isdigit(*text)) return false;
    unsigned value = 0;
    while (isdigit(*text) && value <= 255) value = value * 10 + (*text++ - '0');
    if (value > 255 || *text != (index < 3 ? '.' : 0)) return false;
    bytes[index] = value;
  }
  return true;
}

String IPAddress::toString() const { return String(bytes[0]) + '.' + bytes[1] + '.' + bytes[2] + '.' + bytes[3]; }

size_t IPAddress::printTo(Print &out) const {
  size_t written = out.print(bytes[0]);
  for (int index = 1; index < 4; index++) {
    written += out.print('.');
    written += out.print(bytes[index]);
  }
  return written;
}

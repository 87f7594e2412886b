#include "TM1637Display.h"

#include "core.h"
#include "part.h"

void TM1637Display::setBrightness(uint8_t, bool isOn) { this->isOn = isOn; }

void TM1637Display::setSegments(const uint8_t segments[], uint8_t length, uint8_t position) {
  position &= 3;
  memcpy(cells + position, segments, smaller<size_t>(length, sizeof cells - position));
  part::TM1637Display_digits(this, cells, sizeof cells * isOn);
}

void TM1637Display::clear() { setSegments((const uint8_t *)"\0\0\0"); }

void TM1637Display::showNumberDec(int number, bool hasZeros, uint8_t length, uint8_t position) {
  showNumberDecEx(number, 0, hasZeros, length, position);
}

void TM1637Display::showNumberDecEx(int number, uint8_t dots, bool hasZeros, uint8_t length, uint8_t position) {
  showNumberBaseEx(pick(number < 0, -10, 10), pick(number < 0, 0U - number, 0U + number), dots, hasZeros, length, position);
}

void TM1637Display::showNumberHexEx(uint16_t number, uint8_t dots, bool hasZeros, uint8_t length, uint8_t position) {
  showNumberBaseEx(16, number, dots, hasZeros, length, position);
}

// The minus stands before the first digit. What does not fit is cut off at the left.
void TM1637Display::showNumberBaseEx(int8_t base, uint16_t number, uint8_t dots, bool hasZeros, uint8_t length,
                                     uint8_t position) {
  uint8_t digits[sizeof cells];
  uint32_t radix = greater<int>(base, -base), rest = number;
  bool needsMinus = base < 0;
  length = smaller<uint8_t>(length, sizeof digits);
  for (int at = length - 1; at >= 0; at--, rest /= radix) {
    bool isPadding = (rest == 0) & (at != length - 1);
    int shape = select(isPadding & !hasZeros, 0, encodeDigit(rest % radix));
    digits[at] = select(isPadding & needsMinus, SEG_G, shape) | (dots << at & SEG_DP);
    needsMinus &= !isPadding;
  }
  setSegments(digits, length, position);
}

uint8_t TM1637Display::encodeDigit(uint8_t digit) {
  const uint64_t UP_TO_7 = 0x077d6d664f5b063f, FROM_8 = 0x71795e397c776f7f;
  return pick(digit & 8, FROM_8, UP_TO_7) >> 8 * (digit & 7);
}

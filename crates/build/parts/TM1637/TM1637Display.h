// Stands in for Avishay Orpaz's TM1637 library.
#pragma once
#define __TM1637DISPLAY__

#include <Arduino.h>

#define SEG_A 0x01
#define SEG_B 0x02
#define SEG_C 0x04
#define SEG_D 0x08
#define SEG_E 0x10
#define SEG_F 0x20
#define SEG_G 0x40
#define SEG_DP 0x80
#define DEFAULT_BIT_DELAY 100

class TM1637Display {
public:
  constexpr TM1637Display(uint8_t, uint8_t, unsigned = DEFAULT_BIT_DELAY) {}
  // It takes effect with the next digits. Until it is called, the display stays dark.
  void setBrightness(uint8_t brightness, bool isOn = true);
  void setSegments(const uint8_t segments[], uint8_t length = 4, uint8_t position = 0);
  void clear();
  void showNumberDec(int number, bool hasZeros = false, uint8_t length = 4, uint8_t position = 0);
  void showNumberDecEx(int number, uint8_t dots = 0, bool hasZeros = false, uint8_t length = 4, uint8_t position = 0);
  void showNumberHexEx(uint16_t number, uint8_t dots = 0, bool hasZeros = false, uint8_t length = 4, uint8_t position = 0);
  static uint8_t encodeDigit(uint8_t digit);

protected:
  // A negative base stands for a negative number.
  void showNumberBaseEx(int8_t base, uint16_t number, uint8_t dots = 0, bool hasZeros = false, uint8_t length = 4,
                        uint8_t position = 0);

private:
  uint8_t cells[6] = {};
  bool isOn = false;
};

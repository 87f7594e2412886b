#pragma once

#include <Arduino.h>

#ifdef WHATIF_LARGE_BOARD
#define E2END 4095
#elif !defined(E2END)
#define E2END 1023
#endif

// What a cell holds before the sketch writes it is an input.
class EEPROMClass {
public:
  struct Cell {
    int index;
    operator uint8_t() const { return read(index); }
    Cell &operator=(uint8_t value) { return write(index, value), *this; }
    Cell &operator=(const Cell &other) { return *this = uint8_t(other); }
    Cell &operator+=(uint8_t value) { return *this = uint8_t(*this + value); }
    Cell &operator-=(uint8_t value) { return *this = uint8_t(*this - value); }
    Cell &operator&=(uint8_t value) { return *this = uint8_t(*this & value); }
    Cell &operator|=(uint8_t value) { return *this = uint8_t(*this | value); }
    Cell &operator++() { return *this += 1; }
    uint8_t operator++(int) { return ++*this - 1; }
    Cell &update(uint8_t value) { return *this = value; }
  };

  static uint8_t read(int index);
  static void write(int index, uint8_t value);
  static void update(int index, uint8_t value) { write(index, value); }
  static uint16_t length() { return E2END + 1; }
  static bool begin(size_t = 0) { return true; }
  static bool commit() { return true; }
  static void end() {}
  Cell operator[](int index) { return {index}; }

#ifdef WHATIF_ARCHITECTURE_ESP32
#define WHATIF_TYPED(name, Type) \
  static Type read##name(int index) { \
    Type value; \
    return get(index, value); \
  } \
  static size_t write##name(int index, Type value) { return put(index, value), sizeof value; }
  WHATIF_TYPED(Byte, uint8_t) WHATIF_TYPED(Char, int8_t) WHATIF_TYPED(UChar, uint8_t)
  WHATIF_TYPED(Short, int16_t) WHATIF_TYPED(UShort, uint16_t) WHATIF_TYPED(Int, int32_t)
  WHATIF_TYPED(UInt, uint32_t) WHATIF_TYPED(Long, int32_t) WHATIF_TYPED(ULong, uint32_t)
  WHATIF_TYPED(Float, float) WHATIF_TYPED(Double, double) WHATIF_TYPED(Bool, bool)
#undef WHATIF_TYPED

  static String readString(int index) {
    String text;
    for (char next; index <= E2END && (next = read(index)); index++) text += next;
    return text;
  }

  static size_t writeString(int index, const String &text) {
    for (size_t at = 0; at <= text.length(); at++) write(index + at, text[at]);
    return text.length();
  }
#endif

  template <class T> static T &get(int index, T &value) {
    for (size_t i = 0; i < sizeof value; i++) ((uint8_t *)&value)[i] = read(index + i);
    return value;
  }

  template <class T> static const T &put(int index, const T &value) {
    for (size_t i = 0; i < sizeof value; i++) write(index + i, ((const uint8_t *)&value)[i]);
    return value;
  }
};

extern EEPROMClass EEPROM;

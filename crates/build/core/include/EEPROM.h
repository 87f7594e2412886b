#pragma once

#include <Arduino.h>

#define E2END 1023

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
  Cell operator[](int index) { return {index}; }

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

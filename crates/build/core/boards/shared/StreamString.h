#pragma once

#include <Arduino.h>

// A String that can be printed to and read from.
class StreamString : public String, public Stream {
public:
  using Print::write;
  size_t write(uint8_t value) override { return concat(char(value)); }
  size_t write(const uint8_t *bytes, size_t size) override { return concat((const char *)bytes, size) ? size : 0; }

  int available() override { return length(); }
  int peek() override { return length() ? uint8_t(charAt(0)) : -1; }
  int read() override {
    int next = peek();
    return remove(0, 1), next;
  }
};

#pragma once
#define SoftwareSerial_h

#include <Arduino.h>

#define _SS_MAX_RX_BUFF 64

// One more serial port. The first that a sketch makes is number 4, the next 5, and so on.
class SoftwareSerial : public HardwareSerial {
public:
  SoftwareSerial(uint8_t receivePin = 0, uint8_t transmitPin = 0, bool isInverted = false);
  template <class... Settings> void begin(long baud, Settings...) { this->baud = baud, listen(); }
  void end() { stopListening(); }

  // On an AVR, only one port receives at a time. Each tells whether it changed anything.
  bool listen();
  bool stopListening();
  bool isListening();
  bool overflow() { return false; }

  int available() override;
  int read() override;

private:
  uint32_t baud = 0;
};

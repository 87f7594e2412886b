// Stands in for the SimpleDHT library.
#pragma once

#include <Arduino.h>

#define SimpleDHTErrDuration(error) (((error) & 0xff00) >> 8)
#define SimpleDHTErrCode(error) ((error) & 0x00ff)

enum {
  SimpleDHTErrSuccess = 0,
  SimpleDHTErrStartLow = 16,
  SimpleDHTErrStartHigh,
  SimpleDHTErrDataLow,
  SimpleDHTErrDataRead,
  SimpleDHTErrDataEOF,
  SimpleDHTErrDataChecksum,
  SimpleDHTErrZeroSamples,
  SimpleDHTErrNoPin,
  SimpleDHTErrPinMode,
};

class SimpleDHT {
public:
  void setPin(int pin);
  int setPinInputMode(uint8_t mode);
  int read(byte *temperature, byte *humidity, byte bits[40]);
  int read(int pin, byte *temperature, byte *humidity, byte bits[40]);
  int read2(float *temperature, float *humidity, byte bits[40]);
  int read2(int pin, float *temperature, float *humidity, byte bits[40]);

protected:
  SimpleDHT(int pin, bool isWhole);

private:
  // A board's driver reads the first two.
  int8_t pin;
  uint8_t model;
  // A DHT11 gives whole degrees and per cent.
  bool isWhole;
};

class SimpleDHT11 : public SimpleDHT {
public:
  SimpleDHT11(int pin = -1);
};

class SimpleDHT22 : public SimpleDHT {
public:
  SimpleDHT22(int pin = -1);
};

#include "SimpleDHT.h"

#include "part.h"

SimpleDHT::SimpleDHT(int pin, bool isWhole) : pin(pin), model(isWhole ? 11 : 22), isWhole(isWhole) {}
SimpleDHT11::SimpleDHT11(int pin) : SimpleDHT(pin, true) {}
SimpleDHT22::SimpleDHT22(int pin) : SimpleDHT(pin, false) {}

void SimpleDHT::setPin(int pin) { this->pin = pin; }

int SimpleDHT::setPinInputMode(uint8_t mode) {
  return mode == INPUT || mode == INPUT_PULLUP ? SimpleDHTErrSuccess : SimpleDHTErrPinMode;
}

// The 40 bits that the sensor would have sent: humidity, temperature and their checksum.
static void encode(byte bits[40], uint16_t humidity, uint16_t temperature) {
  byte bytes[5] = {highByte(humidity), lowByte(humidity), highByte(temperature), lowByte(temperature)};
  bytes[4] = bytes[0] + bytes[1] + bytes[2] + bytes[3];
  for (int i = 0; i < 40; i++) bits[i] = bytes[i / 8] >> (7 - i % 8) & 1;
}

int SimpleDHT::read2(float *temperature, float *humidity, byte bits[40]) {
  if (pin == -1) return SimpleDHTErrNoPin;
  if (int error = part::SimpleDHT_read(this)) return error;
  float t = part::SimpleDHT_temperature(this, isWhole ? 0 : -40, isWhole ? 60 : 80);
  float h = part::SimpleDHT_humidity(this, isWhole ? 5 : 0, isWhole ? 95 : 100);
  if (isWhole) t = __builtin_floorf(t), h = __builtin_floorf(h);
  float scale = isWhole ? 256 : 10;
  uint16_t size = __builtin_fabsf(t) * scale + 0.5f, sign = uint16_t(t < 0) << 15;
  if (bits) encode(bits, h * scale + 0.5f, size | sign);
  if (temperature) *temperature = t;
  if (humidity) *humidity = h;
  return SimpleDHTErrSuccess;
}

int SimpleDHT::read(byte *temperature, byte *humidity, byte bits[40]) {
  float t = 0, h = 0;
  if (int error = read2(&t, &h, bits)) return error;
  if (temperature) *temperature = int(t);
  if (humidity) *humidity = int(h);
  return SimpleDHTErrSuccess;
}

int SimpleDHT::read(int pin, byte *temperature, byte *humidity, byte bits[40]) {
  return setPin(pin), read(temperature, humidity, bits);
}

int SimpleDHT::read2(int pin, float *temperature, float *humidity, byte bits[40]) {
  return setPin(pin), read2(temperature, humidity, bits);
}

#include "DallasTemperature.h"

#include <whatif/drivers.h>

#include "part.h"

using whatif::select;
typedef DallasTemperature Dallas;

Dallas::DallasTemperature(OneWire *bus, uint8_t) {
  setOneWire(bus);
  for (auto &alarm : alarms) alarm[0] = 75, alarm[1] = 70;
}

void Dallas::setOneWire(OneWire *bus) {
  this->bus = bus;
  if (bus) pin = bus->pin;
}

void Dallas::setPullupPin(uint8_t) {}
void Dallas::begin() { setOneWire(bus), isCounted = false; }

// The library counts in `begin`. Here that waits until a sketch asks, as most never do.
uint8_t Dallas::getDeviceCount() {
  if (!isCounted) count = part::DallasTemperature_getDeviceCount(this), isCounted = true;
  return count;
}

uint8_t Dallas::getDS18Count() { return getDeviceCount(); }

bool Dallas::getAddress(uint8_t *address, uint8_t index) {
  if (isCounted ? index >= count : !part::DallasTemperature_getAddress(this, index)) return false;
  whatif::oneWireAddress(address, DS18B20MODEL, index);
  return true;
}

uint8_t Dallas::indexOf(const uint8_t *address) {
  DeviceAddress made;
  whatif::oneWireAddress(made, address[0], address[1]);
  if (memcmp(made, address, sizeof made) == 0) return address[1] % MOST;
  for (uint8_t i = 0; i < speltCount; i++) {
    if ((spelt[i][7] == address[7]) & (spelt[i][1] == address[1])) return i;
  }
  if (speltCount < MOST) memcpy(spelt[speltCount++], address, sizeof made);
  return speltCount - 1;
}

bool Dallas::validAddress(const uint8_t *address) { return OneWire::crc8(address, 7) == address[7]; }

bool Dallas::validFamily(const uint8_t *address) {
  uint8_t family = address[0];
  return (family == DS18S20MODEL) | (family == DS18B20MODEL) | (family == DS1822MODEL) |
         (family == DS1825MODEL) | (family == DS28EA00MODEL);
}

bool Dallas::isConnected(const uint8_t *address) {
  return address[0] && part::DallasTemperature_isConnected(this, indexOf(address));
}

bool Dallas::isParasitePowerMode() { return part::DallasTemperature_isParasitePowerMode(this); }
bool Dallas::readPowerSupply(const uint8_t *) { return isParasitePowerMode(); }

uint8_t Dallas::getResolution() { return bits; }
uint8_t Dallas::getResolution(const uint8_t *address) { return address[0] ? bits : 0; }
void Dallas::setResolution(uint8_t bits) { this->bits = constrain(bits, 9, 12); }

bool Dallas::setResolution(const uint8_t *address, uint8_t bits, bool) {
  if (address[0]) setResolution(bits);
  return address[0];
}

void Dallas::setWaitForConversion(bool waits) { this->waits = waits; }
bool Dallas::getWaitForConversion() { return waits; }
void Dallas::setCheckForConversion(bool checks) { this->checks = checks; }
bool Dallas::getCheckForConversion() { return checks; }
void Dallas::setAutoSaveScratchPad(bool saves) { this->saves = saves; }
bool Dallas::getAutoSaveScratchPad() { return saves; }

uint16_t Dallas::millisToWaitForConversion(uint8_t bits) {
  return select(bits == 9, 94, select(bits == 10, 188, select(bits == 11, 375, 750)));
}

uint16_t Dallas::millisToWaitForConversion() { return millisToWaitForConversion(bits); }
void Dallas::blockTillConversionComplete(uint8_t bits, unsigned long) { delay(millisToWaitForConversion(bits)); }

// The time stamp is left at 0, since reading the clock would be one more input.
Dallas::request_t Dallas::requestTemperatures() {
  whatif_driver_step(this, whatif::START_CONVERSION, bits);
  if (waits) blockTillConversionComplete(bits);
  return {true, 0};
}

Dallas::request_t Dallas::requestTemperaturesByAddress(const uint8_t *address) {
  return isConnected(address) ? requestTemperatures() : request_t{false, 0};
}

Dallas::request_t Dallas::requestTemperaturesByIndex(uint8_t index) {
  return part::DallasTemperature_isConnected(this, index) ? requestTemperatures() : request_t{false, 0};
}

bool Dallas::isConversionComplete() { return part::DallasTemperature_isConversionComplete(this); }

float Dallas::getTempCByIndex(uint8_t index) { return part::DallasTemperature_getTempCByIndex(this, index); }

// An address of zeros is one that `getAddress` has not filled.
float Dallas::getTempC(const uint8_t *address, byte) {
  return address[0] ? part::DallasTemperature_getTempC(this, indexOf(address)) : DEVICE_DISCONNECTED_C;
}

static float inFahrenheit(float celsius) {
  return select(celsius == DEVICE_DISCONNECTED_C, float(DEVICE_DISCONNECTED_F), Dallas::toFahrenheit(celsius));
}

float Dallas::getTempF(const uint8_t *address) { return inFahrenheit(getTempC(address)); }
float Dallas::getTempFByIndex(uint8_t index) { return inFahrenheit(getTempCByIndex(index)); }

int32_t Dallas::getTemp(const uint8_t *address, byte) {
  return max(long(getTempC(address) * 128), long(DEVICE_DISCONNECTED_RAW));
}

void Dallas::setHighAlarmTemp(const uint8_t *address, int8_t celsius) {
  alarms[indexOf(address)][0] = constrain(celsius, -55, 125);
}

void Dallas::setLowAlarmTemp(const uint8_t *address, int8_t celsius) {
  alarms[indexOf(address)][1] = constrain(celsius, -55, 125);
}

int8_t Dallas::getHighAlarmTemp(const uint8_t *address) { return alarms[indexOf(address)][0]; }
int8_t Dallas::getLowAlarmTemp(const uint8_t *address) { return alarms[indexOf(address)][1]; }

bool Dallas::hasAlarm(const uint8_t *address) {
  int whole = __builtin_floorf(getTempC(address));
  bool isOutside = (whole >= getHighAlarmTemp(address)) | (whole <= getLowAlarmTemp(address));
  return isOutside & (whole != DEVICE_DISCONNECTED_C);
}

void Dallas::resetAlarmSearch() { nextAlarm = 0; }

bool Dallas::alarmSearch(uint8_t *address) {
  while (nextAlarm < getDeviceCount()) {
    if (getAddress(address, nextAlarm++) && hasAlarm(address)) return true;
  }
  return false;
}

bool Dallas::hasAlarm() {
  DeviceAddress address;
  return resetAlarmSearch(), alarmSearch(address);
}

void Dallas::setAlarmHandler(AlarmHandler *handler) { this->handler = handler; }
bool Dallas::hasAlarmHandler() { return handler; }

void Dallas::processAlarms() {
  DeviceAddress address;
  for (resetAlarmSearch(); handler && alarmSearch(address);) handler(address);
}

void Dallas::setUserDataByIndex(uint8_t index, int16_t data) {
  alarms[index % MOST][0] = data >> 8, alarms[index % MOST][1] = data;
}

int16_t Dallas::getUserDataByIndex(uint8_t index) {
  return makeWord(alarms[index % MOST][0], alarms[index % MOST][1]);
}

void Dallas::setUserData(const uint8_t *address, int16_t data) { setUserDataByIndex(indexOf(address), data); }
int16_t Dallas::getUserData(const uint8_t *address) { return getUserDataByIndex(indexOf(address)); }

float Dallas::toFahrenheit(float celsius) { return celsius * 1.8f + 32; }
float Dallas::toCelsius(float fahrenheit) { return (fahrenheit - 32) * 0.555555556f; }
int16_t Dallas::celsiusToRaw(float celsius) { return celsius * 128; }
float Dallas::rawToFahrenheit(int32_t raw) { return inFahrenheit(rawToCelsius(raw)); }

float Dallas::rawToCelsius(int32_t raw) {
  return select(raw <= DEVICE_DISCONNECTED_RAW, float(DEVICE_DISCONNECTED_C), raw / 128.0f);
}

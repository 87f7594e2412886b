// Stands in for the DallasTemperature library, with DS18B20s on its bus.
#pragma once
#define DallasTemperature_h

#include <OneWire.h>

#define DALLASTEMPLIBVERSION "4.0.5"
#define DS18S20MODEL 0x10
#define DS18B20MODEL 0x28
#define DS1822MODEL 0x22
#define DS1825MODEL 0x3B
#define DS28EA00MODEL 0x42
#define DEVICE_DISCONNECTED_C -127
#define DEVICE_DISCONNECTED_F -196.6
#define DEVICE_DISCONNECTED_RAW -7040
#define DEVICE_FAULT_OPEN_C -254
#define DEVICE_FAULT_SHORTGND_C -253
#define DEVICE_FAULT_SHORTVDD_C -252

typedef uint8_t DeviceAddress[8];

class DallasTemperature {
public:
  struct request_t {
    bool result;
    unsigned long timestamp;
    operator bool() { return result; }
  };
  typedef void AlarmHandler(const uint8_t *);

  DallasTemperature(OneWire *bus = nullptr, uint8_t pullUpPin = 0);
  void setOneWire(OneWire *bus);
  void setPullupPin(uint8_t pin);
  void begin();
  uint8_t getDeviceCount();
  uint8_t getDS18Count();
  bool getAddress(uint8_t *address, uint8_t index);
  bool validAddress(const uint8_t *address);
  bool validFamily(const uint8_t *address);
  bool isConnected(const uint8_t *address);
  bool isParasitePowerMode();
  bool readPowerSupply(const uint8_t *address = nullptr);

  uint8_t getResolution();
  uint8_t getResolution(const uint8_t *address);
  void setResolution(uint8_t bits);
  bool setResolution(const uint8_t *address, uint8_t bits, bool = false);
  void setWaitForConversion(bool waits);
  bool getWaitForConversion();
  void setCheckForConversion(bool checks);
  bool getCheckForConversion();
  void setAutoSaveScratchPad(bool saves);
  bool getAutoSaveScratchPad();
  static uint16_t millisToWaitForConversion(uint8_t bits);
  uint16_t millisToWaitForConversion();

  request_t requestTemperatures();
  request_t requestTemperaturesByAddress(const uint8_t *address);
  request_t requestTemperaturesByIndex(uint8_t index);
  bool isConversionComplete();
  void blockTillConversionComplete(uint8_t bits, unsigned long = 0);
  int32_t getTemp(const uint8_t *address, byte retries = 0);
  float getTempC(const uint8_t *address, byte retries = 0);
  float getTempF(const uint8_t *address);
  float getTempCByIndex(uint8_t index);
  float getTempFByIndex(uint8_t index);

  void setHighAlarmTemp(const uint8_t *address, int8_t celsius);
  void setLowAlarmTemp(const uint8_t *address, int8_t celsius);
  int8_t getHighAlarmTemp(const uint8_t *address);
  int8_t getLowAlarmTemp(const uint8_t *address);
  bool hasAlarm(const uint8_t *address);
  bool hasAlarm();
  void resetAlarmSearch();
  bool alarmSearch(uint8_t *address);
  void setAlarmHandler(AlarmHandler *handler);
  bool hasAlarmHandler();
  void processAlarms();
  void setUserData(const uint8_t *address, int16_t data);
  void setUserDataByIndex(uint8_t index, int16_t data);
  int16_t getUserData(const uint8_t *address);
  int16_t getUserDataByIndex(uint8_t index);

  static float toFahrenheit(float celsius);
  static float toCelsius(float fahrenheit);
  static float rawToCelsius(int32_t raw);
  static float rawToFahrenheit(int32_t raw);
  static int16_t celsiusToRaw(float celsius);

private:
  static const uint8_t MOST = 8;
  uint8_t indexOf(const uint8_t *address);

  // A board's driver reads these, so they come first. The addresses are those that are spelt out.
  uint8_t pin = 255, speltCount = 0;
  DeviceAddress spelt[MOST] = {};
  OneWire *bus;
  // The high alarm and then the low one, which double as user data.
  int8_t alarms[MOST][2];
  uint8_t count = 0, bits = 12, nextAlarm = 0;
  bool isCounted = false, waits = true, checks = true, saves = true;
  AlarmHandler *handler = nullptr;
};

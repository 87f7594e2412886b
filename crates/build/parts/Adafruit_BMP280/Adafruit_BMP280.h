// Stands in for Adafruit's BMP280 library.
#pragma once

#include <Adafruit_Sensor.h>
#include <SPI.h>
#include <Wire.h>

#define BMP280_ADDRESS 0x77
#define BMP280_ADDRESS_ALT 0x76
#define BMP280_CHIPID 0x58

class Adafruit_BMP280 {
public:
  enum sensor_sampling { SAMPLING_NONE, SAMPLING_X1, SAMPLING_X2, SAMPLING_X4, SAMPLING_X8, SAMPLING_X16 };
  enum sensor_mode { MODE_SLEEP, MODE_FORCED, MODE_NORMAL = 3, MODE_SOFT_RESET_CODE = 0xB6 };
  enum sensor_filter { FILTER_OFF, FILTER_X2, FILTER_X4, FILTER_X8, FILTER_X16 };
  enum standby_duration {
    STANDBY_MS_1, STANDBY_MS_63, STANDBY_MS_125, STANDBY_MS_250,
    STANDBY_MS_500, STANDBY_MS_1000, STANDBY_MS_2000, STANDBY_MS_4000,
  };

  Adafruit_BMP280(TwoWire *bus = nullptr);
  Adafruit_BMP280(int8_t selectPin, SPIClass *bus = nullptr);
  Adafruit_BMP280(int8_t selectPin, int8_t outPin, int8_t inPin, int8_t clockPin);
  bool begin(uint8_t address = BMP280_ADDRESS, uint8_t chip = BMP280_CHIPID);
  void reset();
  uint8_t getStatus();
  uint8_t sensorID();
  void setSampling(sensor_mode mode = MODE_NORMAL, sensor_sampling = SAMPLING_X16,
                   sensor_sampling = SAMPLING_X16, sensor_filter = FILTER_OFF,
                   standby_duration = STANDBY_MS_1);
  bool takeForcedMeasurement();
  float readTemperature();
  float readPressure();
  float readAltitude(float seaLevelHectopascals = 1013.25);
  float seaLevelForAltitude(float metres, float pressure);
  float waterBoilingPoint(float hectopascals);
  Adafruit_Sensor *getTemperatureSensor();
  Adafruit_Sensor *getPressureSensor();

private:
  uint8_t chip = 0;
  bool isForced = false;
  Adafruit_Sensor *sensors[2] = {};
};

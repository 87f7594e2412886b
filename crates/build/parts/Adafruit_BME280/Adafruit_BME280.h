// Stands in for Adafruit's BME280 library.
#pragma once

#include <Adafruit_Sensor.h>
#include <SPI.h>
#include <Wire.h>

#define BME280_ADDRESS 0x77
#define BME280_ADDRESS_ALTERNATE 0x76

class Adafruit_BME280 {
public:
  enum sensor_sampling { SAMPLING_NONE, SAMPLING_X1, SAMPLING_X2, SAMPLING_X4, SAMPLING_X8, SAMPLING_X16 };
  enum sensor_mode { MODE_SLEEP, MODE_FORCED, MODE_NORMAL = 3 };
  enum sensor_filter { FILTER_OFF, FILTER_X2, FILTER_X4, FILTER_X8, FILTER_X16 };
  enum standby_duration {
    STANDBY_MS_0_5, STANDBY_MS_62_5, STANDBY_MS_125, STANDBY_MS_250,
    STANDBY_MS_500, STANDBY_MS_1000, STANDBY_MS_10, STANDBY_MS_20,
  };

  Adafruit_BME280();
  Adafruit_BME280(int8_t selectPin, SPIClass *bus = nullptr);
  Adafruit_BME280(int8_t selectPin, int8_t outPin, int8_t inPin, int8_t clockPin);
  bool begin(uint8_t address = BME280_ADDRESS, TwoWire *bus = nullptr);
  bool init();
  uint32_t sensorID();
  void setSampling(sensor_mode mode = MODE_NORMAL, sensor_sampling temperature = SAMPLING_X16,
                   sensor_sampling pressure = SAMPLING_X16, sensor_sampling humidity = SAMPLING_X16,
                   sensor_filter = FILTER_OFF, standby_duration = STANDBY_MS_0_5);
  bool takeForcedMeasurement();
  float readTemperature();
  float readPressure();
  float readHumidity();
  float readAltitude(float seaLevelHectopascals);
  float seaLevelForAltitude(float metres, float pressure);
  float getTemperatureCompensation();
  void setTemperatureCompensation(float celsius);
  Adafruit_Sensor *getTemperatureSensor();
  Adafruit_Sensor *getPressureSensor();
  Adafruit_Sensor *getHumiditySensor();

private:
  bool isFound = false, isForced = false;
  bool hasTemperature = true, hasPressure = true, hasHumidity = true;
  float compensation = 0;
  Adafruit_Sensor *sensors[3] = {};
};

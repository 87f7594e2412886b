// A DHT behind Adafruit's unified sensor interface.
#pragma once

#include <Adafruit_Sensor.h>

#include "DHT.h"

#define DHT_SENSOR_VERSION 1

class DHT_Unified : private DHT {
public:
  DHT_Unified(uint8_t pin, uint8_t type, uint8_t count = 6, int32_t temperatureId = -1,
              int32_t humidityId = -1);
  void begin();

  class Sensor : public Adafruit_Sensor {
  public:
    Sensor(DHT_Unified *owner, int32_t id, sensors_type_t kind);
    bool getEvent(sensors_event_t *event) override;
    void getSensor(sensor_t *sensor) override;

  private:
    DHT_Unified *owner;
    int32_t id;
    sensors_type_t kind;
  };
  typedef Sensor Temperature, Humidity;

  Temperature temperature();
  Humidity humidity();

private:
  int32_t temperatureId, humidityId;
};

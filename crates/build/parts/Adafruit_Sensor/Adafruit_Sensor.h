// Stands in for Adafruit's unified sensor interface, which other parts and libraries build on.
#pragma once
#define _ADAFRUIT_SENSOR_H

#include <Arduino.h>

#define SENSORS_GRAVITY_EARTH 9.80665F
#define SENSORS_GRAVITY_MOON 1.6F
#define SENSORS_GRAVITY_SUN 275.0F
#define SENSORS_GRAVITY_STANDARD SENSORS_GRAVITY_EARTH
#define SENSORS_MAGFIELD_EARTH_MAX 60.0F
#define SENSORS_MAGFIELD_EARTH_MIN 30.0F
#define SENSORS_PRESSURE_SEALEVELHPA 1013.25F
#define SENSORS_DPS_TO_RADS 0.017453293F
#define SENSORS_RADS_TO_DPS 57.29577793F
#define SENSORS_GAUSS_TO_MICROTESLA 100

enum sensors_type_t {
  SENSOR_TYPE_ACCELEROMETER = 1,
  SENSOR_TYPE_MAGNETIC_FIELD,
  SENSOR_TYPE_ORIENTATION,
  SENSOR_TYPE_GYROSCOPE,
  SENSOR_TYPE_LIGHT,
  SENSOR_TYPE_PRESSURE,
  SENSOR_TYPE_PROXIMITY = 8,
  SENSOR_TYPE_GRAVITY,
  SENSOR_TYPE_LINEAR_ACCELERATION,
  SENSOR_TYPE_ROTATION_VECTOR,
  SENSOR_TYPE_RELATIVE_HUMIDITY,
  SENSOR_TYPE_AMBIENT_TEMPERATURE,
  SENSOR_TYPE_OBJECT_TEMPERATURE,
  SENSOR_TYPE_VOLTAGE,
  SENSOR_TYPE_CURRENT,
  SENSOR_TYPE_COLOR,
  SENSOR_TYPE_TVOC,
  SENSOR_TYPE_VOC_INDEX,
  SENSOR_TYPE_NOX_INDEX,
  SENSOR_TYPE_CO2,
  SENSOR_TYPE_ECO2,
  SENSOR_TYPE_PM10_STD,
  SENSOR_TYPE_PM25_STD,
  SENSOR_TYPE_PM100_STD,
  SENSOR_TYPE_PM10_ENV,
  SENSOR_TYPE_PM25_ENV,
  SENSOR_TYPE_PM100_ENV,
  SENSOR_TYPE_GAS_RESISTANCE,
  SENSOR_TYPE_UNITLESS_PERCENT,
  SENSOR_TYPE_ALTITUDE,
};

struct sensors_vec_t {
  union {
    float v[3];
    struct { float x, y, z; };
    struct { float roll, pitch, heading; };
  };
  int8_t status;
  uint8_t reserved[3];
};

struct sensors_color_t {
  union {
    float c[3];
    struct { float r, g, b; };
  };
  uint32_t rgba;
};

struct sensors_event_t {
  int32_t version, sensor_id, type, reserved0, timestamp;
  union {
    float data[4];
    sensors_vec_t acceleration, magnetic, orientation, gyro;
    float temperature, distance, light, pressure, relative_humidity, current, voltage, altitude;
    float tvoc, voc_index, nox_index, CO2, eCO2, gas_resistance, unitless_percent;
    float pm10_std, pm25_std, pm100_std, pm10_env, pm25_env, pm100_env;
    sensors_color_t color;
  };
};

struct sensor_t {
  char name[12];
  int32_t version, sensor_id, type;
  float max_value, min_value, resolution;
  int32_t min_delay;
};

class Adafruit_Sensor {
public:
  virtual ~Adafruit_Sensor() {}
  virtual void enableAutoRange(bool) {}
  virtual bool getEvent(sensors_event_t *event) = 0;
  virtual void getSensor(sensor_t *sensor) = 0;
  void printSensorDetails();
};

// These are in the header, so that a part has them even beside the real library.
namespace whatif {

inline void fillEvent(sensors_event_t *event, int32_t id, sensors_type_t type, uint32_t time, float value) {
  memset(event, 0, sizeof *event);
  event->version = sizeof *event, event->sensor_id = id, event->type = type;
  event->timestamp = time, event->data[0] = value;
}

inline void fillSensor(sensor_t *sensor, const char *name, int32_t id, sensors_type_t type,
                       float least, float most, float resolution) {
  memset(sensor, 0, sizeof *sensor);
  strncpy(sensor->name, name, sizeof sensor->name - 1);
  sensor->version = 1, sensor->sensor_id = id, sensor->type = type;
  sensor->min_value = least, sensor->max_value = most, sensor->resolution = resolution;
}

// One quantity that an `Owner` measures.
template <class Owner> struct SingleSensor : Adafruit_Sensor {
  struct Facts {
    Owner *owner;
    float (*read)(Owner *);
    const char *name;
    int32_t id;
    sensors_type_t type;
    float least, most, resolution;
  } facts;

  // Makes the sensor when it is first asked for.
  static Adafruit_Sensor *once(Adafruit_Sensor *&kept, Facts facts) {
    return kept ? kept : kept = new SingleSensor(facts);
  }

  SingleSensor(Facts facts) : facts(facts) {}

  bool getEvent(sensors_event_t *event) override {
    return fillEvent(event, facts.id, facts.type, millis(), facts.read(facts.owner)), true;
  }

  void getSensor(sensor_t *sensor) override {
    fillSensor(sensor, facts.name, facts.id, facts.type, facts.least, facts.most, facts.resolution);
  }
};

}

#include "DHT_U.h"

DHT_Unified::DHT_Unified(uint8_t pin, uint8_t type, uint8_t, int32_t temperatureId, int32_t humidityId)
    : DHT(pin, type), temperatureId(temperatureId), humidityId(humidityId) {}

void DHT_Unified::begin() { DHT::begin(); }

DHT_Unified::Sensor DHT_Unified::temperature() {
  return Sensor(this, temperatureId, SENSOR_TYPE_AMBIENT_TEMPERATURE);
}

DHT_Unified::Sensor DHT_Unified::humidity() {
  return Sensor(this, humidityId, SENSOR_TYPE_RELATIVE_HUMIDITY);
}

DHT_Unified::Sensor::Sensor(DHT_Unified *owner, int32_t id, sensors_type_t kind)
    : owner(owner), id(id), kind(kind) {}

bool DHT_Unified::Sensor::getEvent(sensors_event_t *event) {
  bool isHumidity = kind == SENSOR_TYPE_RELATIVE_HUMIDITY;
  whatif::fillEvent(event, id, kind, millis(),
                    isHumidity ? owner->readHumidity() : owner->readTemperature());
  return true;
}

void DHT_Unified::Sensor::getSensor(sensor_t *sensor) {
  // For each model, the least, the most and the resolution of its temperature and its humidity.
  static const float FACTS[4][2][3] = {{{0, 50, 2}, {20, 80, 5}},
                                       {{-20, 60, 0.5}, {20, 95, 5}},
                                       {{-40, 80, 0.1}, {0, 100, 0.1}},
                                       {{-40, 125, 0.1}, {0, 100, 0.1}}};
  uint8_t type = owner->type;
  int model = type == DHT11 ? 0 : type == DHT12 ? 1 : type == DHT21 ? 2 : 3;
  const float *facts = FACTS[model][kind == SENSOR_TYPE_RELATIVE_HUMIDITY];
  const char name[] = {'D', 'H', 'T', char('0' + type / 10), char('0' + type % 10), 0};
  whatif::fillSensor(sensor, name, id, kind, facts[0], facts[1], facts[2]);
  sensor->min_delay = type == DHT11 ? 1000000 : 2000000;
}

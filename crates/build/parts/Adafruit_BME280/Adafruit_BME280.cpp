#include "Adafruit_BME280.h"

#include "part.h"

typedef Adafruit_BME280 Bme;

Bme::Adafruit_BME280() {}
Bme::Adafruit_BME280(int8_t, SPIClass *) {}
Bme::Adafruit_BME280(int8_t, int8_t, int8_t, int8_t) {}

bool Bme::begin(uint8_t, TwoWire *) { return init(); }
bool Bme::init() { return setSampling(), isFound = part::Adafruit_BME280_begin(this); }
uint32_t Bme::sensorID() { return 0x60 * isFound; }

void Bme::setSampling(sensor_mode mode, sensor_sampling temperature, sensor_sampling pressure,
                      sensor_sampling humidity, sensor_filter, standby_duration) {
  isForced = mode == MODE_FORCED;
  hasTemperature = temperature, hasPressure = pressure, hasHumidity = humidity;
}

bool Bme::takeForcedMeasurement() { return isForced && part::Adafruit_BME280_takeForcedMeasurement(this); }

float Bme::readTemperature() {
  return hasTemperature ? part::Adafruit_BME280_readTemperature(this) + compensation : NAN;
}

float Bme::readPressure() { return hasPressure ? part::Adafruit_BME280_readPressure(this) : NAN; }
float Bme::readHumidity() { return hasHumidity ? part::Adafruit_BME280_readHumidity(this) : NAN; }

// These two are the international barometric formula.
float Bme::readAltitude(float seaLevel) { return 44330.0 * (1.0 - pow(readPressure() / 100.0F / seaLevel, 0.1903)); }
float Bme::seaLevelForAltitude(float metres, float pressure) { return pressure / pow(1.0 - metres / 44330.0, 5.255); }

float Bme::getTemperatureCompensation() { return compensation; }
void Bme::setTemperatureCompensation(float celsius) { compensation = celsius; }

typedef whatif::SingleSensor<Bme> Single;

Adafruit_Sensor *Bme::getTemperatureSensor() {
  auto read = [](Bme *bme) { return bme->readTemperature(); };
  return Single::once(sensors[0], {this, read, "BME280", 280, SENSOR_TYPE_AMBIENT_TEMPERATURE, -40, 85, 0.01});
}

Adafruit_Sensor *Bme::getPressureSensor() {
  auto read = [](Bme *bme) { return bme->readPressure() / 100; };
  return Single::once(sensors[1], {this, read, "BME280", 280, SENSOR_TYPE_PRESSURE, 300, 1100, 0.012});
}

Adafruit_Sensor *Bme::getHumiditySensor() {
  auto read = [](Bme *bme) { return bme->readHumidity(); };
  return Single::once(sensors[2], {this, read, "BME280", 280, SENSOR_TYPE_RELATIVE_HUMIDITY, 0, 100, 3});
}

#include "Adafruit_BMP280.h"

#include "part.h"

typedef Adafruit_BMP280 Bmp;

Bmp::Adafruit_BMP280(TwoWire *) {}
Bmp::Adafruit_BMP280(int8_t, SPIClass *) {}
Bmp::Adafruit_BMP280(int8_t, int8_t, int8_t, int8_t) {}

bool Bmp::begin(uint8_t, uint8_t chip) {
  return isForced = false, this->chip = chip * part::Adafruit_BMP280_begin(this);
}

void Bmp::reset() {}
uint8_t Bmp::getStatus() { return 0; }
uint8_t Bmp::sensorID() { return chip; }

void Bmp::setSampling(sensor_mode mode, sensor_sampling, sensor_sampling, sensor_filter, standby_duration) {
  isForced = mode == MODE_FORCED;
}

bool Bmp::takeForcedMeasurement() { return isForced & (chip != 0); }
float Bmp::readTemperature() { return chip ? part::Adafruit_BMP280_readTemperature(this) : NAN; }
float Bmp::readPressure() { return chip ? part::Adafruit_BMP280_readPressure(this) : NAN; }

// These two are the international barometric formula, and the third is Magnus's.
float Bmp::readAltitude(float seaLevel) { return 44330 * (1.0 - pow(readPressure() / 100 / seaLevel, 0.1903)); }
float Bmp::seaLevelForAltitude(float metres, float pressure) { return pressure / pow(1.0 - metres / 44330.0, 5.255); }

float Bmp::waterBoilingPoint(float hectopascals) {
  double ratio = log(hectopascals / 6.1078);
  return 234.175 * ratio / (17.08085 - ratio);
}

typedef whatif::SingleSensor<Bmp> Single;

Adafruit_Sensor *Bmp::getTemperatureSensor() {
  auto read = [](Bmp *bmp) { return bmp->readTemperature(); };
  return Single::once(sensors[0], {this, read, "BMP280", 280, SENSOR_TYPE_AMBIENT_TEMPERATURE, -40, 85, 0.01});
}

Adafruit_Sensor *Bmp::getPressureSensor() {
  auto read = [](Bmp *bmp) { return bmp->readPressure() / 100; };
  return Single::once(sensors[1], {this, read, "BMP280", 0, SENSOR_TYPE_PRESSURE, 300, 1100, 0.012});
}

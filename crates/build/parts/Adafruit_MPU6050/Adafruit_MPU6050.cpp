#include "Adafruit_MPU6050.h"

#include "part.h"

typedef Adafruit_MPU6050 Mpu;

bool Mpu::begin(uint8_t, TwoWire *, int32_t id) {
  this->id = id;
  return part::Adafruit_MPU6050_begin(this);
}

void Mpu::reset() { myAccelerometerRange = MPU6050_RANGE_2_G, myGyroRange = MPU6050_RANGE_250_DEG; }
bool Mpu::getMotionInterruptStatus() { return part::Adafruit_MPU6050_getMotionInterruptStatus(this); }

void Mpu::measure(sensors_event_t *event, sensors_type_t type, uint32_t time) {
  whatif::fillEvent(event, id, type, time, 0);
  float *values = event->data;
  if (type == SENSOR_TYPE_ACCELEROMETER) {
    float most = SENSORS_GRAVITY_STANDARD * (2 << myAccelerometerRange);
    values[0] = part::Adafruit_MPU6050_accelerationX(this, -most, most);
    values[1] = part::Adafruit_MPU6050_accelerationY(this, -most, most);
    values[2] = part::Adafruit_MPU6050_accelerationZ(this, -most, most);
  } else if (type == SENSOR_TYPE_GYROSCOPE) {
    float most = SENSORS_DPS_TO_RADS * (250 << myGyroRange);
    values[0] = part::Adafruit_MPU6050_gyroX(this, -most, most);
    values[1] = part::Adafruit_MPU6050_gyroY(this, -most, most);
    values[2] = part::Adafruit_MPU6050_gyroZ(this, -most, most);
  } else {
    values[0] = part::Adafruit_MPU6050_temperature(this);
  }
}

bool Mpu::getEvent(sensors_event_t *acceleration, sensors_event_t *rotation, sensors_event_t *temperature) {
  uint32_t time = millis();
  if (acceleration) measure(acceleration, SENSOR_TYPE_ACCELEROMETER, time);
  if (rotation) measure(rotation, SENSOR_TYPE_GYROSCOPE, time);
  if (temperature) measure(temperature, SENSOR_TYPE_AMBIENT_TEMPERATURE, time);
  return true;
}

struct Mpu::Sensor : Adafruit_Sensor {
  Mpu *owner;
  sensors_type_t type;

  Sensor(Mpu *owner, sensors_type_t type) : owner(owner), type(type) {}
  bool getEvent(sensors_event_t *event) override { return owner->measure(event, type, millis()), true; }

  void getSensor(sensor_t *sensor) override {
    if (type == SENSOR_TYPE_ACCELEROMETER) {
      whatif::fillSensor(sensor, "MPU6050_A", 0x651, type, -156.9064, 156.9064, 0.061);
    } else if (type == SENSOR_TYPE_GYROSCOPE) {
      whatif::fillSensor(sensor, "MPU6050_G", 0x652, type, -34.91, 34.91, 1.332e-4);
    } else {
      whatif::fillSensor(sensor, "MPU6050_T", 0x650, type, -40, 105, 0.00294);
    }
  }
};

Adafruit_Sensor *Mpu::sensor(int index, sensors_type_t type) {
  if (!sensors[index]) sensors[index] = new Sensor(this, type);
  return sensors[index];
}

Adafruit_Sensor *Mpu::getTemperatureSensor() { return sensor(0, SENSOR_TYPE_AMBIENT_TEMPERATURE); }
Adafruit_Sensor *Mpu::getAccelerometerSensor() { return sensor(1, SENSOR_TYPE_ACCELEROMETER); }
Adafruit_Sensor *Mpu::getGyroSensor() { return sensor(2, SENSOR_TYPE_GYROSCOPE); }

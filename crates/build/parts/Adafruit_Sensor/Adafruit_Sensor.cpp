#include "Adafruit_Sensor.h"

void Adafruit_Sensor::printSensorDetails() {
  sensor_t sensor;
  getSensor(&sensor);
  Serial.print("Sensor:       "), Serial.println(sensor.name);
  Serial.print("Driver Ver:   "), Serial.println(sensor.version);
  Serial.print("Unique ID:    "), Serial.println(sensor.sensor_id);
  Serial.print("Min Value:    "), Serial.println(sensor.min_value);
  Serial.print("Max Value:    "), Serial.println(sensor.max_value);
  Serial.print("Resolution:   "), Serial.println(sensor.resolution);
}

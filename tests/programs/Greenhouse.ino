// A DHT22 on pin 7 drives a fan, and a soil sensor on the I2C bus drives a pump.
#include <DHT.h>
#include <Wire.h>

const int FAN = 10, PUMP = 11, SOIL_SENSOR = 0x36;
DHT air(7, DHT22);
float air_celsius;
int soil, rounds;

int readSoil() {
  Wire.beginTransmission(SOIL_SENSOR);
  Wire.write(0);
  if (Wire.endTransmission(false) != 0 || Wire.requestFrom(SOIL_SENSOR, 2) != 2) return -1;
  int high = Wire.read();
  return high << 8 | Wire.read();
}

void setup() {
  pinMode(FAN, OUTPUT);
  pinMode(PUMP, OUTPUT);
  air.begin();
  Wire.begin();
}

void loop() {
  air_celsius = air.readTemperature();
  soil = readSoil();
  if (air_celsius > 30) digitalWrite(FAN, HIGH);
  else digitalWrite(FAN, LOW);
  if (soil >= 0 && soil < 200) digitalWrite(PUMP, HIGH);
  else digitalWrite(PUMP, LOW);
  Serial.print(air_celsius);
  Serial.print(" C, soil ");
  Serial.println(soil);
  rounds++;
  delay(50);
}

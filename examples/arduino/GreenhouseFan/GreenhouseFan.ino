// Runs a greenhouse's fan faster as it gets warmer.
//
// It has a bug, which `whatif check examples/arduino/GreenhouseFan` finds. Nothing need be
// installed, since a part stands in for the DHT library.
#include <DHT.h>

const int FAN = 5;
const int FAN_SPEEDS[] = {90, 130, 170, 210, 255};  // From 30 °C on, one for every 5 degrees.

DHT air(2, DHT22);

void setup() {
  pinMode(FAN, OUTPUT);
  air.begin();
}

void loop() {
  delay(2000);
  float celsius = air.readTemperature();
  if (isnan(celsius)) return;  // The fan stays as it was.

  if (celsius <= 30) {
    analogWrite(FAN, 0);
  } else {
    int level = (celsius - 30) / 5;
    analogWrite(FAN, FAN_SPEEDS[level]);
  }
}

#include "max6675.h"

#include "part.h"

MAX6675::MAX6675(int8_t, int8_t selectPin, int8_t) : selectPin(selectPin) {}
float MAX6675::readCelsius() { return part::MAX6675_readCelsius(this); }
float MAX6675::readFahrenheit() { return readCelsius() * 9.0 / 5.0 + 32; }
float MAX6675::readFarenheit() { return readFahrenheit(); }

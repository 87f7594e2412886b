#include <CapacitiveSensor.h>

#include "core.h"

WHATIF_IMPORT(CapacitiveSensor.read) long read_capacitance(int pin);

long CapacitiveSensor::capacitiveSensor(uint8_t) { return read_capacitance(receivePin); }

#pragma once

#include <Arduino.h>

#define _delay_ms(milliseconds) delayMicroseconds((milliseconds) * 1000)
#define _delay_us(microseconds) delayMicroseconds(microseconds)

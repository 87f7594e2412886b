#pragma once

#include <Arduino.h>

#ifndef cbi
#define cbi(byte, index) ((byte) &= ~_BV(index))
#define sbi(byte, index) ((byte) |= _BV(index))
#endif

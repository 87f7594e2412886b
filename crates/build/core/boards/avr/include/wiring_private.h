#pragma once

#include <Arduino.h>

#ifndef cbi
#define cbi(name, bit) (_SFR_BYTE(name) &= ~_BV(bit))
#endif
#ifndef sbi
#define sbi(name, bit) (_SFR_BYTE(name) |= _BV(bit))
#endif

#define EXTERNAL_INT_0 0
#define EXTERNAL_INT_1 1
#define EXTERNAL_INT_2 2
#define EXTERNAL_INT_3 3
#define EXTERNAL_INT_4 4
#define EXTERNAL_INT_5 5
#define EXTERNAL_INT_6 6
#define EXTERNAL_INT_7 7

#ifdef __AVR_ATmega2560__
#define EXTERNAL_NUM_INTERRUPTS 8
#else
#define EXTERNAL_NUM_INTERRUPTS 2
#endif

typedef void (*voidFuncPtr)(void);

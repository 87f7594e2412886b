/* What the cores of the ESP32, the ESP8266 and the Pico have in common. */
#pragma once

#include <inttypes.h>

#define OUTPUT_OPEN_DRAIN 5
#define FPSTR(text) (reinterpret_cast<const __FlashStringHelper *>(text))
#define _min(a, b) min(a, b)
#define _max(a, b) max(a, b)
#define _abs(x) abs(x)

/* The address is outside memory, so a library that goes past digitalWrite stops at that line. */
#define WHATIF_REGISTER ((volatile uint32_t *)0x60000300)
#define digitalPinToPort(pin) ((pin) / 32)
#define digitalPinToBitMask(pin) (1UL << (pin) % 32)
#define portOutputRegister(port) WHATIF_REGISTER
#define portInputRegister(port) WHATIF_REGISTER
#define portModeRegister(port) WHATIF_REGISTER

typedef unsigned int uint;
typedef unsigned short ushort;
typedef unsigned long ulong;

WHATIF_BEGIN_C
/* Searches and runs end on entering this, since the board would now start afresh. */
__attribute__((noreturn)) void whatif_restart(void);
/* The largest block that malloc can give. */
uint32_t whatif_free_heap(void);
void attachInterruptArg(uint8_t pin, void (*handler)(void *), void *argument, int mode);
void analogWriteRange(uint32_t range);
void analogWriteFreq(uint32_t hertz);
uint64_t micros64(void);
WHATIF_END_C

#ifdef __cplusplus
#define emptyString String()
#endif

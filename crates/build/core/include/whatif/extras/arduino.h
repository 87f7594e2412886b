/* The parts of Arduino.h that libraries use more than sketches do. */
#pragma once

/* The cores for AVR and ESP lack these, so libraries for those declare their own. */
#if defined(WHATIF_ARCHITECTURE_GENERIC) || defined(WHATIF_ARCHITECTURE_RP2040)
typedef uint8_t BitOrder, PinMode, PinStatus, pin_size_t;
typedef void (*voidFuncPtr)(void);
typedef void (*voidFuncPtrParam)(void *);
#endif

#ifndef WHATIF_ARCHITECTURE_GENERIC
#define SERIAL 0x0
#define DISPLAY 0x1
#define Arduino_h
#define HAVE_HWSERIAL0
#endif

#ifdef __AVR_ATmega2560__
#define INTERNAL1V1 2
#define INTERNAL2V56 3
#define HAVE_HWSERIAL1
#define HAVE_HWSERIAL2
#define HAVE_HWSERIAL3
#endif

#ifndef NOT_A_PIN
#if defined(WHATIF_ARCHITECTURE_ESP32) || defined(WHATIF_ARCHITECTURE_ESP8266)
#define NOT_A_PIN -1
#define NOT_A_PORT -1
#else
#define NOT_A_PIN 0
#define NOT_A_PORT 0
#endif
#define NOT_ON_TIMER 0
#endif

#ifndef _NOP
#define _NOP() ((void)0)
#endif
#define analogInputToDigitalPin(channel) ((channel) < NUM_ANALOG_INPUTS ? (channel) + A0 : -1)

WHATIF_BEGIN_C
/* A program with its own `main` calls these. Only an AVR has anything to set up. */
void init(void);
void initVariant(void);
WHATIF_END_C

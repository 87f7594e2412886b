/* The Arduino API. */
#pragma once

#include <assert.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <whatif/binary.h>

typedef uint8_t byte;
typedef uint16_t word;
typedef bool boolean;

#define LOW 0
#define HIGH 1
#define INPUT 0
#define OUTPUT 1
#define INPUT_PULLUP 2
#define INPUT_PULLDOWN 3
#define CHANGE 1
#define FALLING 2
#define RISING 3
#define LSBFIRST 0
#define MSBFIRST 1
#define EXTERNAL 0
#define DEFAULT 1
#define INTERNAL 3

#define PI M_PI
#define HALF_PI M_PI_2
#define TWO_PI (2 * M_PI)
#define EULER M_E
#define DEG_TO_RAD (M_PI / 180)
#define RAD_TO_DEG (180 / M_PI)

#ifndef WHATIF_LARGE_BOARD
#define LED_BUILTIN WHATIF_LED_PIN
#endif
#define NUM_DIGITAL_PINS WHATIF_DIGITAL_PINS
#define NUM_ANALOG_INPUTS WHATIF_ANALOG_INPUTS
/* A0, SDA and the like, from the board's profile. */
static const uint8_t WHATIF_PIN_NAMES;

/* The first interrupts go by numbers of their own, so pins with those numbers need others. */
#if defined(WHATIF_LARGE_BOARD)
#define WHATIF_NUMBERED_INTERRUPTS 0
#else
#define WHATIF_NUMBERED_INTERRUPTS 2
#endif
#define digitalPinToInterrupt(pin) ((pin) + 256 * ((pin) < WHATIF_NUMBERED_INTERRUPTS))
#define NOT_AN_INTERRUPT (-1)
#define IRAM_ATTR
#define ICACHE_RAM_ATTR
#define interrupts() sei()
#define noInterrupts() cli()

#define clockCyclesPerMicrosecond() (F_CPU / 1000000L)
#define clockCyclesToMicroseconds(cycles) ((cycles) / clockCyclesPerMicrosecond())
#define microsecondsToClockCycles(microseconds) ((microseconds) * clockCyclesPerMicrosecond())
#define radians(angle) ((angle) * DEG_TO_RAD)
#define degrees(angle) ((angle) * RAD_TO_DEG)
#define sq(x) ((x) * (x))
#ifndef WHATIF_LARGE_BOARD
#define round(x) lround(x)
#endif

#define bit(index) (1UL << (index))
#define bitRead(x, index) (((x) >> (index)) & 1)
#define bitSet(x, index) ((x) |= bit(index))
#define bitClear(x, index) ((x) &= ~(1ULL << (index)))
#define bitToggle(x, index) ((x) ^= bit(index))
#define bitWrite(x, index, value) \
  ((x) = ((x) & ~(1ULL << (index))) | (unsigned long long)!!(value) << (index))
#define lowByte(x) ((uint8_t)(x))
#define highByte(x) ((uint8_t)((x) >> 8))

WHATIF_BEGIN_C
void setup(void);
void loop(void);
void yield(void);

void pinMode(uint8_t pin, uint8_t mode);
void digitalWrite(uint8_t pin, uint8_t level);
int digitalRead(uint8_t pin);
int analogRead(uint8_t pin);
void analogReadResolution(int bits);
void analogReference(uint8_t source);
void analogWrite(uint8_t pin, int duty);
void analogWriteResolution(int bits);
uint8_t shiftIn(uint8_t dataPin, uint8_t clockPin, uint8_t bitOrder);
void shiftOut(uint8_t dataPin, uint8_t clockPin, uint8_t bitOrder, uint8_t value);

unsigned long millis(void);
unsigned long micros(void);
void delay(unsigned long milliseconds);
void delayMicroseconds(unsigned microseconds);
void attachInterrupt(int interrupt, void (*handler)(void), int mode);
void detachInterrupt(int interrupt);
WHATIF_END_C

#ifdef __AVR__
#include <pins_arduino.h>
#include <util/delay.h>
#endif

#ifdef __cplusplus

#include <HardwareSerial.h>
#include <WString.h>
#include <new>
#include <whatif/choose.h>

#ifdef WHATIF_LARGE_BOARD
// Macros of these names would break the standard library.
extern "C++" {
template <class A, class B> constexpr auto min(A a, B b) { return whatif::least(a, b); }
template <class A, class B> constexpr auto max(A a, B b) { return whatif::most(a, b); }
template <class T> constexpr auto abs(T x) -> decltype(whatif::magnitude(+x)) { return whatif::magnitude(x); }
}
#ifdef WHATIF_STANDARD_LIBRARY
#include <algorithm>
#include <cmath>
#include <functional>
#endif
#else
#define min(a, b) whatif::least(a, b)
#define max(a, b) whatif::most(a, b)
#define abs(x) whatif::magnitude(x)
#endif
#define constrain(x, low, high) whatif::clamp(x, low, high)
#define word(...) makeWord(__VA_ARGS__)

inline word makeWord(word value) { return value; }
inline word makeWord(byte high, byte low) { return high << 8 | low; }

void tone(uint8_t pin, unsigned hertz, unsigned long milliseconds = 0);
void noTone(uint8_t pin);
unsigned long pulseIn(uint8_t pin, uint8_t level, unsigned long timeout = 1000000);
unsigned long pulseInLong(uint8_t pin, uint8_t level, unsigned long timeout = 1000000);

long random(long limit);
long random(long least, long limit);
void randomSeed(unsigned long seed);
long map(long x, long fromLow, long fromHigh, long toLow, long toHigh);

inline bool isAlpha(int c) { return isalpha(c); }
inline bool isAlphaNumeric(int c) { return isalnum(c); }
inline bool isAscii(int c) { return isascii(c); }
inline bool isControl(int c) { return iscntrl(c); }
inline bool isDigit(int c) { return isdigit(c); }
inline bool isGraph(int c) { return isgraph(c); }
inline bool isHexadecimalDigit(int c) { return isxdigit(c); }
inline bool isLowerCase(int c) { return islower(c); }
inline bool isPrintable(int c) { return isprint(c); }
inline bool isPunct(int c) { return ispunct(c); }
inline bool isSpace(int c) { return isspace(c); }
inline bool isUpperCase(int c) { return isupper(c); }
inline bool isWhitespace(int c) { return isblank(c); }
inline int toAscii(int c) { return toascii(c); }
inline int toLowerCase(int c) { return tolower(c); }
inline int toUpperCase(int c) { return toupper(c); }

#else

#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define constrain(x, low, high) ((x) < (low) ? (low) : min(x, high))

#endif

#ifdef WHATIF_LARGE_BOARD
#include <whatif/large_board.h>
#include <whatif/board.h>
#endif

#ifndef WHATIF_LEAN_CORE
#include <whatif/extras/arduino.h>
#endif

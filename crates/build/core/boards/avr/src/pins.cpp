// The Arduino functions for pins, which share their state with the ports' registers.
#include "chip.h"

WHATIF_IMPORT(analogRead) int read_analog(int pin, int bits);
WHATIF_IMPORT(digitalRead) int read_digital(int pin);

namespace avr {

Timing *timing;
bool is_output[256], is_high[256], has_pull_up[256];
uint8_t wave[256];

// A port and a bit, as two hexadecimal digits. Port A is 1, and there is no port I.
static constexpr uint8_t PLACES[] = {
#ifdef __AVR_ATmega2560__
    0x50, 0x51, 0x54, 0x55, 0x75, 0x53, 0x83, 0x84, 0x85, 0x86, 0x24, 0x25, 0x26, 0x27,
    0xA1, 0xA0, 0x81, 0x80, 0x43, 0x42, 0x41, 0x40, 0x10, 0x11, 0x12, 0x13, 0x14, 0x15,
    0x16, 0x17, 0x37, 0x36, 0x35, 0x34, 0x33, 0x32, 0x31, 0x30, 0x47, 0x72, 0x71, 0x70,
    0xC7, 0xC6, 0xC5, 0xC4, 0xC3, 0xC2, 0xC1, 0xC0, 0x23, 0x22, 0x21, 0x20, 0x60, 0x61,
    0x62, 0x63, 0x64, 0x65, 0x66, 0x67, 0xB0, 0xB1, 0xB2, 0xB3, 0xB4, 0xB5, 0xB6, 0xB7,
#else
    0x40, 0x41, 0x42, 0x43, 0x44, 0x45, 0x46, 0x47, 0x20, 0x21,
    0x22, 0x23, 0x24, 0x25, 0x30, 0x31, 0x32, 0x33, 0x34, 0x35,
#endif
};

// On a Mega, pin 13 is also channel C of timer 1, which is left out.
static constexpr uint8_t TIMER_PINS[TIMERS][3] = {
#ifdef __AVR_ATmega2560__
    {13, 4, NO_PIN}, {11, 12, NO_PIN}, {10, 9, NO_PIN}, {5, 2, 3}, {6, 7, 8}, {46, 45, 44},
#else
    {6, 5, NO_PIN}, {9, 10, NO_PIN}, {11, 3, NO_PIN},
#endif
};

// Looking a pin up in a table does not fork, as searching for it would.
static constexpr struct Tables {
  uint8_t place_of[256] = {}, timer_of[256] = {}, pin_at[13][8] = {}, wired_bits[13] = {};

  constexpr Tables() {
    const uint8_t FIRST_CHANNELS[] = {TIMER0A, TIMER1A, TIMER2A, TIMER3A, TIMER4A, TIMER5A};
    for (auto &port : pin_at) {
      for (uint8_t &pin : port) pin = NO_PIN;
    }
    for (uint8_t pin = 0; pin < sizeof PLACES; pin++) {
      place_of[pin] = PLACES[pin];
      pin_at[PLACES[pin] >> 4][PLACES[pin] & 7] = pin;
      wired_bits[PLACES[pin] >> 4] |= 1 << (PLACES[pin] & 7);
    }
    for (uint8_t at = 0; at < 3 * TIMERS; at++) timer_of[TIMER_PINS[at / 3][at % 3]] = FIRST_CHANNELS[at / 3] + at % 3;
    timer_of[NO_PIN] = NOT_ON_TIMER;
  }
} TABLES;

uint8_t pin_at(uint8_t port, uint8_t bit) { return TABLES.pin_at[port][bit]; }
uint8_t wired_bits(uint8_t port) { return TABLES.wired_bits[port]; }
uint8_t pin_of_timer(uint8_t timer, uint8_t channel) { return TIMER_PINS[timer][channel]; }

// The level that the board was last given for each pin, and the one that the program last wrote.
static bool is_shown_high[256], was_written_high[256];

void show_level(uint8_t pin) {
  is_shown_high[pin] = was_written_high[pin] = is_high[pin];
  chip_digital_write(pin, is_high[pin]);
}

// One bit is both the level of an output and the pull-up of an input.
void set_mode(uint8_t pin, bool output, bool high) {
  is_output[pin] = output;
  is_high[pin] = was_written_high[pin] = high;
  has_pull_up[pin] = high & !output;
  if (decide(output & (is_shown_high[pin] != high) & !wave[pin])) show_level(pin);
  chip_pin_mode(pin, pick(output, PIN_OUTPUT, pick(high, PIN_INPUT_PULLUP, PIN_INPUT)));
  if (timing) timing->show_wave(pin);
}

// An output reads as what was written to it, which is no input. The board learns of a pull-up that
// `digitalWrite` has switched only here, so that `check` can tell it from a forgotten `pinMode`.
bool read_level(uint8_t pin) {
  if (is_output[pin]) return is_high[pin];
  if (has_pull_up[pin] != is_high[pin]) set_mode(pin, false, is_high[pin]);
  return read_digital(pin);
}

int read_channel(uint8_t channel) { return read_analog(A0 + channel, 10); }

static uint8_t reference = DEFAULT;

}

using namespace avr;

uint8_t whatif_port_of(uint8_t pin) { return TABLES.place_of[pin] >> 4; }
uint8_t whatif_bit_mask_of(uint8_t pin) { return 1 << (TABLES.place_of[pin] & 7); }
uint8_t whatif_timer_of(uint8_t pin) { return TABLES.timer_of[pin]; }

void pinMode(uint8_t pin, uint8_t mode) {
  bool output = (mode != INPUT) & (mode != INPUT_PULLUP);
  set_mode(pin, output, pick(output, is_high[pin], mode == INPUT_PULLUP));
}

void digitalWrite(uint8_t pin, uint8_t level) {
  is_high[pin] = is_shown_high[pin] = was_written_high[pin] = level;
  wave[pin] = 0;
  chip_digital_write(pin, level != LOW);
}

int digitalRead(uint8_t pin) {
  // Reading a pin ends its PWM.
  if (wave[pin]) wave[pin] = 0, show_level(pin);
  return read_level(pin);
}

int analogRead(uint8_t pin) {
  uint8_t channel = (pin - A0 * (pin >= A0)) & (IS_MEGA ? 15 : 7);
  if (timing) timing->note_channel(channel, reference);
  return read_channel(channel);
}

void analogReference(uint8_t source) { reference = source; }

void analogWrite(uint8_t pin, int duty) {
  if (!is_output[pin]) set_mode(pin, true, is_high[pin]);
  if (!TABLES.timer_of[pin]) return digitalWrite(pin, duty >= 128);
  // The two extremes are plain levels. Which of them came last is forgotten, or every round of a
  // fading sketch would be a new state.
  is_high[pin] = is_shown_high[pin] = (duty == 255) | (was_written_high[pin] & (duty != 0));
  wave[pin] = 2 * ((duty != 0) & (duty != 255));
  timing ? timing->write_duty(pin, duty) : chip_analog_write(pin, duty & 255);
}

// What the parts of the chip share.
#pragma once

#include "hooks.h"

// From here on, the name of a register is its address.
#undef _MMIO_BYTE
#undef _MMIO_WORD
#define _MMIO_BYTE(address) (address)
#define _MMIO_WORD(address) (address)

namespace avr {

#ifdef __AVR_ATmega2560__
#define FOR_CHIP(atmega328p, atmega2560) atmega2560
#else
#define FOR_CHIP(atmega328p, atmega2560) atmega328p
#endif

const bool IS_MEGA = FOR_CHIP(false, true);
const uint8_t TIMERS = IS_MEGA ? 6 : 3, NO_PIN = 255;

// Ends the run with a message of up to three parts.
[[noreturn]] void stop(const char *first, const char *second = "", const char *third = "");
// The same for a limit of whatif, which is no fault of the program's.
[[noreturn]] void unsupported(const char *what, const char *name = "");

// Says which bits of a read the program uses. With TO_CHANGE, it writes the value back.
using Wanted = uint16_t;
const Wanted TO_CHANGE = 0x100;

// pins.cpp

// All are by pin. `wave` is the two COM bits that connect a timer to the pin.
extern bool is_output[256], is_high[256], has_pull_up[256];
extern uint8_t wave[256];
// Ports count from 1, as in `digitalPinToPort`.
uint8_t pin_at(uint8_t port, uint8_t bit);
// The bits of a port that have a pin.
uint8_t wired_bits(uint8_t port);
// Channels count from 0, for A.
uint8_t pin_of_timer(uint8_t timer, uint8_t channel);
void set_mode(uint8_t pin, bool output, bool high);
void show_level(uint8_t pin);
bool read_level(uint8_t pin);
int read_channel(uint8_t channel);

// ports.cpp

// 0 for an address that is no port's.
uint8_t port_at(uint16_t address);
uint8_t read_port(uint16_t address, Wanted wanted);
void write_port(uint16_t address, uint8_t value, uint8_t mask);

// interrupts.cpp

using Handler = void (*)();
extern bool are_interrupts_off;

// Keeps pins' handlers out while the chip's state is changed.
struct Hold {
  Hold() { allow_interrupts(false); }
  ~Hold() { allow_interrupts(!are_interrupts_off); }
};

uint8_t read_status();
void write_status(uint8_t value);
bool has_pin_handlers();
// Null unless the register controls the interrupts of pins.
uint8_t *pin_control_at(uint16_t address);
void update_pin_interrupts();

}

/* The board, for C and C++ programs. Arduino.h offers more. */
#pragma once

#include <whatif/base.h>

enum { PIN_INPUT = 0, PIN_OUTPUT = 2, PIN_INPUT_PULLUP = 5, PIN_INPUT_PULLDOWN = 9 };
enum { EDGE_CHANGE = 1, EDGE_FALLING = 2, EDGE_RISING = 3 };

WHATIF_IMPORT(chip_pin_mode) void chip_pin_mode(int pin, int mode);
WHATIF_IMPORT(chip_digital_write) void chip_digital_write(int pin, int level);
/* 0 or 1. */
WHATIF_IMPORT(chip_digital_read) int chip_digital_read(int pin);
/* 0 to 4095. */
WHATIF_IMPORT(chip_analog_read) int chip_analog_read(int pin);
/* A duty of 0 to 255. */
WHATIF_IMPORT(chip_analog_write) void chip_analog_write(int pin, int duty);

WHATIF_IMPORT(chip_delay) void chip_delay(uint32_t milliseconds);
WHATIF_IMPORT(chip_delay_us) void chip_delay_us(uint32_t microseconds);
WHATIF_IMPORT(random_int) int32_t random_int(void);

WHATIF_IMPORT(subscribe_interrupt) void subscribe_interrupt(int pin, void (*handler)(void), int edge);
WHATIF_IMPORT(unsubscribe_interrupt) void unsubscribe_interrupt(int pin);
WHATIF_IMPORT(allow_interrupts) void allow_interrupts(bool is_allowed);

/* Adds a newline. For more, use printf from stdio.h. */
WHATIF_IMPORT(print_int) void print_int(int value);
WHATIF_IMPORT(print_string) void print_string(const char *text, size_t length);

WHATIF_C_LINKAGE unsigned long millis(void);
WHATIF_C_LINKAGE unsigned long micros(void);

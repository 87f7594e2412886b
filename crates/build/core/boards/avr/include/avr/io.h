/* The chip's registers. The build turns each access to one into a call of the core. */
#pragma once

#include <avr/sfr_defs.h>
#include <whatif/atmega.h>

#ifdef __AVR_ATmega2560__
#include <whatif/atmega2560.h>
#else
#include <whatif/atmega328p.h>
#endif

#define _AVR_IO_H_
#define XRAMEND RAMEND

/* Where the board's pins are on its chip. Arduino.h includes this. */
#pragma once

#include <avr/io.h>
#include <whatif/base.h>

WHATIF_BEGIN_C
uint8_t whatif_port_of(uint8_t pin);
uint8_t whatif_bit_mask_of(uint8_t pin);
uint8_t whatif_timer_of(uint8_t pin);
/* The address of PINx, DDRx or PORTx, for an offset of 0, 1 or 2. */
volatile uint8_t *whatif_port_register(uint8_t port, uint8_t offset);
WHATIF_END_C

#define digitalPinToPort(pin) whatif_port_of(pin)
#define digitalPinToBitMask(pin) whatif_bit_mask_of(pin)
#define digitalPinToTimer(pin) whatif_timer_of(pin)
#define digitalPinHasPWM(pin) (whatif_timer_of(pin) != NOT_ON_TIMER)
#define portInputRegister(port) whatif_port_register(port, 0)
#define portModeRegister(port) whatif_port_register(port, 1)
#define portOutputRegister(port) whatif_port_register(port, 2)
#define analogInPinToBit(pin) (pin)

#define NOT_A_PIN 0
#define NOT_A_PORT 0
#define NOT_ON_TIMER 0
#define TIMER0A 1
#define TIMER0B 2
#define TIMER1A 3
#define TIMER1B 4
#define TIMER1C 5
#define TIMER2 6
#define TIMER2A 7
#define TIMER2B 8
#define TIMER3A 9
#define TIMER3B 10
#define TIMER3C 11
#define TIMER4A 12
#define TIMER4B 13
#define TIMER4C 14
#define TIMER4D 15
#define TIMER5A 16
#define TIMER5B 17
#define TIMER5C 18

#define SERIAL_PORT_MONITOR Serial
#define SERIAL_PORT_HARDWARE Serial
#define _NOP() __asm__ volatile("nop")

#undef digitalPinToInterrupt
#ifdef __AVR_ATmega2560__

#define PIN_A0 54
#define PIN_A1 55
#define PIN_A2 56
#define PIN_A3 57
#define PIN_A4 58
#define PIN_A5 59
#define PIN_A6 60
#define PIN_A7 61
#define PIN_A8 62
#define PIN_A9 63
#define PIN_A10 64
#define PIN_A11 65
#define PIN_A12 66
#define PIN_A13 67
#define PIN_A14 68
#define PIN_A15 69
#define PIN_SPI_SS 53
#define PIN_SPI_MOSI 51
#define PIN_SPI_MISO 50
#define PIN_SPI_SCK 52
#define PIN_WIRE_SDA 20
#define PIN_WIRE_SCL 21

#define WHATIF_IS_WITHIN(pin, first, last) ((pin) >= (first) && (pin) <= (last))
#define WHATIF_IS_ON_PORT_B(pin) (WHATIF_IS_WITHIN(pin, 10, 13) || WHATIF_IS_WITHIN(pin, 50, 53))
#define WHATIF_IS_ON_PORT_K(pin) WHATIF_IS_WITHIN(pin, 62, 69)

#define digitalPinToInterrupt(pin) \
  (WHATIF_IS_WITHIN(pin, 2, 3) ? (pin) - 2 : WHATIF_IS_WITHIN(pin, 18, 21) ? 23 - (pin) : NOT_AN_INTERRUPT)
#define digitalPinToPCICR(pin) (WHATIF_IS_ON_PORT_B(pin) || WHATIF_IS_ON_PORT_K(pin) ? &PCICR : (uint8_t *)0)
#define digitalPinToPCICRbit(pin) (WHATIF_IS_ON_PORT_K(pin) ? 2 : 0)
#define digitalPinToPCMSK(pin) \
  (WHATIF_IS_ON_PORT_B(pin) ? &PCMSK0 : WHATIF_IS_ON_PORT_K(pin) ? &PCMSK2 : (uint8_t *)0)
#define digitalPinToPCMSKbit(pin) \
  (WHATIF_IS_ON_PORT_K(pin) ? (pin) - 62 : !WHATIF_IS_ON_PORT_B(pin) ? 0 : (pin) < 50 ? (pin) - 6 : 53 - (pin))

#else

#define PIN_A0 14
#define PIN_A1 15
#define PIN_A2 16
#define PIN_A3 17
#define PIN_A4 18
#define PIN_A5 19
#define PIN_A6 20
#define PIN_A7 21
#define PIN_SPI_SS 10
#define PIN_SPI_MOSI 11
#define PIN_SPI_MISO 12
#define PIN_SPI_SCK 13
#define PIN_WIRE_SDA 18
#define PIN_WIRE_SCL 19

#define digitalPinToInterrupt(pin) ((pin) == 2 || (pin) == 3 ? (pin) - 2 : NOT_AN_INTERRUPT)
#define digitalPinToPCICR(pin) ((unsigned)(pin) < 22 ? &PCICR : (uint8_t *)0)
#define digitalPinToPCICRbit(pin) ((pin) < 8 ? 2 : (pin) >= 14)
#define digitalPinToPCMSK(pin) ((pin) < 8 ? &PCMSK2 : (pin) < 14 ? &PCMSK0 : (pin) < 22 ? &PCMSK1 : (uint8_t *)0)
#define digitalPinToPCMSKbit(pin) ((pin) < 8 ? (pin) : (pin) < 14 ? (pin) - 8 : (pin) - 14)

#endif

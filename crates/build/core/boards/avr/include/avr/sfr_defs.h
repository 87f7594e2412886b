/* The ways to name a register, and to test its bits. */
#pragma once

#include <stdint.h>

#define __SFR_OFFSET 0x20
#define _MMIO_BYTE(address) (*(volatile uint8_t *)(address))
#define _MMIO_WORD(address) (*(volatile uint16_t *)(address))
#define _SFR_MEM8(address) _MMIO_BYTE(address)
#define _SFR_MEM16(address) _MMIO_WORD(address)
#define _SFR_IO8(offset) _MMIO_BYTE((offset) + __SFR_OFFSET)
#define _SFR_IO16(offset) _MMIO_WORD((offset) + __SFR_OFFSET)

#define _SFR_ADDR(name) ((uint16_t) & (name))
#define _SFR_MEM_ADDR(name) _SFR_ADDR(name)
#define _SFR_IO_ADDR(name) (_SFR_ADDR(name) - __SFR_OFFSET)
#define _SFR_IO_REG_P(name) (_SFR_ADDR(name) < 0x40 + __SFR_OFFSET)
#define _SFR_BYTE(name) _MMIO_BYTE(&(name))
#define _SFR_WORD(name) _MMIO_WORD(&(name))

#define _BV(bit) (1 << (bit))
#define bit_is_set(name, bit) (_SFR_BYTE(name) & _BV(bit))
#define bit_is_clear(name, bit) (!bit_is_set(name, bit))
#define loop_until_bit_is_set(name, bit) do {} while (bit_is_clear(name, bit))
#define loop_until_bit_is_clear(name, bit) do {} while (bit_is_set(name, bit))

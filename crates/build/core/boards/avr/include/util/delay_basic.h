#pragma once

#include <whatif/base.h>

WHATIF_C_LINKAGE void whatif_busy_wait(uint32_t microseconds);

/* A round takes three or four cycles, and a count of 0 is the longest. */
#define _delay_loop_1(rounds) whatif_busy_wait(((uint8_t)((rounds) - 1) + 1UL) * 3 / (F_CPU / 1000000))
#define _delay_loop_2(rounds) whatif_busy_wait(((uint16_t)((rounds) - 1) + 1UL) * 4 / (F_CPU / 1000000))

/* avr-gcc has this built in. */
#define __builtin_avr_delay_cycles(cycles) whatif_busy_wait((uint32_t)(cycles) / (F_CPU / 1000000))

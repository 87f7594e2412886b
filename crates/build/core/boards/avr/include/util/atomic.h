/* Blocks that run with interrupts off, or on, however they are left. */
#pragma once

#include <avr/interrupt.h>

WHATIF_BEGIN_C
/* Turns interrupts on or off, and returns the SREG to leave with: `after`, or if that is negative
   the one from before. */
uint8_t whatif_enter_block(bool are_on, int after);
void whatif_leave_block(const uint8_t *status);
WHATIF_END_C

#define ATOMIC_RESTORESTATE (-1)
#define ATOMIC_FORCEON _BV(SREG_I)
#define NONATOMIC_RESTORESTATE (-1)
#define NONATOMIC_FORCEOFF 0

#define WHATIF_BLOCK(are_on, after) \
  for (uint8_t whatif_status __attribute__((cleanup(whatif_leave_block))) = \
           whatif_enter_block(are_on, after), whatif_rounds = 1; \
       whatif_rounds; whatif_rounds = 0)
#define ATOMIC_BLOCK(after) WHATIF_BLOCK(false, after)
#define NONATOMIC_BLOCK(after) WHATIF_BLOCK(true, after)

#pragma once

#include <math.h>
#include <util/delay_basic.h>

#define _delay_ms(milliseconds) whatif_busy_wait((uint32_t)((milliseconds) * 1000.0 + 0.5))
#define _delay_us(microseconds) whatif_busy_wait((uint32_t)((microseconds) + 0.5))

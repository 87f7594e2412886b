#pragma once

#include <whatif.h>

#define _delay_ms(milliseconds) chip_delay_us((milliseconds) * 1000)
#define _delay_us(microseconds) chip_delay_us(microseconds)

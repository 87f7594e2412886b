#pragma once

#include <avr/io.h>
#include <whatif/base.h>

WHATIF_BEGIN_C
void wdt_enable(uint8_t timeout);
void wdt_disable(void);
void whatif_wdr(void);
WHATIF_END_C

#define wdt_reset() whatif_wdr()
#define _WD_CONTROL_REG WDTCSR
#define _WD_CHANGE_BIT WDCE

#define WDTO_15MS 0
#define WDTO_30MS 1
#define WDTO_60MS 2
#define WDTO_120MS 3
#define WDTO_250MS 4
#define WDTO_500MS 5
#define WDTO_1S 6
#define WDTO_2S 7
#define WDTO_4S 8
#define WDTO_8S 9

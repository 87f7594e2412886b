#pragma once

#include <avr/io.h>
#include <whatif/base.h>

WHATIF_C_LINKAGE void whatif_sleep(void);

#define SLEEP_MODE_IDLE 0
#define SLEEP_MODE_ADC 2
#define SLEEP_MODE_PWR_DOWN 4
#define SLEEP_MODE_PWR_SAVE 6
#define SLEEP_MODE_STANDBY 12
#define SLEEP_MODE_EXT_STANDBY 14

#define set_sleep_mode(mode) ((void)(SMCR = (SMCR & _BV(SE)) | (mode)))
#define sleep_enable() ((void)(SMCR |= _BV(SE)))
#define sleep_disable() ((void)(SMCR &= ~_BV(SE)))
#define sleep_cpu() whatif_sleep()
#define sleep_mode() (sleep_enable(), sleep_cpu(), sleep_disable())

#ifdef BODS
#define sleep_bod_disable() ((void)0)
#endif

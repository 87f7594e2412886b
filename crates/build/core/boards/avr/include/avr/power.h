#pragma once

#include <avr/io.h>

#ifdef PRR0
#define WHATIF_PRR PRR0
#else
#define WHATIF_PRR PRR
#endif

#define WHATIF_POWER_ON(name, bits) (name &= (uint8_t) ~(bits))
#define WHATIF_POWER_OFF(name, bits) (name |= (uint8_t)(bits))

#define power_adc_enable() WHATIF_POWER_ON(WHATIF_PRR, _BV(PRADC))
#define power_adc_disable() WHATIF_POWER_OFF(WHATIF_PRR, _BV(PRADC))
#define power_spi_enable() WHATIF_POWER_ON(WHATIF_PRR, _BV(PRSPI))
#define power_spi_disable() WHATIF_POWER_OFF(WHATIF_PRR, _BV(PRSPI))
#define power_twi_enable() WHATIF_POWER_ON(WHATIF_PRR, _BV(PRTWI))
#define power_twi_disable() WHATIF_POWER_OFF(WHATIF_PRR, _BV(PRTWI))
#define power_usart0_enable() WHATIF_POWER_ON(WHATIF_PRR, _BV(PRUSART0))
#define power_usart0_disable() WHATIF_POWER_OFF(WHATIF_PRR, _BV(PRUSART0))
#define power_timer0_enable() WHATIF_POWER_ON(WHATIF_PRR, _BV(PRTIM0))
#define power_timer0_disable() WHATIF_POWER_OFF(WHATIF_PRR, _BV(PRTIM0))
#define power_timer1_enable() WHATIF_POWER_ON(WHATIF_PRR, _BV(PRTIM1))
#define power_timer1_disable() WHATIF_POWER_OFF(WHATIF_PRR, _BV(PRTIM1))
#define power_timer2_enable() WHATIF_POWER_ON(WHATIF_PRR, _BV(PRTIM2))
#define power_timer2_disable() WHATIF_POWER_OFF(WHATIF_PRR, _BV(PRTIM2))

#ifdef PRR1
#define power_usart1_enable() WHATIF_POWER_ON(PRR1, _BV(PRUSART1))
#define power_usart1_disable() WHATIF_POWER_OFF(PRR1, _BV(PRUSART1))
#define power_usart2_enable() WHATIF_POWER_ON(PRR1, _BV(PRUSART2))
#define power_usart2_disable() WHATIF_POWER_OFF(PRR1, _BV(PRUSART2))
#define power_usart3_enable() WHATIF_POWER_ON(PRR1, _BV(PRUSART3))
#define power_usart3_disable() WHATIF_POWER_OFF(PRR1, _BV(PRUSART3))
#define power_timer3_enable() WHATIF_POWER_ON(PRR1, _BV(PRTIM3))
#define power_timer3_disable() WHATIF_POWER_OFF(PRR1, _BV(PRTIM3))
#define power_timer4_enable() WHATIF_POWER_ON(PRR1, _BV(PRTIM4))
#define power_timer4_disable() WHATIF_POWER_OFF(PRR1, _BV(PRTIM4))
#define power_timer5_enable() WHATIF_POWER_ON(PRR1, _BV(PRTIM5))
#define power_timer5_disable() WHATIF_POWER_OFF(PRR1, _BV(PRTIM5))
#define power_all_enable() (WHATIF_POWER_ON(PRR0, 0xEF), WHATIF_POWER_ON(PRR1, 0x3F))
#define power_all_disable() (WHATIF_POWER_OFF(PRR0, 0xEF), WHATIF_POWER_OFF(PRR1, 0x3F))
#else
#define power_all_enable() WHATIF_POWER_ON(PRR, 0xEF)
#define power_all_disable() WHATIF_POWER_OFF(PRR, 0xEF)
#endif

typedef enum {
  clock_div_1,
  clock_div_2,
  clock_div_4,
  clock_div_8,
  clock_div_16,
  clock_div_32,
  clock_div_64,
  clock_div_128,
  clock_div_256,
} clock_div_t;

#define clock_prescale_set(divisor) ((void)(CLKPR = _BV(CLKPCE), CLKPR = (divisor)))
#define clock_prescale_get() ((clock_div_t)(CLKPR & 15))

/* What Arduino.h has on an ESP8266 alone. Pins are named as on a NodeMCU. */
#pragma once

#define LED_BUILTIN 2
#define LED_BUILTIN_AUX 16
#define BUILTIN_LED LED_BUILTIN
#define INPUT_PULLDOWN_16 INPUT_PULLDOWN
#define WAKEUP_PULLUP INPUT_PULLUP
#define FUNCTION_0 INPUT
#define FUNCTION_3 INPUT
#define ARDUINO_ESP8266_MAJOR 3
#define ARDUINO_ESP8266_MINOR 1
#define ARDUINO_ESP8266_REVISION 2

#define ADC_MODE(mode)
#define RF_MODE(mode)
#define wdt_enable(time) ((void)0)
#define wdt_disable() ((void)0)
#define wdt_reset() ((void)0)
#define ets_intr_lock() cli()
#define ets_intr_unlock() sei()
#define optimistic_yield(microseconds) yield()
#define esp_get_program_counter() 0x40200000u

typedef uint8_t uint8;
typedef uint16_t uint16;
typedef uint32_t uint32;
typedef int8_t sint8;
typedef int16_t sint16;
typedef int32_t sint32;

enum RFMode { RF_DEFAULT, RF_CAL, RF_NO_CAL, RF_DISABLED = 4 };
#define WAKE_RF_DEFAULT RF_DEFAULT
#define WAKE_RFCAL RF_CAL
#define WAKE_NO_RFCAL RF_NO_CAL
#define WAKE_RF_DISABLED RF_DISABLED

enum rst_reason {
  REASON_DEFAULT_RST,
  REASON_WDT_RST,
  REASON_EXCEPTION_RST,
  REASON_SOFT_WDT_RST,
  REASON_SOFT_RESTART,
  REASON_DEEP_SLEEP_AWAKE,
  REASON_EXT_SYS_RST,
};

struct rst_info {
  uint32_t reason;
};

enum { TIM_DIV1, TIM_DIV16, TIM_DIV256 = 3 };
enum { TIM_EDGE, TIM_LEVEL };
enum { TIM_SINGLE, TIM_LOOP };

WHATIF_BEGIN_C
struct rst_info *system_get_rst_info(void);

void timer1_isr_init(void);
void timer1_attachInterrupt(void (*handler)(void));
void timer1_detachInterrupt(void);
void timer1_enable(uint8_t divider, uint8_t trigger, uint8_t reload);
void timer1_disable(void);
void timer1_write(uint32_t ticks);
WHATIF_END_C

#include <whatif/esp.h>

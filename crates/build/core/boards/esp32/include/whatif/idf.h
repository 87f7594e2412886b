/* The parts of ESP-IDF that sketches use: sleep, resets, pins and the watchdog. */
#pragma once

typedef int esp_err_t;
#define ESP_OK 0
#define ESP_FAIL (-1)
#define ESP_ERROR_CHECK(call) ((call) == ESP_OK ? (void)0 : WHATIF_FAIL("ESP_ERROR_CHECK failed: " #call))
#define BIT(index) (1UL << (index))

#define WHATIF_TEN_PINS(tens) \
  GPIO_NUM_##tens##0, GPIO_NUM_##tens##1, GPIO_NUM_##tens##2, GPIO_NUM_##tens##3, GPIO_NUM_##tens##4, \
  GPIO_NUM_##tens##5, GPIO_NUM_##tens##6, GPIO_NUM_##tens##7, GPIO_NUM_##tens##8, GPIO_NUM_##tens##9
typedef enum { GPIO_NUM_NC = -1, WHATIF_TEN_PINS(), WHATIF_TEN_PINS(1), WHATIF_TEN_PINS(2), WHATIF_TEN_PINS(3), GPIO_NUM_MAX } gpio_num_t;
typedef enum { GPIO_MODE_INPUT = INPUT, GPIO_MODE_OUTPUT = OUTPUT } gpio_mode_t;

#define gpio_set_direction(pin, mode) (pinMode(pin, mode), ESP_OK)
#define gpio_set_level(pin, level) (digitalWrite(pin, (level) != 0), ESP_OK)
#define gpio_get_level(pin) digitalRead(pin)

typedef enum {
  ESP_SLEEP_WAKEUP_UNDEFINED,
  ESP_SLEEP_WAKEUP_ALL,
  ESP_SLEEP_WAKEUP_EXT0,
  ESP_SLEEP_WAKEUP_EXT1,
  ESP_SLEEP_WAKEUP_TIMER,
  ESP_SLEEP_WAKEUP_TOUCHPAD,
  ESP_SLEEP_WAKEUP_ULP,
  ESP_SLEEP_WAKEUP_GPIO,
  ESP_SLEEP_WAKEUP_UART,
} esp_sleep_source_t, esp_sleep_wakeup_cause_t;

typedef enum { ESP_EXT1_WAKEUP_ALL_LOW, ESP_EXT1_WAKEUP_ANY_HIGH } esp_sleep_ext1_wakeup_mode_t;
typedef enum { ESP_PD_DOMAIN_RTC_PERIPH, ESP_PD_DOMAIN_RTC_SLOW_MEM, ESP_PD_DOMAIN_RTC_FAST_MEM, ESP_PD_DOMAIN_XTAL } esp_sleep_pd_domain_t;
typedef enum { ESP_PD_OPTION_OFF, ESP_PD_OPTION_ON, ESP_PD_OPTION_AUTO } esp_sleep_pd_option_t;

typedef enum {
  ESP_RST_UNKNOWN,
  ESP_RST_POWERON,
  ESP_RST_EXT,
  ESP_RST_SW,
  ESP_RST_PANIC,
  ESP_RST_INT_WDT,
  ESP_RST_TASK_WDT,
  ESP_RST_WDT,
  ESP_RST_DEEPSLEEP,
  ESP_RST_BROWNOUT,
  ESP_RST_SDIO,
} esp_reset_reason_t;

typedef struct {
  uint32_t timeout_ms, idle_core_mask;
  bool trigger_panic;
} esp_task_wdt_config_t;

WHATIF_BEGIN_C
__attribute__((noreturn)) void esp_restart(void);
__attribute__((noreturn)) void esp_deep_sleep_start(void);
__attribute__((noreturn)) void esp_deep_sleep(uint64_t microseconds);
esp_err_t esp_light_sleep_start(void);
esp_err_t esp_sleep_enable_timer_wakeup(uint64_t microseconds);
esp_err_t esp_sleep_enable_ext0_wakeup(gpio_num_t pin, int level);
esp_err_t esp_sleep_enable_ext1_wakeup(uint64_t pins, esp_sleep_ext1_wakeup_mode_t mode);
esp_err_t esp_sleep_enable_touchpad_wakeup(void);
esp_err_t esp_sleep_disable_wakeup_source(esp_sleep_source_t source);
esp_sleep_wakeup_cause_t esp_sleep_get_wakeup_cause(void);
uint64_t esp_sleep_get_ext1_wakeup_status(void);
esp_reset_reason_t esp_reset_reason(void);

uint32_t esp_random(void);
int64_t esp_timer_get_time(void);
/* For the calls below, which change nothing that a program can see. */
static inline esp_err_t whatif_accept(int first, ...) { return (void)first, ESP_OK; }
WHATIF_END_C

#define esp_get_free_heap_size() whatif_free_heap()
#define ets_delay_us(microseconds) delayMicroseconds(microseconds)
#define esp_sleep_pd_config(...) whatif_accept(0, __VA_ARGS__)
#define esp_task_wdt_init(...) whatif_accept(0, __VA_ARGS__)
#define esp_task_wdt_add(task) whatif_accept(0, task)
#define esp_task_wdt_delete(task) whatif_accept(0, task)
#define esp_task_wdt_deinit() whatif_accept(0)
#define esp_task_wdt_reset() whatif_accept(0)
#define gpio_deep_sleep_hold_en() whatif_accept(0)
#define gpio_hold_en(pin) whatif_accept(pin)
#define gpio_hold_dis(pin) whatif_accept(pin)
#define rtc_gpio_pullup_en(pin) whatif_accept(pin)
#define rtc_gpio_pullup_dis(pin) whatif_accept(pin)
#define rtc_gpio_pulldown_en(pin) whatif_accept(pin)
#define rtc_gpio_pulldown_dis(pin) whatif_accept(pin)

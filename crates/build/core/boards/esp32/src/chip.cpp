// The ESP32's timers, sleep and resets.
#include <whatif/timers.h>

#include "../../../src/core.h"

struct hw_timer_t {
  Timer alarm;
  uint32_t hertz;
  uint64_t ticks = 0;
  bool repeats = false, is_counting = true, is_enabled = false;

  // Counts from the start, if it is to count at all.
  void rearm(uint64_t from = 0) {
    if (is_counting && is_enabled) alarm.start((ticks - smaller(from, ticks)) * 1000000 / hertz, repeats);
    else alarm.stop();
  }
};

hw_timer_t *timerBegin(uint32_t hertz) { return hertz ? new hw_timer_t{{}, hertz} : nullptr; }
hw_timer_t *timerBegin(uint8_t, uint16_t divider, bool) { return timerBegin(getApbFrequency() / greater<int>(divider, 2)); }
void timerEnd(hw_timer_t *timer) { delete timer; }
void timerDetachInterrupt(hw_timer_t *timer) { timer->alarm.action = nullptr; }

void timerAttachInterrupt(hw_timer_t *timer, void (*handler)(), bool) {
  timer->alarm.action = [](void *handler) { ((void (*)())handler)(); };
  timer->alarm.argument = (void *)handler;
}

void timerAlarmWrite(hw_timer_t *timer, uint64_t ticks, bool repeats) { timer->ticks = ticks, timer->repeats = repeats, timer->rearm(); }
void timerAlarm(hw_timer_t *timer, uint64_t ticks, bool repeats, uint64_t) { timer->is_enabled = true, timerAlarmWrite(timer, ticks, repeats); }
void timerAlarmEnable(hw_timer_t *timer) { timer->is_enabled = true, timer->rearm(); }
void timerAlarmDisable(hw_timer_t *timer) { timer->is_enabled = false, timer->rearm(); }
void timerStart(hw_timer_t *timer) { timer->is_counting = true, timer->rearm(); }
void timerStop(hw_timer_t *timer) { timer->is_counting = false, timer->rearm(); }
void timerRestart(hw_timer_t *timer) { timer->rearm(); }
void timerWrite(hw_timer_t *timer, uint64_t ticks) { timer->rearm(ticks); }

static uint64_t sleep_microseconds;
// Beside the timer, the source that was enabled last.
static esp_sleep_source_t other_source;
static esp_sleep_wakeup_cause_t wakeup_cause;
static uint64_t waking_pins;

esp_err_t esp_sleep_enable_timer_wakeup(uint64_t microseconds) { return sleep_microseconds = microseconds, ESP_OK; }
esp_err_t esp_sleep_enable_ext0_wakeup(gpio_num_t, int) { return other_source = ESP_SLEEP_WAKEUP_EXT0, ESP_OK; }
esp_err_t esp_sleep_enable_touchpad_wakeup() { return other_source = ESP_SLEEP_WAKEUP_TOUCHPAD, ESP_OK; }

esp_err_t esp_sleep_enable_ext1_wakeup(uint64_t pins, esp_sleep_ext1_wakeup_mode_t) {
  waking_pins = pins, other_source = ESP_SLEEP_WAKEUP_EXT1;
  return ESP_OK;
}

esp_err_t esp_sleep_disable_wakeup_source(esp_sleep_source_t source) {
  if (source == ESP_SLEEP_WAKEUP_ALL || source == ESP_SLEEP_WAKEUP_TIMER) sleep_microseconds = 0;
  if (source == ESP_SLEEP_WAKEUP_ALL || source == other_source) other_source = ESP_SLEEP_WAKEUP_UNDEFINED;
  return ESP_OK;
}

// Where either the timer or a pin may end the sleep, which of them does is an input.
esp_err_t esp_light_sleep_start() {
  bool is_by_timer = !other_source || (sleep_microseconds && decide(random(2) == 0));
  if (is_by_timer) chip_delay(sleep_microseconds / 1000);
  wakeup_cause = is_by_timer ? ESP_SLEEP_WAKEUP_TIMER : other_source;
  return ESP_OK;
}

void esp_restart() { whatif_restart(); }
void esp_deep_sleep_start() { whatif_restart(); }
void esp_deep_sleep(uint64_t microseconds) { sleep_microseconds = microseconds, esp_deep_sleep_start(); }
esp_sleep_wakeup_cause_t esp_sleep_get_wakeup_cause() { return wakeup_cause; }
uint64_t esp_sleep_get_ext1_wakeup_status() { return wakeup_cause == ESP_SLEEP_WAKEUP_EXT1 ? waking_pins & -waking_pins : 0; }
esp_reset_reason_t esp_reset_reason() { return ESP_RST_POWERON; }

uint32_t esp_random() { return random_int(); }
int64_t esp_timer_get_time() { return micros64(); }

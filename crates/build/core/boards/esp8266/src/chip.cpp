// The ESP8266's timer, and the memory of its real-time clock.
#include <whatif/timers.h>

#include "../../../src/core.h"

static Timer timer1;
static uint32_t timer1_divisor = 1;
static bool timer1_repeats;

void timer1_isr_init() {}
void timer1_disable() { timer1.stop(); }
void timer1_detachInterrupt() { timer1.stop(), timer1.action = nullptr; }

void timer1_attachInterrupt(void (*handler)()) {
  timer1.action = [](void *handler) { ((void (*)())handler)(); };
  timer1.argument = (void *)handler;
}

void timer1_enable(uint8_t divider, uint8_t, uint8_t reload) {
  timer1_divisor = divider == TIM_DIV1 ? 1 : divider == TIM_DIV16 ? 16 : 256;
  timer1_repeats = reload == TIM_LOOP;
}

void timer1_write(uint32_t ticks) { timer1.start(uint64_t(ticks) * timer1_divisor / 80, timer1_repeats); }

rst_info *system_get_rst_info() {
  static rst_info info;
  return &info;
}

static uint32_t rtc_memory[128];

static bool is_in_rtc_memory(uint32_t offset, size_t size) { return size > 0 && uint64_t(offset) * 4 + size <= sizeof rtc_memory; }

bool EspClass::rtcUserMemoryRead(uint32_t offset, uint32_t *data, size_t size) {
  return is_in_rtc_memory(offset, size) && memcpy(data, rtc_memory + offset, size);
}

bool EspClass::rtcUserMemoryWrite(uint32_t offset, uint32_t *data, size_t size) {
  return is_in_rtc_memory(offset, size) && memcpy(rtc_memory + offset, data, size);
}

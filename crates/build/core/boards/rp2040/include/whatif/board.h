/* What Arduino.h has on a Pico alone. */
#pragma once

#define LED_BUILTIN 25
#define PIN_LED LED_BUILTIN
#define OUTPUT_2MA OUTPUT
#define OUTPUT_4MA OUTPUT
#define OUTPUT_8MA OUTPUT
#define OUTPUT_12MA OUTPUT
#define __not_in_flash_func(name) name
#define __time_critical_func(name) name

#define digitalWriteFast digitalWrite
#define digitalReadFast digitalRead
#define attachInterruptParam(pin, handler, mode, argument) attachInterruptArg(pin, handler, argument, mode)
#define sleep_ms(milliseconds) delay(milliseconds)
#define sleep_us(microseconds) delayMicroseconds(microseconds)
#define time_us_32() micros()
#define time_us_64() micros64()

#ifdef __cplusplus

// In °C. The sensor is the ADC's fifth channel.
float analogReadTemp(float reference = 3.3f);

struct RP2040 {
  [[noreturn]] static void reboot() { whatif_restart(); }
  [[noreturn]] static void restart() { whatif_restart(); }
  static void wdt_begin(uint32_t) {}
  static void wdt_reset() {}
  static int f_cpu() { return F_CPU; }
  static int cpuid() { return 0; }
  static int getFreeHeap() { return whatif_free_heap(); }
  static uint32_t getCycleCount() { return micros() * (F_CPU / 1000000); }
};

inline RP2040 rp2040;

#endif

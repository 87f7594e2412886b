// The object ESP, of both the ESP32 and the ESP8266.
#pragma once

#define ONLOW FALLING
#define ONHIGH RISING
#define ICACHE_FLASH_ATTR
#define ICACHE_RODATA_ATTR

#ifdef __cplusplus

struct tm;
// The part for WiFi defines these. Without it, the clock is never set.
extern "C" __attribute__((weak)) void whatif_ask_time_server();
extern "C" __attribute__((weak)) bool whatif_local_time(tm *date);

template <class... Settings> void configTime(Settings...) {
  if (whatif_ask_time_server) whatif_ask_time_server();
}

template <class... Settings> void configTzTime(Settings...) { configTime(); }

inline bool getLocalTime(tm *date, uint32_t timeout = 5000) {
  return (whatif_local_time && whatif_local_time(date)) || (delay(timeout), false);
}

struct EspClass {
  [[noreturn]] static void restart() { whatif_restart(); }
  [[noreturn]] static void deepSleep(uint64_t, int = 0) { whatif_restart(); }

  static uint32_t getFreeHeap() { return whatif_free_heap(); }
  static uint32_t getCycleCount() { return micros() * getCpuFreqMHz(); }
  static constexpr uint32_t getCpuFreqMHz() { return F_CPU / 1000000; }
  static const char *getSdkVersion() { return "whatif"; }
  static uint32_t getFlashChipSize() { return 4 << 20; }
  static uint32_t getFlashChipSpeed() { return 40000000; }
  static uint32_t getSketchSize() { return 256 << 10; }
  static uint32_t getFreeSketchSpace() { return 1 << 20; }

#ifdef WHATIF_ARCHITECTURE_ESP32
  static uint32_t getHeapSize() { return 320 << 10; }
  static uint32_t getMinFreeHeap() { return getFreeHeap(); }
  static uint32_t getMaxAllocHeap() { return getFreeHeap(); }
  static uint32_t getPsramSize() { return 0; }
  static uint32_t getFreePsram() { return 0; }
  static uint64_t getEfuseMac() { return 0x563412C40A24; }
  static const char *getChipModel() { return "ESP32-D0WDQ6"; }
  static uint8_t getChipRevision() { return 1; }
  static uint8_t getChipCores() { return 2; }
#else
  [[noreturn]] static void reset() { whatif_restart(); }
  [[noreturn]] static void deepSleepInstant(uint64_t, int = 0) { whatif_restart(); }
  static uint64_t deepSleepMax() { return 12000000000; }
  static bool rtcUserMemoryRead(uint32_t offset, uint32_t *data, size_t size);
  static bool rtcUserMemoryWrite(uint32_t offset, uint32_t *data, size_t size);
  static String getResetReason() { return "Power On"; }
  static String getResetInfo() { return getResetReason(); }
  static rst_info *getResetInfoPtr() { return system_get_rst_info(); }
  static String getCoreVersion() { return "3.1.2"; }

  static void wdtEnable(uint32_t = 0) {}
  static void wdtDisable() {}
  static void wdtFeed() {}
  static bool eraseConfig() { return true; }
  // In millivolts. The chip measures it with its one ADC.
  static uint16_t getVcc() { return analogRead(A0) * 4; }
  static uint32_t random() { return uint32_t(::random(65536)) * 65537; }
  static uint32_t getChipId() { return 0x123456; }
  static uint32_t getFlashChipId() { return 0x1640EF; }
  static uint32_t getFlashChipRealSize() { return getFlashChipSize(); }
  static uint32_t getMaxFreeBlockSize() { return getFreeHeap(); }
  static uint8_t getHeapFragmentation() { return 0; }
#endif
};

inline EspClass ESP;

#endif

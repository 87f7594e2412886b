/* What Arduino.h has on an ESP32 alone. It has the functions of versions 2 and 3 of the real core. */
#pragma once

#define LED_BUILTIN 2
#define BUILTIN_LED LED_BUILTIN
#define ANALOG INPUT

#define ESP_ARDUINO_VERSION_MAJOR 3
#define ESP_ARDUINO_VERSION_MINOR 0
#define ESP_ARDUINO_VERSION_PATCH 7
#define ESP_ARDUINO_VERSION_VAL(major, minor, patch) ((major) << 16 | (minor) << 8 | (patch))
#define ESP_ARDUINO_VERSION ESP_ARDUINO_VERSION_VAL(3, 0, 7)
#define ESP_IDF_VERSION_MAJOR 5
#define ESP_IDF_VERSION_MINOR 1
#define ESP_IDF_VERSION_VAL ESP_ARDUINO_VERSION_VAL
#define ESP_IDF_VERSION ESP_IDF_VERSION_VAL(5, 1, 4)

#define ARDUINO_ISR_ATTR
#define DRAM_ATTR
#define RTC_DATA_ATTR
#define RTC_NOINIT_ATTR
#define RTC_IRAM_ATTR
#define NOP() ((void)0)

/* As with the real core's usual settings, nothing is logged. */
#define log_e(...) ((void)0)
#define log_w log_e
#define log_i log_e
#define log_d log_e
#define log_v log_e
#define ESP_LOGE log_e
#define ESP_LOGW log_e
#define ESP_LOGI log_e
#define ESP_LOGD log_e
#define ESP_LOGV log_e

#include <whatif/esp.h>
#include <whatif/freertos.h>
#include <whatif/idf.h>

#ifdef __cplusplus

#include "../../../../fallback/Client.h"
#include "../../../../fallback/Server.h"
#include "../../../../fallback/Udp.h"
#include "../../../../fallback/time.h"

enum note_t { NOTE_C, NOTE_Cs, NOTE_D, NOTE_Eb, NOTE_E, NOTE_F, NOTE_Fs, NOTE_G, NOTE_Gs, NOTE_A, NOTE_Bb, NOTE_B, NOTE_MAX };

// Version 2 sets up a channel and attaches pins to it. The other functions then take the channel.
uint32_t ledcSetup(uint8_t channel, uint32_t hertz, uint8_t bits);
void ledcAttachPin(uint8_t pin, uint8_t channel);
void ledcDetachPin(uint8_t pin);
// In version 3 they take the pin.
bool ledcAttach(uint8_t pin, uint32_t hertz, uint8_t bits);
bool ledcAttachChannel(uint8_t pin, uint32_t hertz, uint8_t bits, uint8_t channel);
bool ledcDetach(uint8_t pin);
bool ledcWriteChannel(uint8_t channel, uint32_t duty);

bool ledcWrite(uint8_t pinOrChannel, uint32_t duty);
uint32_t ledcWriteTone(uint8_t pinOrChannel, uint32_t hertz);
uint32_t ledcWriteNote(uint8_t pinOrChannel, note_t note, uint8_t octave);
uint32_t ledcChangeFrequency(uint8_t pinOrChannel, uint32_t hertz, uint8_t bits);
uint32_t ledcRead(uint8_t pinOrChannel);
uint32_t ledcReadFreq(uint8_t pinOrChannel);

inline void analogWriteResolution(uint8_t, uint8_t bits) { analogWriteResolution(bits); }
inline void analogWriteFrequency(uint32_t, uint32_t = 0) {}
bool dacWrite(uint8_t pin, uint8_t value);

enum adc_attenuation_t { ADC_0db, ADC_2_5db, ADC_6db, ADC_11db };
inline void analogSetAttenuation(adc_attenuation_t) {}
inline void analogSetPinAttenuation(uint8_t, adc_attenuation_t) {}
inline void analogSetWidth(uint8_t bits) { analogReadResolution(bits); }
inline bool adcAttachPin(uint8_t) { return true; }
uint32_t analogReadMilliVolts(uint8_t pin);
uint16_t touchRead(uint8_t pin);
inline void touchAttachInterrupt(uint8_t pin, void (*handler)(), uint16_t) { attachInterrupt(pin, handler, CHANGE); }

struct hw_timer_t;
hw_timer_t *timerBegin(uint32_t hertz);
hw_timer_t *timerBegin(uint8_t number, uint16_t divider, bool countsUp);
void timerEnd(hw_timer_t *timer);
void timerAttachInterrupt(hw_timer_t *timer, void (*handler)(), bool onEdge = true);
void timerDetachInterrupt(hw_timer_t *timer);
void timerAlarm(hw_timer_t *timer, uint64_t ticks, bool repeats, uint64_t count);
void timerAlarmWrite(hw_timer_t *timer, uint64_t ticks, bool repeats);
void timerAlarmEnable(hw_timer_t *timer);
void timerAlarmDisable(hw_timer_t *timer);
void timerStart(hw_timer_t *timer);
void timerStop(hw_timer_t *timer);
void timerRestart(hw_timer_t *timer);
void timerWrite(hw_timer_t *timer, uint64_t ticks);

inline uint32_t getCpuFrequencyMhz() { return F_CPU / 1000000; }
inline uint32_t getApbFrequency() { return 80000000; }
inline bool setCpuFrequencyMhz(uint32_t) { return true; }
inline bool psramFound() { return false; }
inline bool btStop() { return true; }
inline void disableCore0WDT() {}
inline void disableCore1WDT() {}

#endif

// Stands in for Adafruit's RTClib.
#pragma once
#define _RTCLIB_H_

#include <Arduino.h>
#include <Wire.h>

#define SECONDS_PER_DAY 86400L
#define SECONDS_FROM_1970_TO_2000 946684800

enum Ds1307SqwPinMode {
  DS1307_OFF, DS1307_ON = 0x80,
  DS1307_SquareWave1HZ = 0x10, DS1307_SquareWave4kHz, DS1307_SquareWave8kHz, DS1307_SquareWave32kHz,
};
enum Ds3231SqwPinMode {
  DS3231_SquareWave1Hz, DS3231_SquareWave1kHz = 0x08, DS3231_SquareWave4kHz = 0x10,
  DS3231_SquareWave8kHz = 0x18, DS3231_OFF = 0x1C,
};
enum Ds3231Alarm1Mode {
  DS3231_A1_Date, DS3231_A1_Hour = 0x08, DS3231_A1_Minute = 0x0C, DS3231_A1_Second = 0x0E,
  DS3231_A1_PerSecond, DS3231_A1_Day,
};
enum Ds3231Alarm2Mode { DS3231_A2_Date, DS3231_A2_Hour = 4, DS3231_A2_Minute = 6, DS3231_A2_PerMinute, DS3231_A2_Day };
enum Pcf8523SqwPinMode {
  PCF8523_SquareWave32kHz, PCF8523_SquareWave16kHz, PCF8523_SquareWave8kHz, PCF8523_SquareWave4kHz,
  PCF8523_SquareWave1kHz, PCF8523_SquareWave32HZ, PCF8523_SquareWave1HZ, PCF8523_OFF,
};
enum PCF8523TimerClockFreq {
  PCF8523_Frequency4kHz, PCF8523_Frequency64Hz, PCF8523_FrequencySecond, PCF8523_FrequencyMinute,
  PCF8523_FrequencyHour,
};
enum PCF8523TimerIntPulse {
  PCF8523_LowPulse3x64Hz, PCF8523_LowPulse4x64Hz, PCF8523_LowPulse5x64Hz, PCF8523_LowPulse6x64Hz,
  PCF8523_LowPulse8x64Hz, PCF8523_LowPulse10x64Hz, PCF8523_LowPulse12x64Hz, PCF8523_LowPulse14x64Hz,
};
enum Pcf8523OffsetMode { PCF8523_TwoHours, PCF8523_OneMinute = 0x80 };
enum Pcf8563SqwPinMode {
  PCF8563_SquareWaveOFF, PCF8563_SquareWave32kHz = 0x80, PCF8563_SquareWave1kHz,
  PCF8563_SquareWave32Hz, PCF8563_SquareWave1Hz,
};

class TimeSpan {
public:
  TimeSpan(int32_t seconds = 0);
  TimeSpan(int16_t days, int8_t hours, int8_t minutes, int8_t seconds);
  int16_t days() const;
  int8_t hours() const;
  int8_t minutes() const;
  int8_t seconds() const;
  int32_t totalseconds() const;
  TimeSpan operator+(const TimeSpan &other) const;
  TimeSpan operator-(const TimeSpan &other) const;

protected:
  int32_t _seconds;
};

class DateTime {
public:
  enum timestampOpt { TIMESTAMP_FULL, TIMESTAMP_TIME, TIMESTAMP_DATE };

  DateTime(uint32_t unixTime = SECONDS_FROM_1970_TO_2000);
  DateTime(uint16_t year, uint8_t month, uint8_t day, uint8_t hour = 0, uint8_t minute = 0, uint8_t second = 0);
  // These take what __DATE__ and __TIME__ give.
  DateTime(const char *date, const char *time);
  DateTime(const __FlashStringHelper *date, const __FlashStringHelper *time);
  DateTime(const char *iso8601);
  // Without its own copy, it would travel as one number, in which each field depends on them all.
  DateTime(const DateTime &other);
  DateTime &operator=(const DateTime &other);

  uint16_t year() const;
  uint8_t month() const;
  uint8_t day() const;
  uint8_t hour() const;
  uint8_t twelveHour() const;
  uint8_t isPM() const;
  uint8_t minute() const;
  uint8_t second() const;
  uint8_t dayOfTheWeek() const;
  uint32_t secondstime() const;
  uint32_t unixtime() const;
  bool isValid() const;
  char *toString(char *pattern) const;
  String timestamp(timestampOpt option = TIMESTAMP_FULL) const;

  DateTime operator+(const TimeSpan &span) const;
  DateTime operator-(const TimeSpan &span) const;
  TimeSpan operator-(const DateTime &other) const;
  bool operator<(const DateTime &other) const;
  bool operator>(const DateTime &other) const;
  bool operator<=(const DateTime &other) const;
  bool operator>=(const DateTime &other) const;
  bool operator==(const DateTime &other) const;
  bool operator!=(const DateTime &other) const;

protected:
  friend class RTC_I2C;
  // Days count from 1 January 2000.
  void set(uint32_t days, uint32_t minutes, uint8_t second);
  uint16_t days() const;
  uint64_t order() const;

  uint8_t yOff, m, d, hh, mm, ss;
};

// What all the chips share.
class RTC_I2C {
public:
  bool begin(TwoWire *bus = nullptr);
  void adjust(const DateTime &time);
  DateTime now();
  bool lostPower();
  uint8_t isrunning();
  void start() {}
  void stop() {}

protected:
  uint8_t pinMode = 0;

private:
  // Noon on 1 January 2025.
  uint32_t resting = 789048000;
  bool wasSet = false;
};

#define WHATIF_SQUARE_WAVE(Mode) \
  Mode readSqwPinMode() { return Mode(pinMode); } \
  void writeSqwPinMode(Mode mode) { pinMode = mode; }

class RTC_DS1307 : public RTC_I2C {
public:
  WHATIF_SQUARE_WAVE(Ds1307SqwPinMode)
  uint8_t readnvram(uint8_t address);
  void readnvram(uint8_t *bytes, uint8_t count, uint8_t address);
  void writenvram(uint8_t address, uint8_t value);
  void writenvram(uint8_t address, const uint8_t *bytes, uint8_t count);

private:
  static const uint8_t SIZE = 56;
  uint8_t memory[SIZE] = {};
  uint64_t known = 0;
};

class RTC_DS3231 : public RTC_I2C {
public:
  RTC_DS3231();
  WHATIF_SQUARE_WAVE(Ds3231SqwPinMode)
  bool setAlarm1(const DateTime &time, Ds3231Alarm1Mode mode);
  bool setAlarm2(const DateTime &time, Ds3231Alarm2Mode mode);
  DateTime getAlarm1() { return alarms[0]; }
  DateTime getAlarm2() { return alarms[1]; }
  Ds3231Alarm1Mode getAlarm1Mode() { return firstMode; }
  Ds3231Alarm2Mode getAlarm2Mode() { return secondMode; }
  void disableAlarm(uint8_t) {}
  void clearAlarm(uint8_t) {}
  bool alarmFired(uint8_t number);
  void enable32K() { has32K = true; }
  void disable32K() { has32K = false; }
  bool isEnabled32K() { return has32K; }
  float getTemperature();
  static uint8_t dowToDS3231(uint8_t day);

private:
  DateTime alarms[2];
  Ds3231Alarm1Mode firstMode = DS3231_A1_Date;
  Ds3231Alarm2Mode secondMode = DS3231_A2_Date;
  bool has32K = true;
};

class RTC_PCF8523 : public RTC_I2C {
public:
  WHATIF_SQUARE_WAVE(Pcf8523SqwPinMode)
  bool initialized() { return isrunning(); }
  void enableSecondTimer() {}
  void disableSecondTimer() {}
  void enableCountdownTimer(PCF8523TimerClockFreq, uint8_t, uint8_t = 0) {}
  void disableCountdownTimer() {}
  void deconfigureAllTimers() {}
  void calibrate(Pcf8523OffsetMode, int8_t) {}
};

class RTC_PCF8563 : public RTC_I2C {
public:
  WHATIF_SQUARE_WAVE(Pcf8563SqwPinMode)
};

#undef WHATIF_SQUARE_WAVE

class RTC_Millis {
public:
  void begin(const DateTime &time);
  void adjust(const DateTime &time);
  DateTime now();

protected:
  uint32_t lastUnix = 0, lastTicks = 0;
};

class RTC_Micros {
public:
  void begin(const DateTime &time);
  void adjust(const DateTime &time);
  void adjustDrift(int partsPerMillion);
  DateTime now();

protected:
  uint32_t lastUnix = 0, lastTicks = 0, microsPerSecond = 1000000;
};

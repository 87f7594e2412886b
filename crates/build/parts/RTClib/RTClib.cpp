#include "RTClib.h"

#include "part.h"

bool RTC_I2C::begin(TwoWire *) { return part::RTC_begin(this); }
void RTC_I2C::adjust(const DateTime &time) { resting = time.secondstime(), wasSet = true; }

// Setting the time starts a chip, and clears its note of a lost supply.
bool RTC_I2C::lostPower() { return !wasSet && part::RTC_lostPower(this); }
uint8_t RTC_I2C::isrunning() { return wasSet || part::RTC_isrunning(this); }

DateTime RTC_I2C::now() {
  uint32_t days = part::RTC_date(this, {}, {}, resting / 86400);
  uint32_t minutes = part::RTC_time(this, {}, {}, resting / 60 % 1440);
  DateTime time;
  time.set(days, minutes, part::RTC_second(this, {}, {}, resting % 60));
  return time;
}

// A cell is an input the first time that it is read unwritten.
uint8_t RTC_DS1307::readnvram(uint8_t address) {
  address %= SIZE;
  if (!(known >> address & 1)) writenvram(address, part::RTC_readnvram(this, address));
  return memory[address];
}

void RTC_DS1307::writenvram(uint8_t address, uint8_t value) {
  memory[address % SIZE] = value, known |= 1ULL << address % SIZE;
}

void RTC_DS1307::readnvram(uint8_t *bytes, uint8_t count, uint8_t address) {
  for (uint8_t i = 0; i < count; i++) bytes[i] = readnvram(address + i);
}

void RTC_DS1307::writenvram(uint8_t address, const uint8_t *bytes, uint8_t count) {
  for (uint8_t i = 0; i < count; i++) writenvram(address + i, bytes[i]);
}

RTC_DS3231::RTC_DS3231() { pinMode = DS3231_OFF; }
bool RTC_DS3231::alarmFired(uint8_t number) { return part::RTC_alarmFired(this, number); }
float RTC_DS3231::getTemperature() { return part::RTC_getTemperature(this); }
uint8_t RTC_DS3231::dowToDS3231(uint8_t day) { return whatif::select(day == 0, 7, int(day)); }

// An alarm keeps no year or month, and needs the pin that a square wave would take.
bool RTC_DS3231::setAlarm1(const DateTime &time, Ds3231Alarm1Mode mode) {
  if (pinMode != DS3231_OFF) return false;
  alarms[0] = DateTime(2000, 5, time.day(), time.hour(), time.minute(), time.second());
  return firstMode = mode, true;
}

bool RTC_DS3231::setAlarm2(const DateTime &time, Ds3231Alarm2Mode mode) {
  if (pinMode != DS3231_OFF) return false;
  alarms[1] = DateTime(2000, 5, time.day(), time.hour(), time.minute());
  return secondMode = mode, true;
}

// Moves a time on by the whole seconds in some ticks.
static uint32_t advance(uint32_t &time, uint32_t &lastTicks, uint32_t ticks, uint32_t ticksPerSecond) {
  uint32_t seconds = (ticks - lastTicks) / ticksPerSecond;
  lastTicks += seconds * ticksPerSecond;
  return time += seconds;
}

void RTC_Millis::begin(const DateTime &time) { adjust(time); }
void RTC_Millis::adjust(const DateTime &time) { lastTicks = millis(), lastUnix = time.unixtime(); }
DateTime RTC_Millis::now() { return advance(lastUnix, lastTicks, millis(), 1000); }

void RTC_Micros::begin(const DateTime &time) { adjust(time); }
void RTC_Micros::adjust(const DateTime &time) { lastTicks = micros(), lastUnix = time.unixtime(); }
void RTC_Micros::adjustDrift(int partsPerMillion) { microsPerSecond = 1000000L - partsPerMillion; }
DateTime RTC_Micros::now() { return advance(lastUnix, lastTicks, micros(), microsPerSecond); }

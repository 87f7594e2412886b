#include "NewPing.h"

#include "part.h"

NewPing::NewPing(uint8_t triggerPin, uint8_t echoPin, unsigned mostCentimetres) : triggerPin(triggerPin), echoPin(echoPin) {
  limit(mostCentimetres);
}

long NewPing::limit(unsigned mostCentimetres) {
  most = whatif::select(mostCentimetres, min(mostCentimetres, unsigned(MAX_SENSOR_DISTANCE)), unsigned(most));
  return (most + 1L) * US_ROUNDTRIP_CM - 1;
}

// At rest, something is a metre away, or else at the limit.
static long resting(long longest) { return min(longest, 100L * US_ROUNDTRIP_CM); }

unsigned NewPing::ping(unsigned mostCentimetres) {
  long longest = limit(mostCentimetres);
  return part::NewPing_ping(this, {}, longest, resting(longest));
}

unsigned long NewPing::ping_median(uint8_t times, unsigned mostCentimetres) {
  pings = times;
  long longest = limit(mostCentimetres);
  return part::NewPing_ping_median(this, {}, longest, resting(longest));
}

unsigned long NewPing::ping_cm(unsigned mostCentimetres) {
  long longest = limit(mostCentimetres);
  return part::NewPing_ping_cm(this, {}, convert_cm(longest), convert_cm(resting(longest)));
}

unsigned long NewPing::ping_in(unsigned mostCentimetres) {
  long longest = limit(mostCentimetres);
  return part::NewPing_ping_in(this, {}, convert_in(longest), convert_in(resting(longest)));
}

unsigned NewPing::convert_cm(unsigned microseconds) { return microseconds / US_ROUNDTRIP_CM; }
unsigned NewPing::convert_in(unsigned microseconds) { return microseconds / US_ROUNDTRIP_IN; }

void NewPing::ping_timer(void (*check)(), unsigned mostCentimetres) { limit(mostCentimetres), check(); }
void NewPing::timer_stop() {}

boolean NewPing::check_timer() {
  unsigned long echo = ping();
  ping_result = whatif::select(echo, echo, ping_result);
  return echo;
}

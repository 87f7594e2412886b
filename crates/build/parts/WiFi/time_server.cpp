// Sets the clock after configTime. The answer counts as local time and as UTC alike.
#include <sys/time.h>
#include <time.h>

#include "WiFi.h"
#include "part.h"

// In days since 2000: from 2025 until a `long` no longer holds the time.
static const int32_t FIRST_DAY = 9132, LAST_DAY = 13879;
static const uint32_t SECONDS_BEFORE_2000 = 946684800;

// Set by configTime, so that the linker can leave the inputs out.
static void (*volatile listen)();
static bool isSet;

extern "C" void whatif_await_time_server() {
  if (listen && !isSet && whatif::isNetworkStarted()) listen();
}

extern "C" void whatif_ask_time_server() {
  listen = [] {
    if (!whatif::fork(part::NTP_answered(nullptr))) return;
    uint32_t days = part::NTP_date(nullptr, FIRST_DAY, LAST_DAY, FIRST_DAY), minutes = part::NTP_time(nullptr);
    timeval now = {time_t(SECONDS_BEFORE_2000 + days * 86400 + minutes * 60), 0};
    isSet = true, settimeofday(&now, nullptr);
  };
}

extern "C" bool whatif_local_time(tm *date) {
  time_t now = time(nullptr);
  localtime_r(&now, date);
  return isSet || whatif::fork(now > time_t(SECONDS_BEFORE_2000));
}

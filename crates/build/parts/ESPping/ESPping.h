#pragma once

#include <WiFi.h>

class PingClass {
public:
  bool ping(IPAddress address, unsigned count = 5);
  bool ping(const char *, unsigned count = 5) { return ping(IPAddress(), count); }
  int averageTime();
};

extern PingClass Ping;

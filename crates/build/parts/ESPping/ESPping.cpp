#include "ESPping.h"

#include "part.h"

PingClass Ping;

bool PingClass::ping(IPAddress, unsigned) { return whatif::isNetworkStarted() ? part::Ping_ping(nullptr) : false; }
int PingClass::averageTime() { return part::Ping_averageTime(nullptr); }

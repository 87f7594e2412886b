#include "ESPmDNS.h"

#include "part.h"

MDNSResponder MDNS;

bool MDNSResponder::begin(const String &, const IPAddress &, uint32_t) { return part::MDNS_begin(nullptr); }
int MDNSResponder::queryService(const String &, const String &) { return part::MDNS_queryService(nullptr, 0, 3); }
IPAddress MDNSResponder::queryHost(const String &, uint32_t) { return part::MDNS_queryHost(nullptr) * uint32_t(IP(0)); }

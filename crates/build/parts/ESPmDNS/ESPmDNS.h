#pragma once

#include <WiFi.h>

class MDNSResponder {
public:
  bool begin(const String &name, const IPAddress & = {}, uint32_t = 120);
  int queryService(const String &service, const String &protocol);
  IPAddress queryHost(const String &name, uint32_t timeout = 2000);

  String hostname(int index) { return "host" + String(index); }
  IPAddress IP(int index) { return IPAddress(192, 168, 1, 20 + index); }
  IPAddress address(int index) { return IP(index); }
  uint16_t port(int) { return 80; }

  WHATIF_SETTING(update)
  WHATIF_SETTING(end)
  WHATIF_SETTING(close)
  WHATIF_SETTING(announce)
  WHATIF_SETTING(notifyAPChange)
  WHATIF_SETTING(addService)
  WHATIF_SETTING(addServiceTxt)
  WHATIF_SETTING(setInstanceName)
  WHATIF_SETTING(enableArduino)
  WHATIF_SETTING(enableWorkstation)
};

extern MDNSResponder MDNS;

#pragma once

#include <WiFi.h>

#define U_FLASH 0
#define U_SPIFFS 100
#define U_FS 100

enum ota_error_t { OTA_AUTH_ERROR, OTA_BEGIN_ERROR, OTA_CONNECT_ERROR, OTA_RECEIVE_ERROR, OTA_END_ERROR };

class ArduinoOTAClass {
public:
  ArduinoOTAClass &onStart(whatif::Callback<void()> handler) { return started = handler, *this; }
  ArduinoOTAClass &onEnd(whatif::Callback<void()> handler) { return ended = handler, *this; }
  ArduinoOTAClass &onError(whatif::Callback<void(ota_error_t)> handler) { return failed = handler, *this; }
  ArduinoOTAClass &onProgress(whatif::Callback<void(unsigned, unsigned)> handler) { return progressed = handler, *this; }

  ArduinoOTAClass &setHostname(const char *text) { return name = text, *this; }
  ArduinoOTAClass &setRebootOnSuccess(bool isWanted) { return restarts = isWanted, *this; }
  ArduinoOTAClass &setPort(uint16_t) { return *this; }
  ArduinoOTAClass &setPassword(const char *) { return *this; }
  ArduinoOTAClass &setPasswordHash(const char *) { return *this; }
  ArduinoOTAClass &setMdnsEnabled(bool) { return *this; }
  String getHostname() { return name; }
  int getCommand() { return U_FLASH; }

  void begin(bool = true) { isListening = true; }
  void end() { isListening = false; }
  void handle();

private:
  whatif::Callback<void()> started, ended;
  whatif::Callback<void(ota_error_t)> failed;
  whatif::Callback<void(unsigned, unsigned)> progressed;
  String name;
  bool isListening = false, restarts = true;
};

extern ArduinoOTAClass ArduinoOTA;

#pragma once

#include <DNSServer.h>
#include <WebServer.h>

class WiFiManagerParameter {
public:
  WiFiManagerParameter(const char * = nullptr) {}
  WiFiManagerParameter(const char *id, const char *, const char *value = "", int length = 0, const char * = nullptr, int = 0)
      : id(id) { setValue(value, length); }

  const char *getID() const { return id; }
  const char *getValue() const { return value.c_str(); }
  int getValueLength() const { return longest; }
  void setValue(const char *text, int length);

private:
  friend class WiFiManager;

  const char *id = nullptr;
  String value;
  int longest = 0;
  WiFiManagerParameter *next = nullptr;
};

class WiFiManager {
public:
  bool autoConnect(const char *name = "ESP", const char *password = nullptr);
  bool startConfigPortal(const char *name = "ESP", const char *password = nullptr);
  bool stopConfigPortal() { return isOpen = false, true; }
  bool process();
  void resetSettings() { isReset = true; }
  bool addParameter(WiFiManagerParameter *parameter);

  void setAPCallback(whatif::Callback<void(WiFiManager *)> handler) { opened = handler; }
  void setSaveConfigCallback(whatif::Callback<void()> handler) { saved = handler; }
  void setSaveParamsCallback(whatif::Callback<void()> handler) { savedParameters = handler; }
  void setConfigPortalTimeout(unsigned long seconds) { timesOut = seconds > 0; }
  void setTimeout(unsigned long seconds) { setConfigPortalTimeout(seconds); }
  void setConfigPortalBlocking(bool isWanted) { blocks = isWanted; }
  String getConfigPortalSSID() { return WiFi.softAPSSID(); }

  WHATIF_SETTING(setConnectTimeout)
  WHATIF_SETTING(setConnectRetries)
  WHATIF_SETTING(setDebugOutput)
  WHATIF_SETTING(setMinimumSignalQuality)
  WHATIF_SETTING(setAPStaticIPConfig)
  WHATIF_SETTING(setSTAStaticIPConfig)
  WHATIF_SETTING(setHostname)
  WHATIF_SETTING(setCustomHeadElement)
  WHATIF_SETTING(setClass)
  WHATIF_SETTING(setMenu)
  WHATIF_SETTING(setTitle)

private:
  void finish();

  whatif::Callback<void(WiFiManager *)> opened;
  whatif::Callback<void()> saved, savedParameters;
  WiFiManagerParameter *parameters = nullptr;
  bool isReset = false, timesOut = false, blocks = true, isOpen = false;
};

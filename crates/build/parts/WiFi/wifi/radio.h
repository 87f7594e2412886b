#pragma once

#include "events.h"

class WiFiClass {
public:
  bool mode(WiFiMode_t mode);
  WiFiMode_t getMode();
  bool enableSTA(bool isOn) { return mode(WiFiMode_t(isOn ? getMode() | WIFI_STA : getMode() & WIFI_AP)); }
  bool enableAP(bool isOn) { return mode(WiFiMode_t(isOn ? getMode() | WIFI_AP : getMode() & WIFI_STA)); }

  wl_status_t begin();
  wl_status_t begin(const String &ssid, const String &password = "", int32_t channel = 0, const uint8_t *bssid = nullptr, bool connects = true);
  bool reconnect() { return begin(), true; }
  bool disconnect(bool turnsOff = false, bool erases = false);
  wl_status_t status();
  bool isConnected() { return status() == WL_CONNECTED; }
  wl_status_t waitForConnectResult(unsigned long = 60000) { return status(); }
  bool beginSmartConfig() { return begin(), true; }
  bool smartConfigDone() { return isConnected(); }

  bool config(IPAddress address, IPAddress gateway, IPAddress subnet, IPAddress dns = {}, IPAddress = {});
  IPAddress localIP();
  IPAddress gatewayIP();
  IPAddress subnetMask();
  IPAddress dnsIP(uint8_t = 0);
  IPAddress broadcastIP() { return uint32_t(localIP()) | ~uint32_t(subnetMask()); }
  int hostByName(const char *host, IPAddress &address, uint32_t timeout = 0);

  String macAddress() { return "24:0A:C4:12:34:56"; }
  uint8_t *macAddress(uint8_t *bytes) { return (uint8_t *)memcpy(bytes, "\x24\x0a\xc4\x12\x34\x56", 6); }
  String SSID();
  String psk();
  uint8_t *BSSID(uint8_t = 0);
  String BSSIDstr(uint8_t = 0) { return "02:00:00:00:00:01"; }
  int8_t RSSI();
  int32_t channel() { return 1; }
  bool setHostname(const String &name);
  bool hostname(const String &name) { return setHostname(name); }
  const char *getHostname();
  String hostname() { return getHostname(); }
  void printDiag(Print &out);

  bool softAP(const String &ssid, const String &password = "", int channel = 1, int isHidden = 0, int most = 4, int = 0);
  bool softAPConfig(IPAddress address, IPAddress gateway, IPAddress subnet);
  bool softAPdisconnect(bool = false) { return enableAP(false); }
  uint8_t softAPgetStationNum();
  IPAddress softAPIP();
  String softAPSSID();
  String softAPmacAddress() { return macAddress(); }
  uint8_t *softAPmacAddress(uint8_t *bytes) { return macAddress(bytes); }

  template <class... Options> int16_t scanNetworks(bool isAsync = false, Options...) { return scan(isAsync); }
  int16_t scanComplete();
  void scanDelete();
  String SSID(uint8_t index);
  int32_t RSSI(uint8_t index);
  int32_t channel(uint8_t index);
  bool isHidden(uint8_t) { return false; }

  WHATIF_SETTING(persistent)
  WHATIF_SETTING(setAutoConnect)
  WHATIF_SETTING(setAutoReconnect)
  WHATIF_SETTING(setSleep)
  WHATIF_SETTING(stopSmartConfig)

#ifdef ESP8266
  uint8_t encryptionType(uint8_t index) { return whatif::select(isOpen(index), ENC_TYPE_NONE, ENC_TYPE_CCMP); }
  void scanNetworksAsync(whatif::Callback<void(int)> onDone, bool = false) { onDone(scan(false)); }
  const bss_info *getScanInfoByIndex(int) { return nullptr; }
  bool getNetworkInfo(uint8_t index, String &ssid, uint8_t &type, int32_t &rssi, uint8_t *&bssid, int32_t &number, bool &hidden) {
    return hidden = false, getNetworkInfo(index, ssid, type, rssi, bssid, number);
  }

  bool forceSleepBegin(uint32_t = 0) { return mode(WIFI_OFF); }
  bool forceSleepWake() { return reconnect(); }
  WHATIF_SETTING(setSleepMode)
  WHATIF_SETTING(setPhyMode)
  WHATIF_SETTING(setOutputPower)

  void onEvent(void (*action)(WiFiEvent_t), WiFiEvent_t wanted = WIFI_EVENT_ANY) {
    listen([=](WiFiEvent_t event) { if (wanted == WIFI_EVENT_ANY || event == wanted) action(event); });
  }

#define WHATIF_HANDLER(name, wanted) \
  WiFiEventHandler on##name(whatif::Callback<void(const WiFiEvent##name &)> action) { \
    return listen([=](WiFiEvent_t event) { if (event == WIFI_EVENT_##wanted) action({}); }, true); \
  }
  WHATIF_HANDLER(StationModeConnected, STAMODE_CONNECTED)
  WHATIF_HANDLER(StationModeDisconnected, STAMODE_DISCONNECTED)
  WHATIF_HANDLER(StationModeGotIP, STAMODE_GOT_IP)
  WHATIF_HANDLER(SoftAPModeStationConnected, SOFTAPMODE_STACONNECTED)
  WHATIF_HANDLER(SoftAPModeStationDisconnected, SOFTAPMODE_STADISCONNECTED)
  WHATIF_HANDLER(SoftAPModeProbeRequestReceived, SOFTAPMODE_PROBEREQRECVED)
#undef WHATIF_HANDLER
#else
  wifi_auth_mode_t encryptionType(uint8_t index) {
    return wifi_auth_mode_t(whatif::select(isOpen(index), WIFI_AUTH_OPEN, WIFI_AUTH_WPA2_PSK));
  }

  WHATIF_SETTING(setTxPower)
  WHATIF_SETTING(setMinSecurity)
  WHATIF_SETTING(softAPsetHostname)

  WiFiEventId_t onEvent(whatif::Callback<void(WiFiEvent_t)> action, WiFiEvent_t wanted = ARDUINO_EVENT_MAX) {
    return uintptr_t(&*listen([=](WiFiEvent_t event) { if (wanted == ARDUINO_EVENT_MAX || event == wanted) action(event); }));
  }
  WiFiEventId_t onEvent(whatif::Callback<void(WiFiEvent_t, WiFiEventInfo_t)> action, WiFiEvent_t wanted = ARDUINO_EVENT_MAX) {
    return onEvent([=](WiFiEvent_t event) { action(event, {}); }, wanted);
  }
  void removeEvent(WiFiEventId_t id);
#endif

  bool getNetworkInfo(uint8_t index, String &ssid, uint8_t &type, int32_t &rssi, uint8_t *&bssid, int32_t &number);

private:
  int16_t scan(bool isAsync);
  bool isOpen(uint8_t index);
  whatif::Shared<whatif::WiFiListener> listen(whatif::Callback<void(WiFiEvent_t)> action, bool needsHandle = false);
};

extern WiFiClass WiFi;

// Joins the first network that it is given.
class WiFiMulti {
public:
  bool addAP(const char *ssid, const char *password = nullptr);
  void cleanAPlist() { ssid = ""; }
  wl_status_t run(uint32_t timeout = 5000);

private:
  String ssid;
};

#ifdef ESP8266
typedef WiFiClass ESP8266WiFiClass;
// Sketches give their variable the name of the ESP32's class.
typedef class WiFiMulti ESP8266WiFiMulti;
#endif

namespace whatif {
// Whether the sketch has started a station or an access point, without which nothing connects.
bool isNetworkStarted();
}

// The station, the access point, and their events.
#include <whatif/part_text.h>
#include <whatif/timers.h>

#include "WiFi.h"
#include "part.h"

using namespace whatif;

WiFiClass WiFi;

namespace {

#ifdef ESP8266
// An ESP8266 joins the last network by itself when it starts.
const bool JOINS_AT_START = true;
const WiFiEvent_t CONNECTED = WIFI_EVENT_STAMODE_CONNECTED, GOT_ADDRESS = WIFI_EVENT_STAMODE_GOT_IP,
                  DISCONNECTED = WIFI_EVENT_STAMODE_DISCONNECTED, PROBED = WIFI_EVENT_SOFTAPMODE_PROBEREQRECVED,
                  GUEST_CAME = WIFI_EVENT_SOFTAPMODE_STACONNECTED, GUEST_LEFT = WIFI_EVENT_SOFTAPMODE_STADISCONNECTED;
#else
const bool JOINS_AT_START = false;
const WiFiEvent_t CONNECTED = ARDUINO_EVENT_WIFI_STA_CONNECTED, GOT_ADDRESS = ARDUINO_EVENT_WIFI_STA_GOT_IP,
                  DISCONNECTED = ARDUINO_EVENT_WIFI_STA_DISCONNECTED, PROBED = ARDUINO_EVENT_WIFI_AP_PROBEREQRECVED,
                  GUEST_CAME = ARDUINO_EVENT_WIFI_AP_STACONNECTED, GUEST_LEFT = ARDUINO_EVENT_WIFI_AP_STADISCONNECTED;
#endif

const uint32_t RETRY_MICROSECONDS = 1000000;

WiFiMode_t currentMode = JOINS_AT_START ? WIFI_STA : WIFI_OFF;
bool isJoining = JOINS_AT_START, hasBegun;
String stationName, stationPassword, accessPointName, hostName;
// As numbers, so that they are set before any constructor runs.
uint32_t ownAddress = 0x3201a8c0, gatewayAddress = 0x0101a8c0, mask = 0x00ffffff, dnsAddress = 0x0101a8c0;
uint32_t accessPointAddress = 0x0104a8c0;

Shared<WiFiListener> listeners;
// What the listeners were last told.
enum { UNTOLD, UP, DOWN } told;
bool hasGuest, isTelling;
// Set by the first listener, so that the linker can leave events out.
void (*volatile watch)(), (*volatile serve)();

void tell(WiFiEvent_t event) {
  isTelling = true;
  for (auto listener = listeners; listener; listener = listener->next) {
    // The list and this loop are two of its users.
    if (listener->action && (!listener->needsHandle || listener->users > 2)) listener->action(event);
  }
  isTelling = false;
}

void tellStation(bool isUp) {
  if (told == (isUp ? UP : DOWN)) return;
  told = isUp ? UP : DOWN;
  tell(isUp ? CONNECTED : DISCONNECTED);
  if (isUp) tell(GOT_ADDRESS);
}

void tellGuests(bool hasAny) {
  if (hasGuest == hasAny) return;
  hasGuest = hasAny;
  if (hasAny) tell(PROBED);
  tell(hasAny ? GUEST_CAME : GUEST_LEFT);
}

// A sketch may wait for an event with nothing but delay, so a timer looks until it has come.
void watchStation() {
  static Timer timer;
  timer.action = [](void *) { WiFi.status(); };
  if (!isJoining || told == UP) timer.stop();
  else if (!timer.isRunning()) timer.start(RETRY_MICROSECONDS, false);
}

}

extern "C" void whatif_serve_network() {
  if (serve) serve();
}

Shared<WiFiListener> WiFiClass::listen(Callback<void(WiFiEvent_t)> action, bool needsHandle) {
  Shared<WiFiListener> *end = &listeners;
  while (*end) end = &(*end)->next;
  *end = new WiFiListener(action);
  (*end)->needsHandle = needsHandle;
  serve = [] { WiFi.status(), WiFi.softAPgetStationNum(); };
  watch = watchStation;
  watch();
  return *end;
}

#ifndef ESP8266
void WiFiClass::removeEvent(WiFiEventId_t id) {
  for (auto listener = listeners; listener; listener = listener->next) {
    if (uintptr_t(&*listener) == id) listener->action = nullptr;
  }
}
#endif

bool whatif::isNetworkStarted() { return isJoining || currentMode & WIFI_AP; }
WiFiMode_t WiFiClass::getMode() { return currentMode; }

bool WiFiClass::mode(WiFiMode_t mode) {
  currentMode = mode, isJoining &= mode & WIFI_STA;
  return true;
}

// The first try never connects at once. Some sketches call this until it does.
wl_status_t WiFiClass::begin() {
  part::WiFi_begin(nullptr, stationName.c_str(), stationName.length());
  enableSTA(true), isJoining = true;
  if (told == DOWN) told = UNTOLD;
  if (watch) watch();
  return hasBegun && !isTelling ? status() : (hasBegun = true, WL_DISCONNECTED);
}

wl_status_t WiFiClass::begin(const String &ssid, const String &password, int32_t, const uint8_t *, bool connects) {
  stationName = ssid, stationPassword = password;
  return connects ? begin() : WL_DISCONNECTED;
}

bool WiFiClass::disconnect(bool turnsOff, bool) {
  if (isJoining && hasBegun) part::WiFi_disconnect(nullptr);
  isJoining = hasBegun = false;
  return !turnsOff || enableSTA(false);
}

wl_status_t WiFiClass::status() {
  if (isTelling) return told == UP && isJoining ? WL_CONNECTED : WL_DISCONNECTED;
  // The input has an ESP32's numbers, and then a wrong password, which an ESP32 does not tell apart.
  int status = isJoining ? part::WiFi_status(nullptr) : 6;
#ifdef ESP8266
  status = select(status >= 6, 13 - status, status);
#else
  status = select(status == 7, int(WL_CONNECT_FAILED), status);
#endif
  if (watch && (isJoining || told == UP)) tellStation(fork(status == WL_CONNECTED)), watch();
  return wl_status_t(status);
}

bool WiFiClass::config(IPAddress address, IPAddress gateway, IPAddress subnet, IPAddress dns, IPAddress) {
  // An address of 0 asks the router for one.
  ownAddress = select(address.isSet(), uint32_t(address), ownAddress);
  gatewayAddress = select(address.isSet(), uint32_t(gateway), gatewayAddress);
  mask = select(address.isSet(), uint32_t(subnet), mask);
  dnsAddress = select(dns.isSet(), uint32_t(dns), dnsAddress);
  return true;
}

IPAddress WiFiClass::localIP() { return isJoining ? ownAddress : 0; }
IPAddress WiFiClass::gatewayIP() { return gatewayAddress; }
IPAddress WiFiClass::subnetMask() { return mask; }
IPAddress WiFiClass::dnsIP(uint8_t) { return dnsAddress; }

int WiFiClass::hostByName(const char *, IPAddress &address, uint32_t) {
  bool isFound = isJoining && part::WiFi_hostByName(nullptr);
  address = isFound * uint32_t(IPAddress(192, 0, 2, 1));
  return isFound;
}

String WiFiClass::SSID() { return stationName; }
String WiFiClass::psk() { return stationPassword; }
int8_t WiFiClass::RSSI() { return isJoining ? part::WiFi_RSSI(nullptr) : 0; }
bool WiFiClass::setHostname(const String &name) { return hostName = name, true; }
const char *WiFiClass::getHostname() { return PaddedText::room(hostName) ? hostName.c_str() : "esp-123456"; }
void WiFiClass::printDiag(Print &out) { out.print("SSID: "), out.println(stationName); }

uint8_t *WiFiClass::BSSID(uint8_t) {
  static uint8_t bytes[] = {2, 0, 0, 0, 0, 1};
  return bytes;
}

// A password of fewer than eight characters is refused.
bool WiFiClass::softAP(const String &ssid, const String &password, int, int, int, int) {
  if (fork(ssid.isEmpty() | (password.length() - 1 < 7))) return false;
  accessPointName = ssid;
  part::WiFi_softAP(nullptr, ssid.c_str(), ssid.length());
  return enableAP(true);
}

bool WiFiClass::softAPConfig(IPAddress address, IPAddress, IPAddress) { return accessPointAddress = address, true; }
IPAddress WiFiClass::softAPIP() { return accessPointAddress; }
String WiFiClass::softAPSSID() { return accessPointName; }

uint8_t WiFiClass::softAPgetStationNum() {
  if (isTelling) return hasGuest;
  int count = currentMode & WIFI_AP ? part::WiFi_softAPgetStationNum(nullptr) : 0;
  if (watch) tellGuests(fork(count > 0));
  return count;
}

bool WiFiMulti::addAP(const char *name, const char *) {
  if (fork(ssid.isEmpty())) ssid = name;
  return name && *name;
}

wl_status_t WiFiMulti::run(uint32_t) {
  if (!hasBegun && PaddedText::room(ssid)) WiFi.begin(ssid);
  return WiFi.status();
}

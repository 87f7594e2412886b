// The functions that a sketch has WiFi call when a connection comes or goes.
#pragma once

#include <IPAddress.h>
#include <whatif/shared.h>

#include "names.h"

namespace whatif {

struct WiFiListener : Counted {
  WiFiListener(Callback<void(WiFiEvent_t)> action) : action(action) {}

  Callback<void(WiFiEvent_t)> action;
  Shared<WiFiListener> next;
  // Whether it lasts only while the sketch keeps its handle.
  bool needsHandle = false;
};

}

#ifdef ESP8266

typedef whatif::Shared<whatif::WiFiListener> WiFiEventHandler;

struct WiFiEventStationModeConnected {
  String ssid;
  uint8_t bssid[6] = {}, channel = 1;
};

struct WiFiEventStationModeDisconnected {
  String ssid;
  uint8_t bssid[6] = {}, reason = 200;
};

struct WiFiEventStationModeGotIP {
  IPAddress ip{192, 168, 1, 50}, mask{255, 255, 255, 0}, gw{192, 168, 1, 1};
};

struct WiFiEventSoftAPModeStationConnected {
  uint8_t mac[6] = {}, aid = 1;
};

typedef WiFiEventSoftAPModeStationConnected WiFiEventSoftAPModeStationDisconnected;

struct WiFiEventSoftAPModeProbeRequestReceived {
  int rssi = -60;
  uint8_t mac[6] = {};
};

#else

struct WiFiEventInfo_t {
  struct Address {
    uint32_t addr;
  };
  struct {
    struct {
      Address ip = {0x3201a8c0}, netmask = {0x00ffffff}, gw = {0x0101a8c0};
    } ip_info;
  } got_ip;
  struct {
    uint8_t reason = 200;
  } wifi_sta_disconnected, disconnected;
  struct {
    uint8_t mac[6] = {}, aid = 1;
  } wifi_ap_staconnected, wifi_ap_stadisconnected;
};

typedef WiFiEventInfo_t arduino_event_info_t, system_event_info_t;
typedef size_t WiFiEventId_t, wifi_event_id_t;

#endif

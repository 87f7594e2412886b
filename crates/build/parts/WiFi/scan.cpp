// The networks that a scan finds. What is known of each is an input when it is first asked for.
#include <whatif/part_text.h>

#include "WiFi.h"
#include "part.h"

using namespace whatif;

namespace {

const int MOST = 20, SEARCHED = 3, LONGEST_NAME = 32;

struct Network {
  String name;
  int8_t strength, channel;
  bool isOpen, hasName, hasStrength, hasChannel, hasSecurity;
};

Network *networks;
int count = WIFI_SCAN_FAILED;

Network *found(uint8_t index) { return fork(index < count) ? &networks[index] : nullptr; }
bool isFirstTime(bool &isKnown) { return !isKnown && (isKnown = true); }

}

int16_t WiFiClass::scan(bool isAsync) {
  scanDelete(), enableSTA(true);
  networks = new Network[MOST]();
  count = part::WiFi_scanNetworks(nullptr, 0, SEARCHED);
  return isAsync ? WIFI_SCAN_RUNNING : count;
}

int16_t WiFiClass::scanComplete() { return count; }
void WiFiClass::scanDelete() { delete[] networks, networks = nullptr, count = WIFI_SCAN_FAILED; }

String WiFiClass::SSID(uint8_t index) {
  Network *network = found(index);
  if (!network) return String();
  auto read = [=](void *bytes, int room) { return part::WiFi_scannedSSID(nullptr, index, bytes, room); };
  if (isFirstTime(network->hasName)) receive(network->name, LONGEST_NAME, read);
  return network->name;
}

int32_t WiFiClass::RSSI(uint8_t index) {
  Network *network = found(index);
  if (network && isFirstTime(network->hasStrength)) network->strength = part::WiFi_scannedRSSI(nullptr, index);
  return network ? network->strength : 0;
}

int32_t WiFiClass::channel(uint8_t index) {
  Network *network = found(index);
  if (network && isFirstTime(network->hasChannel)) network->channel = part::WiFi_scannedChannel(nullptr, index);
  return network ? network->channel : 0;
}

bool WiFiClass::isOpen(uint8_t index) {
  Network *network = found(index);
  if (network && isFirstTime(network->hasSecurity)) network->isOpen = part::WiFi_scannedIsOpen(nullptr, index);
  return network ? network->isOpen : true;
}

bool WiFiClass::getNetworkInfo(uint8_t index, String &ssid, uint8_t &type, int32_t &rssi, uint8_t *&bssid, int32_t &number) {
  ssid = SSID(index), type = encryptionType(index), rssi = RSSI(index), bssid = BSSID(index), number = channel(index);
  return found(index);
}

#include "WiFiManager.h"

#include <whatif/part_text.h>

#include "part.h"

using namespace whatif;

void WiFiManagerParameter::setValue(const char *text, int length) {
  longest = length, value = text;
  value.remove(length);
}

bool WiFiManager::addParameter(WiFiManagerParameter *parameter) {
  WiFiManagerParameter **end = &parameters;
  while (*end && *end != parameter) end = &(*end)->next;
  if (!*end) *end = parameter, parameter->next = nullptr;
  return true;
}

bool WiFiManager::autoConnect(const char *name, const char *password) {
  if (isReset || !fork(part::WiFiManager_knowsNetwork(this))) return startConfigPortal(name, password);
  return WiFi.begin("Home"), true;
}

// Without a time-out, a portal that blocks returns only once it has been filled in.
bool WiFiManager::startConfigPortal(const char *name, const char *password) {
  WiFi.softAP(name, password), isOpen = true;
  if (opened) opened(this);
  if (!blocks) return false;
  if (!timesOut) return finish(), true;
  bool isConfigured = process();
  return isOpen = false, WiFi.softAPdisconnect(), isConfigured;
}

bool WiFiManager::process() {
  if (!isOpen || !fork(part::WiFiManager_isConfigured(this))) return false;
  return finish(), true;
}

// A field that gives `none` was left as it was.
void WiFiManager::finish() {
  for (WiFiManagerParameter *field = parameters; field; field = field->next) {
    if (!field->id) continue;
    String typed;
    int length = receive(typed, least(field->longest, 256), [&](void *bytes, int room) {
      return part::WiFiManagerParameter_getValue(nullptr, field->id, bytes, least(room, field->longest));
    });
    field->value = PaddedText::either(length >= 0, typed, field->value);
  }
  isOpen = isReset = false;
  WiFi.softAPdisconnect(), WiFi.begin("Home");
  if (savedParameters) savedParameters();
  if (saved) saved();
}

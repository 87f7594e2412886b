#pragma once

#include "../WebServer.h"

// A route in which each `{}` stands for some text, which `pathArg` gives.
struct UriBraces : Uri {
  explicit UriBraces(const String &pattern) : Uri(pattern) { hasBraces = true; }
};

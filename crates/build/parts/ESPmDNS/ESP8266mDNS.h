#pragma once

#include <ESP8266WiFi.h>

#include "ESPmDNS.h"

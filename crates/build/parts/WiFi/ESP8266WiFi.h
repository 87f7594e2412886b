#pragma once

#ifndef ESP8266
#error "ESP8266WiFi.h is for an ESP8266; use --board esp8266, or include WiFi.h"
#endif

#include "WiFi.h"

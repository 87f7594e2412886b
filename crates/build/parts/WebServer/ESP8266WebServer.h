#pragma once

#include <ESP8266WiFi.h>

#include "WebServer.h"

typedef WebServer ESP8266WebServer;

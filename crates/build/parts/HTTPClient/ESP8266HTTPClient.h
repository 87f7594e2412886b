#pragma once

#include <ESP8266WiFi.h>

#include "HTTPClient.h"

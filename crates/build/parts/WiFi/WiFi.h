#pragma once

#include <time.h>

#include "wifi/client.h"
#include "wifi/fields.h"
#include "wifi/radio.h"
#include "wifi/secure.h"
#include "wifi/udp.h"

#pragma once

#include "ESPping.h"

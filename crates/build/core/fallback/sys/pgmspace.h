#pragma once

#include <avr/pgmspace.h>

// Stands in for the IRremote library, under its older name.
#pragma once

#include "IRremote.hpp"

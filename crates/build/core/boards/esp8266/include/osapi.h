#pragma once

#include <user_interface.h>

/* There are no files or processes, so this has only the types. */
#pragma once

#include "sys/types.h"

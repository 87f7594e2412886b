#pragma once

/* Sketches include this within extern "C". */
#ifdef __cplusplus
extern "C++" {
#endif
#include <Arduino.h>
#ifdef __cplusplus
}
#endif

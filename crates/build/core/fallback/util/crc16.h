/* avr-libc's checksums, one byte at a time and without a branch. */
#pragma once

#include <stdint.h>

static inline uint16_t whatif_crc_low_first(uint16_t crc, uint16_t polynomial) {
  for (int round = 0; round < 8; round++) crc = crc >> 1 ^ (polynomial & -(crc & 1u));
  return crc;
}

static inline uint16_t whatif_crc_high_first(uint16_t crc, uint16_t polynomial) {
  for (int round = 0; round < 8; round++) crc = (unsigned)crc << 1 ^ (polynomial & -((unsigned)crc >> 15));
  return crc;
}

#define _crc16_update(crc, data) whatif_crc_low_first((crc) ^ (uint8_t)(data), 0xA001)
#define _crc_ccitt_update(crc, data) whatif_crc_low_first((crc) ^ (uint8_t)(data), 0x8408)
#define _crc_ibutton_update(crc, data) ((uint8_t)whatif_crc_low_first((uint8_t)((crc) ^ (data)), 0x8C))
#define _crc_xmodem_update(crc, data) whatif_crc_high_first((crc) ^ (unsigned)(data) << 8, 0x1021)
#define _crc8_ccitt_update(crc, data) ((uint8_t)(whatif_crc_high_first((unsigned)((crc) ^ (data)) << 8, 0x0700) >> 8))

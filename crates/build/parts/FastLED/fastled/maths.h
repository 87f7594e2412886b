// FastLED's arithmetic on bytes, its waves, its random numbers and its noise.
#pragma once

#include <whatif/part.h>

#define FL_PROGMEM PROGMEM
#define FL_PGM_READ_BYTE_NEAR(address) pgm_read_byte(address)
#define FL_PGM_READ_WORD_NEAR(address) pgm_read_word(address)
#define FL_PGM_READ_DWORD_NEAR(address) pgm_read_dword(address)

#if defined(WHATIF_ARCHITECTURE_AVR) || defined(WHATIF_ARCHITECTURE_ESP8266)
#define SKETCH_HAS_LARGE_MEMORY 0
#else
#define SKETCH_HAS_LARGE_MEMORY 1
#endif
#define SKETCH_HAS_LOTS_OF_MEMORY SKETCH_HAS_LARGE_MEMORY

typedef uint8_t fract8;
typedef uint16_t fract16;
typedef uint16_t accum88;
typedef int16_t saccum87;
typedef int16_t saccum78;

uint8_t qadd8(uint8_t a, uint8_t b);
int8_t qadd7(int8_t a, int8_t b);
uint8_t qsub8(uint8_t a, uint8_t b);
uint8_t qmul8(uint8_t a, uint8_t b);
uint8_t add8(uint8_t a, uint8_t b);
uint8_t sub8(uint8_t a, uint8_t b);
uint8_t mul8(uint8_t a, uint8_t b);
uint8_t avg8(uint8_t a, uint8_t b);
uint16_t avg16(uint16_t a, uint16_t b);
int8_t avg7(int8_t a, int8_t b);
int16_t avg15(int16_t a, int16_t b);
int8_t abs8(int8_t value);
uint8_t mod8(uint8_t value, uint8_t modulus);
uint8_t addmod8(uint8_t a, uint8_t b, uint8_t modulus);
uint8_t submod8(uint8_t a, uint8_t b, uint8_t modulus);
uint8_t sqrt16(uint16_t value);

uint8_t scale8(uint8_t value, fract8 scale);
uint8_t scale8_video(uint8_t value, fract8 scale);
uint16_t scale16(uint16_t value, fract16 scale);
uint16_t scale16by8(uint16_t value, fract8 scale);
void nscale8x3(uint8_t &a, uint8_t &b, uint8_t &c, fract8 scale);
void nscale8x3_video(uint8_t &a, uint8_t &b, uint8_t &c, fract8 scale);
uint8_t dim8_raw(uint8_t value);
uint8_t dim8_video(uint8_t value);
uint8_t dim8_lin(uint8_t value);
uint8_t brighten8_raw(uint8_t value);
uint8_t brighten8_video(uint8_t value);
uint8_t brighten8_lin(uint8_t value);
uint8_t map8(uint8_t value, uint8_t low, uint8_t high);
uint8_t blend8(uint8_t from, uint8_t to, fract8 amount);
uint8_t lerp8by8(uint8_t from, uint8_t to, fract8 amount);
uint16_t lerp16by8(uint16_t from, uint16_t to, fract8 amount);
uint16_t lerp16by16(uint16_t from, uint16_t to, fract16 amount);

uint8_t sin8(uint8_t angle);
uint8_t cos8(uint8_t angle);
int16_t sin16(uint16_t angle);
int16_t cos16(uint16_t angle);
uint8_t ease8InOutQuad(uint8_t value);
uint8_t ease8InOutCubic(uint8_t value);
uint8_t ease8InOutApprox(uint8_t value);
uint16_t ease16InOutQuad(uint16_t value);
uint8_t triwave8(uint8_t angle);
uint8_t quadwave8(uint8_t angle);
uint8_t cubicwave8(uint8_t angle);
uint8_t squarewave8(uint8_t angle, uint8_t width = 128);

// These follow from their seed, as on a board, so they are no inputs.
uint8_t random8();
uint8_t random8(uint8_t limit);
uint8_t random8(uint8_t least, uint8_t limit);
uint16_t random16();
uint16_t random16(uint16_t limit);
uint16_t random16(uint16_t least, uint16_t limit);
void random16_set_seed(uint16_t seed);
uint16_t random16_get_seed();
void random16_add_entropy(uint16_t entropy);

int8_t inoise8_raw(uint16_t x);
int8_t inoise8_raw(uint16_t x, uint16_t y);
int8_t inoise8_raw(uint16_t x, uint16_t y, uint16_t z);
uint8_t inoise8(uint16_t x);
uint8_t inoise8(uint16_t x, uint16_t y);
uint8_t inoise8(uint16_t x, uint16_t y, uint16_t z);
int16_t inoise16_raw(uint32_t x);
int16_t inoise16_raw(uint32_t x, uint32_t y);
int16_t inoise16_raw(uint32_t x, uint32_t y, uint32_t z);
uint16_t inoise16(uint32_t x);
uint16_t inoise16(uint32_t x, uint32_t y);
uint16_t inoise16(uint32_t x, uint32_t y, uint32_t z);

#define memcpy8 memcpy
#define memmove8 memmove
#define memset8 memset

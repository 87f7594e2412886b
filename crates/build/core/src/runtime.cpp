// The heap, maths, and what else compiled C and C++ expect.
#include "core.h"

#define FAIL(message) whatif_fail(message, sizeof message - 1, "", 0, 0)

extern "C" char __heap_base[];

namespace {

// The heap is a row of these, each followed by its bytes.
struct Block {
  size_t size;
  size_t is_used;

  static Block *first() { return (Block *)__heap_base; }
  static Block *end() { return (Block *)(__builtin_wasm_memory_size(0) * 65536 - READ_AHEAD); }
  Block *next() { return (Block *)((char *)(this + 1) + size); }

  // Takes in the free blocks after it, and then keeps just `wanted` bytes, if it has that many.
  bool resize(size_t wanted) {
    while (next() < end() && !next()->is_used) size += sizeof(Block) + next()->size;
    if (size < wanted) return false;
    wanted = (wanted + 7) & ~7;
    if (size > wanted) {
      size_t spare = size - wanted - sizeof(Block);
      size = wanted;
      *next() = {spare, false};
    }
    return is_used = true;
  }
};

}

KNOWN_TO_CHECK void *malloc(size_t size) {
  static bool is_ready;
  if (!is_ready && Block::first() < Block::end()) {
    *Block::first() = {size_t((char *)Block::end() - (char *)(Block::first() + 1)), false};
    is_ready = true;
  }
  for (Block *block = Block::first(); block < Block::end(); block = block->next()) {
    if (!block->is_used && block->resize(size)) return block + 1;
  }
  return nullptr;
}

KNOWN_TO_CHECK void free(void *bytes) {
  if (!bytes) return;
  Block *block = (Block *)bytes - 1;
  if (block->is_used != 1) FAIL("free of memory that is not allocated");
  block->is_used = false;
}

KNOWN_TO_CHECK void *realloc(void *bytes, size_t size) {
  if (!bytes) return malloc(size);
  Block *block = (Block *)bytes - 1;
  size_t old_size = block->size;
  if (block->resize(size)) return bytes;
  block->resize(old_size);
  void *moved = malloc(size);
  if (moved) memcpy(moved, bytes, old_size), free(bytes);
  return moved;
}

void *calloc(size_t count, size_t size) {
  void *bytes = uint64_t(count) * size >> 32 ? nullptr : malloc(count * size);
  return bytes ? memset(bytes, 0, count * size) : nullptr;
}

__attribute__((weak)) void *operator new(size_t size) {
  if (void *bytes = malloc(size)) return bytes;
  FAIL("new found no room on the heap");
}

__attribute__((weak)) void *operator new[](size_t size) { return operator new(size); }
__attribute__((weak)) void operator delete(void *bytes) noexcept { free(bytes); }
__attribute__((weak)) void operator delete[](void *bytes) noexcept { free(bytes); }
__attribute__((weak)) void operator delete(void *bytes, size_t) noexcept { free(bytes); }
__attribute__((weak)) void operator delete[](void *bytes, size_t) noexcept { free(bytes); }

extern "C" void __cxa_pure_virtual() { FAIL("call of a pure virtual function"); }
void abort() { FAIL("abort was called"); }

void exit(int) {
  for (;;) chip_delay(1000);
}

REPLACEABLE int(abs)(int x) { return pick(x < 0, -x, x); }
long labs(long x) { return pick(x < 0, -x, x); }
REPLACEABLE int rand() { return random_below(RAND_MAX + 1); }
REPLACEABLE void srand(unsigned) {}

// A Shell sort, which needs no stack.
void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
  size_t gap = 1;
  while (gap < count / 3) gap = gap * 3 + 1;
  for (; gap > 0; gap /= 3) {
    for (size_t next = gap; next < count; next++) {
      for (size_t i = next; i >= gap; i -= gap) {
        char *late = (char *)items + i * size, *early = late - gap * size;
        if (compare(early, late) <= 0) break;
        for (size_t at = 0; at < size; at++) {
          char held = early[at];
          early[at] = late[at], late[at] = held;
        }
      }
    }
  }
}

#define FROM_PRIMITIVE(name) \
  WHATIF_IMPORT(name) double pure_##name(double); \
  double name(double x) { return pure_##name(x); }
FROM_PRIMITIVE(sin) FROM_PRIMITIVE(cos) FROM_PRIMITIVE(tan)
FROM_PRIMITIVE(asin) FROM_PRIMITIVE(acos) FROM_PRIMITIVE(atan)
FROM_PRIMITIVE(sinh) FROM_PRIMITIVE(cosh) FROM_PRIMITIVE(tanh)
FROM_PRIMITIVE(exp) FROM_PRIMITIVE(log) FROM_PRIMITIVE(log2) FROM_PRIMITIVE(log10) FROM_PRIMITIVE(cbrt)

#define BINARY_FROM_PRIMITIVE(name) \
  WHATIF_IMPORT(name) double pure_##name(double, double); \
  double name(double x, double y) { return pure_##name(x, y); }
BINARY_FROM_PRIMITIVE(atan2) BINARY_FROM_PRIMITIVE(pow) BINARY_FROM_PRIMITIVE(fmod)

#define FROM_INSTRUCTION(name) \
  double name(double x) { return __builtin_##name(x); }
FROM_INSTRUCTION(sqrt) FROM_INSTRUCTION(fabs) FROM_INSTRUCTION(floor) FROM_INSTRUCTION(ceil)
FROM_INSTRUCTION(trunc) FROM_INSTRUCTION(rint)

double copysign(double x, double y) { return __builtin_copysign(x, y); }
double(round)(double x) { return trunc(x + copysign(0.49999999999999994, x)); }
long lround(double x) { return (round)(x); }
long lroundf(float x) { return lround(x); }
double exp2(double x) { return pow(2, x); }
double ldexp(double x, int exponent) { return x * exp2(exponent); }
double hypot(double x, double y) { return sqrt(x * x + y * y); }
double modf(double x, double *whole) { return x - (*whole = trunc(x)); }

// Written with the minimum instruction, as a comparison would be turned into a call of fmin.
double fmin(double x, double y) { return pick(x != x, y, pick(y != y, x, __builtin_wasm_min_f64(x, y))); }
double fmax(double x, double y) { return pick(x != x, y, pick(y != y, x, __builtin_wasm_max_f64(x, y))); }

#define FOR_FLOAT(name) \
  float name##f(float x) { return (name)(x); }
WHATIF_UNARY_MATHS(FOR_FLOAT)
#define BINARY_FOR_FLOAT(name) \
  float name##f(float x, float y) { return name(x, y); }
WHATIF_BINARY_MATHS(BINARY_FOR_FLOAT)

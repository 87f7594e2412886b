// The heap, and what else compiled C and C++ expect.
#include "core.h"

#define FAIL(message) whatif_fail(message, sizeof message - 1, "", 0, 0)

extern "C" char __heap_base[];

namespace {

// The heap is a row of these, each followed by its bytes.
struct Block {
  size_t size;
  size_t is_used;

  static Block *first() { return (Block *)__heap_base; }
  #ifdef __AVR__
  // An index has 16 bits and a sign, so no block may be larger than this.
  static Block *end() { return (Block *)uintptr_t(smaller<uint32_t>(uintptr_t(__heap_base) + 32000UL, 65536 - READ_AHEAD)); }
#else
  static Block *end() { return (Block *)(__builtin_wasm_memory_size(0) * 65536 - READ_AHEAD); }
#endif
  Block *next() { return (Block *)((char *)(this + 1) + size); }

  // Takes in the free blocks after it, and then keeps just `wanted` bytes, if it has that many.
  bool resize(size_t wanted) {
    while (next() < end() && !next()->is_used) size += sizeof(Block) + next()->size;
    if (size < wanted) return false;
    wanted = (wanted + sizeof(Block) - 1) & -sizeof(Block);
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
  void *bytes = uint64_t(count) * size > SIZE_MAX ? nullptr : malloc(count * size);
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
REPLACEABLE int rand() { return random_below(RAND_MAX + 1L); }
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

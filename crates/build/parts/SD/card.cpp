#include "card/card.h"

#include <assert.h>

#include "core.h"
#include "part.h"

namespace whatif::card {

bool is_kept;

// The host knows a limit by its first words.
#define REFUSE(what) WHATIF_FAIL("whatif cannot " what "; `--real SD` runs the library itself")

void copy_path(char (&to)[LONGEST_PATH + 1], const char *path) {
  if (strlen(path) > LONGEST_PATH) REFUSE("keep a path of over 47 characters");
  strncpy(to, path, sizeof to);
}

// A logger may try a hundred names for one that is free.
static Entry entries[104];
static size_t entry_count;

Entry *Entry::at(size_t index) { return index < entry_count ? entries + index : nullptr; }

Entry &Entry::of(const char *path) {
  for (size_t index = 0; index < entry_count; index++) {
    if (decide(strcasecmp(without_root(path), without_root(entries[index].path)) == 0)) return entries[index];
  }
  if (entry_count == sizeof entries / sizeof *entries) REFUSE("keep over 104 names on an SD card");
  Entry &entry = entries[entry_count++];
  copy_path(entry.path, path);
  if (!*without_root(path)) entry.kind = FOLDER;
  return entry;
}

Contents &Entry::contents() {
  if (!kept) (kept = Contents::make())->clear(true);
  return *kept;
}

void Entry::become(Kind kind, bool hasOld) {
  this->kind = kind;
  if (kind == PLAIN && !hasOld) contents().clear(false);
}

Contents *Contents::make() {
  static Contents all[6];
  static size_t count;
  if (count == sizeof all / sizeof *all) REFUSE("keep the contents of over 6 files");
  return all + count++;
}

void Contents::clear(bool hasOld) { isOldUnread = hasOld, oldSize = used = settled = written = 0; }

// What does not fit is only counted.
void Contents::add(uint8_t byte, bool isThere) {
  if (used < ROOM) bytes[used] = byte, this->isThere[used++] = isThere;
}

void Contents::append(uint64_t bits, uint32_t format) {
  written += piece_length(bits, format);
  uint32_t kind = format & KIND;
  if (kind == ONE_BYTE) add(bits, true);
  else if (kind == NEWLINE) add('\r', true), add('\n', true);
  else if (kind <= PADDED_BYTES) {
    for (size_t at = 0; at < bits >> 32; at++) add(first_byte(bits)[at], (kind == BYTES) | (first_byte(bits)[at] != 0));
  } else {
    for (size_t at = 0, most = longest_number(format); at < most; at++) {
      char digit = number_char(bits, format, at);
      add(digit, digit != 0);
    }
  }
}

uint32_t Contents::size(const char *path) {
  if (isOldUnread) oldSize = part::SD_contents(nullptr, path, old, ROOM, 0, MOST_SEARCHED);
  isOldUnread = false;
  return oldSize + written;
}

void Contents::dropPadding() {
  bool isFull = used == ROOM;
  for (uint32_t at = settled; at < used; at++) {
    if (decide(isThere[at])) bytes[settled] = bytes[at], isThere[settled++] = true;
  }
  // Once bytes are lost, later ones would stand in the wrong place.
  if (isFull) memset(isThere + settled, 0, ROOM - settled);
  else used = settled;
}

uint8_t &Contents::at(uint32_t place) {
  if (decide(place < oldSize)) return old[place];
  place -= oldSize;
  if (settled < used) dropPadding();
  if (decide(place >= settled)) REFUSE("read back more than about 1,000 bytes that were written to a file");
  return bytes[place];
}

}

// The card's names: opening, looking for, making and removing them.
#include "card/card.h"
#include "core.h"
#include "part.h"

using namespace whatif::card;

SDClass SD;
static bool has_card;

bool SDClass::start() { return has_card = part::SD_begin(nullptr); }
bool SDClass::isFormatted() { return has_card & part::SD_isFormatted(nullptr); }
void SDClass::end(bool) { has_card = false; }

#ifdef WHATIF_ARCHITECTURE_ESP32
sdcard_type_t SDClass::cardType() { return pick(has_card, CARD_SDHC, CARD_NONE); }
#endif

// An AVR takes only names of 8 and 3 characters, and an ESP32 only paths from the root.
static bool can_reach(const char *path) {
  bool isGood = has_card;
#ifdef WHATIF_ARCHITECTURE_ESP32
  isGood &= *path == '/';
#endif
  int room = 8, dots = 0;
  for (size_t at = 0, length = IS_AVR ? strlen(path) : 0; at < length; at++) {
    bool isSlash = path[at] == '/', isDot = path[at] == '.';
    room = select(isSlash, 8, select(isDot, 3, room - 1)), dots = (dots + isDot) * !isSlash;
    isGood &= (room >= 0) & (dots < 2) & (path[at] != ' ');
  }
  return decide(isGood);
}

bool SDClass::has(const char *path) {
  if (!can_reach(path)) return false;
  if (!is_kept) return decide(part::SD_exists(nullptr, path));
  Entry &entry = Entry::of(path);
  if (entry.kind == Entry::UNKNOWN) entry.kind = decide(part::SD_exists(nullptr, path)) ? Entry::PLAIN : Entry::ABSENT;
  return entry.kind != Entry::ABSENT;
}

uint8_t SDClass::flagsOf(const char *mode) {
  uint8_t flags = *mode == 'r' ? O_READ : O_WRITE | O_CREAT | (*mode == 'a' ? O_APPEND : O_TRUNC);
  return strchr(mode, '+') ? flags | O_RDWR : flags;
}

File SDClass::openAs(const char *path, uint8_t flags) {
  File file;
  if (!can_reach(path) || (flags & O_EXCL && has(path))) return file;
  Entry *entry = is_kept ? &Entry::of(path) : nullptr;
  if (entry && entry->kind == Entry::ABSENT && !(flags & O_CREAT)) return file;
  if (!decide(part::SD_open(nullptr, path))) return file;
  if (entry && entry->kind != Entry::FOLDER) entry->become(Entry::PLAIN, entry->kind != Entry::ABSENT && !(flags & O_TRUNC));
  // As in the library, a file that is never closed keeps its share of the heap.
  if ((file.handle = (Handle *)malloc(sizeof(Handle)))) {
    *file.handle = {{}, entry, 0, flags, 1, (flags & O_APPEND) != 0};
    copy_path(file.handle->path, path);
  }
  return file;
}

bool SDClass::remove(const Path &path) {
  if (!can_reach(path.text)) return false;
  Entry *entry = is_kept ? &Entry::of(path.text) : nullptr;
  // Few sketches look at the result, so whether there was such a file does not fork the tree here.
  bool wasThere = entry && entry->kind != Entry::UNKNOWN ? entry->kind != Entry::ABSENT : part::SD_exists(nullptr, path.text);
  if (entry) entry->kind = Entry::ABSENT;
  part::SD_remove(nullptr, path.text, strlen(path.text));
  return wasThere;
}

bool SDClass::mkdir(const Path &path) {
  if (!can_reach(path.text)) return false;
  if (is_kept) Entry::of(path.text).kind = Entry::FOLDER;
  part::SD_mkdir(nullptr, path.text, strlen(path.text));
  return true;
}

#ifdef WHATIF_LARGE_BOARD
bool SDClass::rename(const Path &from, const Path &to) {
  if (!has(from.text) || !can_reach(to.text) || has(to.text)) return false;
  if (is_kept) {
    Entry &old = Entry::of(from.text), &renamed = Entry::of(to.text);
    Contents *spare = renamed.kept;
    renamed.kind = old.kind, renamed.kept = &old.contents();
    old.kind = Entry::ABSENT, old.kept = spare;
  }
  part::SD_rename(nullptr, from.text, strlen(from.text), to.text, strlen(to.text));
  return true;
}
#endif

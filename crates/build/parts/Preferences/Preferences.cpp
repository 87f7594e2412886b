// A key gives back what was put. Until then it is an input, which is read once.
#include "Preferences.h"

#include <whatif/part_text.h>

#include "part.h"

using namespace whatif;

static const unsigned LONGEST_NAME = 15, SEARCHED = 64;

struct Preferences::Entry {
  String key;
  Entry *next = nullptr;
  // PT_INVALID until there is a value.
  PreferenceType type = PT_INVALID;
  // A number that was read may be the default of that read, and so leave open whether it is stored.
  bool knowsPresence = false, isPresent = false;
  int64_t number = 0, firstDefault = 0;
  double real = 0;
  // The size of a float or a double, or 0 for other bytes.
  size_t realSize = 0;
  String text;

  bool isAbsent() const { return knowsPresence && type == PT_INVALID && !fork(isPresent); }
  bool isUnread() const { return type == PT_INVALID && !isAbsent(); }
};

struct Preferences::Space {
  String name;
  Space *next = nullptr;
  Entry *entries = nullptr;
  bool isKnown = false, exists = false, isCleared = false;
};

static bool isName(const char *text) { return text && fork(strlen(text) - 1 < LONGEST_NAME); }

// A namespace that was never written cannot be opened for reading.
bool Preferences::begin(const char *name, bool readOnly, const char *) {
  static Space *spaces;
  if (space || !isName(name)) return false;
  Space *found = spaces;
  while (found && !fork(found->name == name)) found = found->next;
  if (!found) found = spaces = new Space{name, spaces};
  if (readOnly && !found->isKnown) found->exists = fork(part::Preferences_begin(this)), found->isCleared = !found->exists;
  found->isKnown = true, found->exists |= !readOnly;
  if (found->exists) space = found, isReadOnly = readOnly;
  return found->exists;
}

Preferences::Entry *Preferences::entry(const char *key) {
  if (!space || !isName(key)) return nullptr;
  for (Entry *known = space->entries; known; known = known->next) {
    if (fork(known->key == key)) return known;
  }
  space->entries = new Entry{key, space->entries};
  space->entries->knowsPresence = space->isCleared;
  return space->entries;
}

Preferences::Entry *Preferences::replace(const char *key, PreferenceType type) {
  Entry *own = isReadOnly ? nullptr : entry(key);
  if (own) *own = {own->key, own->next, type, true, type != PT_INVALID};
  return own;
}

bool Preferences::clear() {
  if (!space || isReadOnly) return false;
  part::Preferences_clear(this);
  for (Entry *known = space->entries; known; known = known->next) replace(known->key.c_str(), PT_INVALID);
  return space->isCleared = true;
}

// Removing a key that is not there fails.
bool Preferences::remove(const char *key) {
  bool wasStored = !isReadOnly && isKey(key);
  if (replace(key, PT_INVALID)) part::Preferences_remove(this, key, strlen(key));
  return wasStored;
}

bool Preferences::isKey(const char *key) {
  Entry *own = entry(key);
  if (!own) return false;
  if (!own->knowsPresence) own->isPresent = part::Preferences_isKey(this, key) | (own->number != own->firstDefault);
  return own->knowsPresence = true, own->isPresent;
}

#define DEFINE_READ(name) \
  int64_t Preferences::read##name(const void *object, const char *key, int64_t resting) { \
    return part::Preferences_get##name(object, key, {}, {}, resting); \
  }
DEFINE_READ(Bool)
DEFINE_READ(Char)
DEFINE_READ(UChar)
DEFINE_READ(Short)
DEFINE_READ(UShort)
DEFINE_READ(Int)

int64_t Preferences::readUInt(const void *object, const char *key, int64_t resting) {
  return part::Preferences_getUInt(object, key, resting);
}

bool Preferences::putNumber(const char *key, PreferenceType type, int64_t value) {
  Entry *own = replace(key, type);
  if (!own) return false;
  part::Preferences_putNumber(this, key, strlen(key), own->number = value, WIDE | detail(10) | (type == PT_U64 ? UNSIGNED : SIGNED));
  return true;
}

// As on a board, a key of another type gives the default.
int64_t Preferences::getNumber(const char *key, PreferenceType type, int64_t usual, Read *read) {
  Entry *own = entry(key);
  if (!own) return usual;
  if (own->isUnread()) own->type = type, own->number = read(this, key, own->firstDefault = usual);
  if (own->type != type) return usual;
  if (!own->knowsPresence && fork(usual == own->firstDefault)) return own->number;
  return select(isKey(key), own->number, usual);
}

size_t Preferences::putReal(const char *key, double value, size_t size) {
  Entry *own = replace(key, PT_BLOB);
  if (!own) return 0;
  float narrow = own->real = value;
  own->text = String(size == sizeof narrow ? (const char *)&narrow : (const char *)&value, size);
  part::Preferences_putNumber(this, key, strlen(key), float_bits(value), WIDE | FLOAT | detail(2));
  return own->realSize = size;
}

double Preferences::getReal(const char *key, double usual, size_t size) {
  Entry *own = entry(key);
  if (!own) return usual;
  if (own->isUnread()) {
    own->real = part::Preferences_getFloat(this, key);
    own->isPresent |= own->real == own->real;
    own->real = select(own->real == own->real, own->real, usual);
    own->type = PT_BLOB, own->realSize = size, own->knowsPresence = true;
  }
  return own->realSize == size ? select(own->isPresent, own->real, usual) : usual;
}

size_t Preferences::putString(const char *key, const String &value) {
  Entry *own = replace(key, PT_STR);
  if (!own) return 0;
  Piece piece(own->text = value);
  part::Preferences_putString(this, key, strlen(key), piece.bits, piece.format);
  return value.length();
}

Preferences::Entry *Preferences::text(const char *key) {
  Entry *own = entry(key);
  if (own && own->isUnread()) {
    own->isPresent |= receive(own->text, SEARCHED, [&](void *to, int room) {
      return part::Preferences_getString(this, key, to, room, 0, SEARCHED);
    }) >= 0;
    own->type = PT_STR, own->knowsPresence = true;
  }
  return own && own->type == PT_STR ? own : nullptr;
}

String Preferences::getString(const char *key, const String &usual) {
  Entry *own = text(key);
  return own ? PaddedText::either(own->isPresent, own->text, usual) : usual;
}

// The count takes in the NUL. A text that does not fit is not copied at all.
size_t Preferences::getString(const char *key, char *to, size_t size) {
  Entry *own = to ? text(key) : nullptr;
  if (!own || !fork(own->isPresent & (own->text.length() < size))) return 0;
  memcpy(to, own->text.c_str(), own->text.length() + 1);
  return own->text.length() + 1;
}

size_t Preferences::putBytes(const char *key, const void *from, size_t size) {
  Entry *own = from && fork(size > 0) ? replace(key, PT_BLOB) : nullptr;
  if (!own) return 0;
  own->text = String((const char *)from, size);
  part::Preferences_putBytes(this, key, strlen(key), from, size);
  return size;
}

// With `expected`, what is stored is searched at that size alone, as the sketch has put a struct there.
Preferences::Entry *Preferences::bytes(const char *key, size_t expected) {
  Entry *own = entry(key);
  if (own && own->isUnread()) {
    unsigned searched = expected ? roomFor(expected, 1) : SEARCHED;
    own->isPresent = receive(own->text, searched, [&](void *to, int room) {
      return part::Preferences_getBytes(this, key, to, room, expected ? searched : 1, searched);
    }) > 0;
    own->type = PT_BLOB, own->knowsPresence = true;
  }
  return own && own->type == PT_BLOB ? own : nullptr;
}

size_t Preferences::getBytesLength(const char *key) {
  Entry *own = bytes(key, 0);
  return own ? own->text.length() : 0;
}

size_t Preferences::getBytes(const char *key, void *to, size_t size) {
  Entry *own = bytes(key, to ? size : 0);
  if (!own) return 0;
  size_t length = own->text.length();
  if (!to || fork(size == 0)) return length;
  if (!fork((length > 0) & (length <= size))) return 0;
  return memcpy(to, own->text.c_str(), length), length;
}

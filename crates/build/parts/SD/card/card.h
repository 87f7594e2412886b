// What the sketch has found out about the card, and has written to it.
#pragma once

#include "../SD.h"

namespace whatif::card {

const size_t LONGEST_PATH = 47;

// What was on the card, and after it what the sketch has written.
class Contents {
public:
  static Contents *make();
  void clear(bool hasOld);
  void append(uint64_t bits, uint32_t format);
  uint32_t size(const char *path);
  // The byte at a place before the end.
  uint8_t &at(uint32_t place);

private:
  static const uint32_t MOST_SEARCHED = 80, ROOM = 1024;

  void add(uint8_t byte, bool isThere);
  void dropPadding();

  bool isOldUnread;
  uint8_t old[ROOM];
  uint32_t oldSize;
  // A number has room for its longest form, so that writing it does not fork the tree.
  uint8_t bytes[ROOM];
  bool isThere[ROOM];
  // Of the cells in use, so many at the start have no padding.
  uint32_t used, settled;
  uint32_t written;
};

struct Entry {
  enum Kind : uint8_t { UNKNOWN, ABSENT, PLAIN, FOLDER };

  // It is made if the path is new.
  static Entry &of(const char *path);
  // Null past the last.
  static Entry *at(size_t index);
  Contents &contents();
  void become(Kind kind, bool hasOld);

  char path[LONGEST_PATH + 1];
  Kind kind;
  Contents *kept;
};

struct Handle {
  char path[LONGEST_PATH + 1];
  // Null unless names and contents are kept.
  Entry *entry;
  // For a folder, the index of the next entry.
  uint32_t position;
  uint8_t flags, copies;
  // Finding where the end is may read an input, so it waits until the sketch needs to know.
  bool isAtEnd;
};

void copy_path(char (&to)[LONGEST_PATH + 1], const char *path);
inline const char *without_root(const char *path) { return path + (*path == '/'); }

}

// For the code of parts: texts whose length is an input, handled without forking on that length.
#pragma once

#include <whatif/part.h>

namespace whatif {

struct PaddedText {
  // A longer String drops its padding.
  static const unsigned LONGEST = 256;

  // The first `length` of `room` bytes. The others must be NULs.
  static String of(const char *bytes, unsigned room, unsigned length) {
    String text(bytes, room);
    if (text.used != room || !text.reserveMarks(room)) return String();
    for (unsigned i = 0; i < room; i++) text.marks[i] = i < length;
    text.padding = String::PADDING_AT_END;
    return text;
  }

  // How many bytes a string takes up, which unlike its length depends on no input.
  static unsigned room(const String &text) { return text.used; }

  // As `substring`, but easier on the solver, since `from` is known to be no greater than `to`.
  static String between(const String &text, unsigned from, unsigned to) {
    if (text.used > LONGEST) return text.substring(from, to);
    String part = of(text.c_str(), text.used, to - from);
    for (unsigned i = 0; i < part.used; i++) part.buffer[i] = select(from + i < to, int(text.at(from + i)), 0);
    return part;
  }

  static String either(bool isFirst, const String &first, const String &second) {
    const String &wider = first.used > second.used ? first : second;
    if (wider.used > LONGEST) return fork(isFirst) ? first : second;
    String text = of(wider.c_str(), wider.used, select(isFirst, first.length(), second.length()));
    for (unsigned i = 0; i < text.used; i++) text.buffer[i] = select(isFirst, int(first[i]), int(second[i]));
    return text;
  }

  // One of some short texts, or an empty one if the index is past them.
  template <unsigned COUNT> static String oneOf(const char *const (&texts)[COUNT], int index) {
    char bytes[32] = {};
    unsigned length = 0, room = 0;
    for (unsigned at = 0; at < COUNT; at++) {
      unsigned size = strlen(texts[at]);
      for (unsigned i = 0; i < size; i++) bytes[i] = select(index == int(at), int(texts[at][i]), int(bytes[i]));
      length = select(index == int(at), size, length), room = most(room, size);
    }
    return of(bytes, room, length);
  }
};

// A bound on a message's length that depends on no input. Only a mock or a domain can make a
// message longer than `searched`.
inline unsigned roomFor(int32_t length, unsigned searched) {
  while (fork(length > int32_t(searched))) searched++;
  return searched;
}

inline char messageBytes[4096];

// Makes a String of a message. `read` takes the bytes and their room, and its result is returned.
template <class Read> int32_t receive(String &text, unsigned searched, Read read) {
  int32_t length = read(messageBytes, sizeof messageBytes);
  unsigned room = roomFor(length, searched);
  text = room > searched ? String(messageBytes, room) : PaddedText::of(messageBytes, room, most(length, 0));
  // A search can merge two states only once neither holds the message any more.
  memset(messageBytes, 0, room);
  return length;
}

// Goes through a text and a pattern side by side. The text has NULs from `length` to `room`, and one more.
struct Matcher {
  const char *bytes;
  int length, room;
  int position = 0;
  bool holds = true;

  void expect(char c) { holds &= bytes[least(position++, room)] == c; }

  // Passes over all that comes before the next `stop`.
  void skipTo(char stop) {
    int end = length;
    for (int i = room; i-- > 0;) end = select((i >= position) & (bytes[i] == stop), i, end);
    position = most(end, position);
  }

  bool isAtEnd() const { return holds & (position == length); }
};

// A String as the argument of an output that is declared as `print`.
struct Piece : Print {
  uint64_t bits = 0;
  uint32_t format = BYTES;

  Piece(const String &text) { print(text); }
  Piece(const char *text) { print(text); }
  Piece(const void *bytes, size_t size) : bits(span(bytes, size)) {}

  size_t write(uint8_t) override { return 0; }
  size_t printPiece(uint64_t bits, uint32_t format) override { return this->bits = bits, this->format = format, 0; }
};

}

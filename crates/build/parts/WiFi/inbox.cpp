#include "wifi/inbox.h"

#include <whatif/part_text.h>

using namespace whatif;

void Inbox::fill(String &&received, int length) {
  text = static_cast<String &&>(received), remaining = most(length, 0), position = 0;
}

// The sketch has nearly always tested this already, in which case it does not fork.
bool Inbox::hasMore() const { return fork(remaining > 0); }

int Inbox::peek() const { return hasMore() ? uint8_t(text.charAt(position)) : -1; }
int Inbox::read() { return hasMore() ? (remaining--, uint8_t(text.charAt(position++))) : -1; }

size_t Inbox::read(void *bytes, size_t wanted) {
  size_t count = least(wanted, size_t(left()));
  memcpy(bytes, text.c_str() + position, count);
  position += count, remaining -= count;
  return count;
}

String Inbox::readUntil(int terminator) {
  const uint8_t *bytes = (const uint8_t *)text.c_str();
  int size = text.length(), start = position, end = size;
  for (int i = terminator < 0 ? 0 : PaddedText::room(text); i-- > 0;) {
    end = select((i >= start) & (i < size) & (bytes[i] == terminator), i, end);
  }
  position = terminator < 0 ? size : least(end + 1, size);
  remaining = terminator < 0 ? 0 : size - position;
  return PaddedText::between(text, start, end);
}

#pragma once

#include <Arduino.h>

namespace whatif {

// What has arrived, and how much of it the sketch has read.
class Inbox {
public:
  // A negative length stands for nothing.
  void fill(String &&text, int length);
  void clear() { fill(String(), 0); }

  int left() const { return remaining; }
  bool hasMore() const;
  int peek() const;
  int read();
  size_t read(void *bytes, size_t most);
  // Takes the terminator too, but leaves it out of the result. With -1, it takes all.
  String readUntil(int terminator);

private:
  String text;
  // What is left is kept as such, so that the solver sees one value in every test of it.
  int position = 0, remaining = 0;
};

}

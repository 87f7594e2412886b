#pragma once

#include <Print.h>

enum LookaheadMode { SKIP_ALL, SKIP_NONE, SKIP_WHITESPACE };

// Nothing here waits: a read that gives -1 counts as the time-out.
class Stream : public Print {
public:
  virtual int available() = 0;
  virtual int read() = 0;
  virtual int peek() = 0;

  void setTimeout(unsigned long milliseconds) { _timeout = milliseconds; }
  unsigned long getTimeout() { return _timeout; }

  bool find(const char *target);
  bool find(const char *target, size_t length);
  bool find(char target) { return find(&target, 1); }
  bool find(const uint8_t *target) { return find((const char *)target); }
  bool find(const uint8_t *target, size_t length) { return find((const char *)target, length); }
  bool findUntil(const char *target, const char *terminator);
  long parseInt(LookaheadMode mode = SKIP_ALL, char ignored = 1);
  float parseFloat(LookaheadMode mode = SKIP_ALL, char ignored = 1);
  size_t readBytes(void *buffer, size_t size);
  size_t readBytesUntil(char terminator, void *buffer, size_t size);
  String readString();
  String readStringUntil(char terminator);

protected:
  int timedRead() { return read(); }
  int timedPeek() { return peek(); }

  // Libraries use this by its name.
  unsigned long _timeout = 1000;
};

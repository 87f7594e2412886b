#pragma once

#include <avr/pgmspace.h>
#include <whatif/base.h>

namespace whatif {
struct PaddedText;
}

class __FlashStringHelper;
#define F(text) (reinterpret_cast<const __FlashStringHelper *>(PSTR(text)))

// A number is added in a slot as wide as its type's longest value, filled up with NULs. So the
// string's size does not depend on the number, and building or printing it never forks.
// The debugger reads `buffer`, `used`, `marks` and `padding` by these names.
class WHATIF_PASSED_BY_VALUE String {
  typedef void (String::*Truth)() const;

public:
  String(const char *text = "");
  String(const char *bytes, unsigned size);
  String(const __FlashStringHelper *text);
  String(const String &other);
  String(String &&other);
  explicit String(char value);
  explicit String(unsigned char value, unsigned char base = 10);
  explicit String(int value, unsigned char base = 10);
  explicit String(unsigned value, unsigned char base = 10);
  explicit String(long value, unsigned char base = 10);
  explicit String(unsigned long value, unsigned char base = 10);
  explicit String(long long value, unsigned char base = 10);
  explicit String(unsigned long long value, unsigned char base = 10);
  explicit String(float value, unsigned char decimals = 2);
  explicit String(double value, unsigned char decimals = 2);
  ~String();

  String &operator=(const String &other);
  String &operator=(String &&other);
  String &operator=(const char *text);
  // Boards accept a number or a character here too.
  template <class T, class = decltype(String(T()))> String &operator=(T value) {
    return *this = String(value);
  }

  bool reserve(unsigned size);
  unsigned length() const;
#ifdef WHATIF_LARGE_BOARD
  void clear() { *this = ""; }
#endif
  bool isEmpty() const { return length() == 0; }
  operator Truth() const { return &String::compact; }

#define WHATIF_APPENDABLE(X) \
  X(const String &) X(const char *) X(const __FlashStringHelper *) X(char) X(unsigned char) X(int) \
  X(unsigned) X(long) X(unsigned long) X(long long) X(unsigned long long) X(double)
#define WHATIF_DECLARE(Type) \
  bool concat(Type value); \
  String &operator+=(Type value);
  WHATIF_APPENDABLE(WHATIF_DECLARE)
#undef WHATIF_DECLARE
  bool concat(const char *bytes, unsigned size);

  int compareTo(const String &other) const;
  bool equals(const String &other) const;
  bool equals(const char *text) const;
  bool equalsIgnoreCase(const String &other) const;
  bool startsWith(const String &part, unsigned from = 0) const;
  bool endsWith(const String &part) const;

  char charAt(unsigned index) const;
  void setCharAt(unsigned index, char value);
  char operator[](unsigned index) const { return charAt(index); }
  char &operator[](unsigned index);
  void getBytes(unsigned char *to, unsigned size, unsigned from = 0) const;
  void toCharArray(char *to, unsigned size, unsigned from = 0) const;
  const char *c_str() const;
  char *begin() const { return const_cast<char *>(c_str()); }
  char *end() const { return begin() + length(); }

  int indexOf(char value, unsigned from = 0) const;
  int indexOf(const String &part, unsigned from = 0) const;
  int lastIndexOf(char value) const;
  int lastIndexOf(char value, unsigned from) const;
  int lastIndexOf(const String &part, unsigned from = ~0u) const;
  String substring(unsigned from, unsigned to = ~0u) const;

  void replace(char old, char replacement);
  void replace(const String &old, const String &replacement);
  void remove(unsigned index, unsigned count = ~0u);
  void toLowerCase();
  void toUpperCase();
  void trim();

  long toInt() const;
  float toFloat() const;
  double toDouble() const;

private:
  friend class Print;
  friend struct whatif::PaddedText;

  // `their_marks` is null if all the bytes count.
  bool append(const char *bytes, unsigned size, const char *their_marks);
  // Makes room for `size` marks. A string that had none gets them, and counts as padded.
  bool reserveMarks(unsigned size);
  bool appendNumber(uint64_t bits, uint32_t format);
  // Moves all padding to the end, without a branch.
  void compact() const;
  // Drops the padding, which forks on how much there is.
  void settle() const;
  // The byte at an index, or NUL past the end. The string must be compact.
  char at(unsigned index) const;
  // Whether `part` stands here from `index` on. Both strings must be compact.
  bool holdsAt(unsigned index, const String &part) const;

  // `used` bytes and a NUL. It is on the heap if `room` is not 0.
  char *buffer = const_cast<char *>("");
  mutable unsigned used = 0;
  unsigned room = 0;
  // While there is padding, a byte for each of `buffer`: 1 for a character, and 0 for padding.
  // That tells padding from a NUL which the program has added.
  mutable char *marks = nullptr;
  enum : uint8_t { NO_PADDING, PADDING_AT_END, PADDING_ANYWHERE };
  mutable uint8_t padding = NO_PADDING;
};

// What the sum of two strings is called on boards. Unlike a String, it can be made from a number.
class StringSumHelper : public String {
public:
  StringSumHelper(const String &text) : String(text) {}
  StringSumHelper(String &&text) : String(static_cast<String &&>(text)) {}
  StringSumHelper(const char *text) : String(text) {}
  StringSumHelper(const __FlashStringHelper *text) : String(text) {}
  StringSumHelper(char value) : String(value) {}
  StringSumHelper(int value) : String(value) {}
  StringSumHelper(unsigned value) : String(value) {}
  StringSumHelper(long value) : String(value) {}
  StringSumHelper(unsigned long value) : String(value) {}
  StringSumHelper(double value) : String(value) {}
};

#define WHATIF_DECLARE(Type) StringSumHelper &operator+(const StringSumHelper &sum, Type value);
WHATIF_APPENDABLE(WHATIF_DECLARE)
#undef WHATIF_DECLARE

bool operator==(const String &a, const String &b);
bool operator!=(const String &a, const String &b);
bool operator<(const String &a, const String &b);
bool operator>(const String &a, const String &b);
bool operator<=(const String &a, const String &b);
bool operator>=(const String &a, const String &b);
// Without these, a comparison with NULL would be ambiguous.
bool operator==(const String &a, const char *b);
bool operator!=(const String &a, const char *b);

// The String class.
#include "core.h"

// A longer string drops its padding before it grows, so that padding does not use up the heap.
static const unsigned LONGEST_PADDED = 256;

// Marks are allocated in steps of this many, so that they seldom have to move.
static const unsigned MARKS_STEP = 64;

// Boards give a float a least width, so that 5.0 with no decimals is " 5".
static uint32_t float_format(uint8_t decimals, uint8_t width) {
  return WIDE | FLOAT | detail(decimals) | field_width(IS_AVR ? decimals + 2 : width);
}

String::String(const char *text) { concat(text); }
String::String(const char *bytes, unsigned size) { concat(bytes, size); }
String::String(const __FlashStringHelper *text) { concat(text); }
String::String(const String &other) { concat(other); }
String::String(String &&other) { *this = static_cast<String &&>(other); }
String::String(char value) { concat(value); }
String::String(unsigned char value, unsigned char base) : String((unsigned long)value, base) {}
String::String(int value, unsigned char base) : String(in_base(value, base), base) {}
String::String(unsigned value, unsigned char base) : String((unsigned long)value, base) {}
String::String(long value, unsigned char base) { appendNumber(signed_bits(value, base), signed_format(base)); }
String::String(unsigned long value, unsigned char base) { appendNumber(value, UNSIGNED | detail(base)); }
String::String(long long value, unsigned char base) { appendNumber(value, WIDE | signed_format(base)); }
String::String(unsigned long long value, unsigned char base) { appendNumber(value, WIDE | UNSIGNED | detail(base)); }
String::String(float value, unsigned char decimals) : String(double(value), decimals) {}
String::String(double value, unsigned char decimals) { appendNumber(text_bits(value, decimals), float_format(decimals, 2)); }

String::~String() {
  if (room) free(buffer);
  if (marks) free(marks);
  // What is left behind would keep runs apart that differ in nothing else.
  buffer = marks = nullptr;
  used = room = padding = 0;
}

String &String::operator=(String &&other) {
  char held[sizeof(String)];
  memcpy(held, (void *)this, sizeof held);
  memmove((void *)this, (void *)&other, sizeof held);
  memcpy((void *)&other, held, sizeof held);
  return *this;
}

String &String::operator=(const String &other) { return *this = String(other); }
String &String::operator=(const char *text) { return *this = String(text); }

bool String::reserve(unsigned size) {
  if (size <= room) return true;
  char *grown = size < INT_MAX ? (char *)realloc(room ? buffer : nullptr, size + 1) : nullptr;
  if (!grown) return false;
  buffer = grown;
  room = size;
  buffer[used] = 0;
  return true;
}

KNOWN_TO_CHECK bool String::reserveMarks(unsigned size) {
  char *grown = (char *)realloc(marks, (size / MARKS_STEP + 1) * MARKS_STEP);
  if (!grown) return false;
  if (!marks) memset(grown, 1, used);
  marks = grown;
  padding = PADDING_ANYWHERE;
  return true;
}

unsigned String::length() const {
  if (!padding) return used;
  unsigned count = 0;
  for (unsigned i = 0; i < used; i++) count += marks[i];
  return count;
}

bool String::append(const char *bytes, unsigned size, const char *their_marks) {
  if (size == 0) return true;
  if (used > LONGEST_PADDED) settle();
  if (!reserve(used + size)) return false;
  if (padding || their_marks) {
    if (!reserveMarks(used + size)) return false;
    their_marks ? memcpy(marks + used, their_marks, size) : memset(marks + used, 1, size);
  }
  memcpy(buffer + used, bytes, size);
  buffer[used += size] = 0;
  return true;
}

bool String::concat(const char *bytes, unsigned size) {
  // Growing may move the bytes, if they are this string's own.
  if (uintptr_t(bytes) - uintptr_t(buffer) < used) return concat(String(bytes, size));
  return append(bytes, size, nullptr);
}

bool String::concat(const String &other) {
  if (&other == this) return concat(String(other));
  if (used + other.used > LONGEST_PADDED) other.settle();
#ifdef WHATIF_LARGE_BOARD
  // A message of a part is long, and moving its padding for nothing would burden the solver.
  if (!padding && other.used && other.padding == PADDING_AT_END) {
    return append(other.buffer, other.used, other.marks) && (padding = PADDING_AT_END);
  }
#endif
  return append(other.buffer, other.used, other.marks);
}

bool String::appendNumber(uint64_t bits, uint32_t format) {
  format |= LOWER_CASE;
  if (used > LONGEST_PADDED) settle();
  bool is_padded = used <= LONGEST_PADDED;
  unsigned width = is_padded ? longest_number(format) : number_length(bits, format);
  if (!reserve(used + width) || (is_padded && !reserveMarks(used + width))) return false;
  for (unsigned i = 0; i < width; i++, used++) {
    char c = text_char(bits, format, i);
    buffer[used] = c;
    if (is_padded) marks[used] = c != 0;
  }
  buffer[used] = 0;
  return true;
}

bool String::concat(const char *text) { return text && concat(text, count_to_nul(text)); }
bool String::concat(const __FlashStringHelper *text) { return concat((const char *)text); }
bool String::concat(char value) { return concat(&value, 1); }
bool String::concat(unsigned char value) { return concat((unsigned long)value); }
bool String::concat(int value) { return concat(long(value)); }
bool String::concat(unsigned value) { return concat((unsigned long)value); }
bool String::concat(long value) { return appendNumber(int64_t(value), signed_format(10)); }
bool String::concat(unsigned long value) { return appendNumber(value, UNSIGNED | detail(10)); }
bool String::concat(long long value) { return appendNumber(value, WIDE | signed_format(10)); }
bool String::concat(unsigned long long value) { return appendNumber(value, WIDE | UNSIGNED | detail(10)); }
bool String::concat(double value) { return appendNumber(text_bits(value, 2), float_format(2, 0)); }

#define DEFINE_APPENDING(Type) \
  String &String::operator+=(Type value) { return concat(value), *this; } \
  StringSumHelper &operator+(const StringSumHelper &sum, Type value) { \
    auto &temporary = const_cast<StringSumHelper &>(sum); \
    return temporary.concat(value), temporary; \
  }
WHATIF_APPENDABLE(DEFINE_APPENDING)

void String::compact() const {
  if (padding != PADDING_ANYWHERE) return;
  unsigned count = 0;
  for (unsigned from = 0; from < used; from++) {
    char c = buffer[from];
    buffer[from] = 0;
    buffer[count] = c;
    count += marks[from];
  }
  for (unsigned i = 0; i < used; i++) marks[i] = i < count;
  padding = PADDING_AT_END;
}

void String::settle() const {
  if (!padding) return;
  compact();
  while (used > 0 && !marks[used - 1]) used--;
  padding = NO_PADDING;
  free(marks);
  marks = nullptr;
}

char String::at(unsigned index) const { return buffer[smaller(index, used)]; }

bool String::holdsAt(unsigned index, const String &part) const {
  bool holds = true;
  for (unsigned i = 0; i < part.used; i++) {
    holds &= (at(index + i) == part.buffer[i]) | (part.buffer[i] == 0);
  }
  return holds;
}

const char *String::c_str() const { return compact(), buffer; }
char String::charAt(unsigned index) const { return compact(), at(index); }
void String::setCharAt(unsigned index, char value) { (*this)[index] = value; }

char &String::operator[](unsigned index) {
  static char outside;
  outside = 0;
  compact();
  return *pick(index < length(), buffer + smaller(index, used), &outside);
}

int String::compareTo(const String &other) const {
  compact(), other.compact();
  int order = 0;
  for (unsigned i = smaller(used, other.used) + 1; i-- > 0;) {
    int difference = uint8_t(buffer[i]) - uint8_t(other.buffer[i]);
    order = pick(difference != 0, difference, pick(other.buffer[i] != 0, order, 0));
  }
  return order;
}

bool String::equals(const String &other) const {
  if (!padding && !other.padding && used != other.used) return false;
  return (length() == other.length()) & (compareTo(other) == 0);
}

// As on boards, only the text up to the first NUL is compared.
bool String::equals(const char *text) const {
  if (!text) text = "";
  size_t size = count_to_nul(text);
  if (size > used) return false;
  return memcmp(c_str(), text, size + 1) == 0;
}

bool String::equalsIgnoreCase(const String &other) const {
  String a = *this, b = other;
  a.toLowerCase(), b.toLowerCase();
  return a.equals(b);
}

bool String::startsWith(const String &part, unsigned from) const {
  compact(), part.compact();
  return (from <= length()) & holdsAt(from, part);
}

bool String::endsWith(const String &part) const { return startsWith(part, length() - part.length()); }

bool operator==(const String &a, const String &b) { return a.equals(b); }
bool operator!=(const String &a, const String &b) { return !a.equals(b); }
bool operator==(const String &a, const char *b) { return a.equals(b); }
bool operator!=(const String &a, const char *b) { return !a.equals(b); }
bool operator<(const String &a, const String &b) { return a.compareTo(b) < 0; }
bool operator>(const String &a, const String &b) { return a.compareTo(b) > 0; }
bool operator<=(const String &a, const String &b) { return a.compareTo(b) <= 0; }
bool operator>=(const String &a, const String &b) { return a.compareTo(b) >= 0; }

void String::getBytes(unsigned char *to, unsigned size, unsigned from) const {
  toCharArray((char *)to, size, from);
}

void String::toCharArray(char *to, unsigned size, unsigned from) const {
  if (size == 0 || !to) return;
  compact();
  from = smaller(from, length());
  unsigned count = smaller(size - 1, length() - from);
  memmove(to, buffer + from, count);
  to[count] = 0;
}

// As on boards, a search ends at a NUL.
int String::indexOf(char value, unsigned from) const {
  compact();
  int found = -1;
  for (unsigned i = used + 1; i-- > 0;) {
    int from_here = pick<int>(buffer[i] == value, i, pick(buffer[i] != 0, found, -1));
    found = pick(i >= from, from_here, found);
  }
  return pick(from < length(), found, -1);
}

int String::indexOf(const String &part, unsigned from) const {
  compact(), part.compact();
  int found = -1;
  for (unsigned i = used; i-- > 0;) {
    int from_here = pick<int>(holdsAt(i, part), i, pick(buffer[i] != 0, found, -1));
    found = pick(i >= from, from_here, found);
  }
  return pick(from < length(), found, -1);
}

int String::lastIndexOf(char value) const { return lastIndexOf(String(value)); }

int String::lastIndexOf(char value, unsigned from) const {
  return pick(from < length(), lastIndexOf(String(value), from), -1);
}

int String::lastIndexOf(const String &part, unsigned from) const {
  compact(), part.compact();
  int found = -1;
  bool is_searching = part.buffer[0] != 0;
  for (unsigned i = 0; i < used; i++) {
    is_searching &= buffer[i] != 0;
    found = pick<int>(is_searching & (i <= from) & holdsAt(i, part), i, found);
  }
  return found;
}

// Part of a short string is as wide as the whole, and padded, since its ends may depend on inputs.
String String::substring(unsigned from, unsigned to) const {
  compact();
  if (used > LONGEST_PADDED) settle();
  unsigned size = length();
  unsigned start = smaller(smaller(from, to), size), end = smaller(greater(from, to), size);
  if (used > LONGEST_PADDED) return String(buffer + start, end - start);
  String part = *this;
  if (!part.reserveMarks(part.used)) return String();
  for (unsigned i = 0; i < part.used; i++) {
    bool is_inside = start + i < end;
    part.marks[i] = is_inside;
    part.buffer[i] = pick<char>(is_inside, at(start + i), 0);
  }
  part.padding = PADDING_AT_END;
  return part;
}

void String::replace(char old, char replacement) {
  for (unsigned i = 0; i < used; i++) {
    buffer[i] = pick((buffer[i] == old) & (old != 0), replacement, buffer[i]);
  }
}

void String::replace(const String &old, const String &replacement) {
  settle(), old.settle();
  if (old.used == 0) return;
  String result;
  for (unsigned i = 0; i < used;) {
    if (decide(holdsAt(i, old))) result += replacement, i += old.used;
    else result += buffer[i++];
  }
  *this = static_cast<String &&>(result);
}

void String::remove(unsigned index, unsigned count) {
  settle();
  if (index >= used) return;
  count = smaller(count, used - index);
  memmove(buffer + index, buffer + index + count, used - index - count + 1);
  used -= count;
}

void String::toLowerCase() {
  for (unsigned i = 0; i < used; i++) buffer[i] = tolower(buffer[i]);
}

void String::toUpperCase() {
  for (unsigned i = 0; i < used; i++) buffer[i] = toupper(buffer[i]);
}

// Turns the blanks at both ends into padding.
void String::trim() {
  if (used == 0) return;
  if (!reserveMarks(used)) {
    // The heap has no room for marks, so the blanks are removed, which forks.
    settle();
    while (used > 0 && isspace(buffer[used - 1])) buffer[--used] = 0;
    while (isspace(buffer[0])) remove(0, 1);
    return;
  }
  auto drop_if_blank = [this](unsigned i, bool &is_at_edge) {
    is_at_edge &= isspace(buffer[i]) | !marks[i];
    buffer[i] = pick<char>(is_at_edge, 0, buffer[i]);
    marks[i] &= !is_at_edge;
  };
  bool is_leading = true, is_trailing = true;
  for (unsigned i = 0; i < used; i++) drop_if_blank(i, is_leading), drop_if_blank(used - 1 - i, is_trailing);
}

long String::toInt() const { return parse_long(c_str(), used); }

double String::toDouble() const {
  size_t taken;
  return parse_float(c_str(), used, taken);
}

float String::toFloat() const { return toDouble(); }

// The String class.
#include "core.h"

// A longer string drops its padding before it grows, so that padding does not use up the heap.
static const unsigned LONGEST_PADDED = 256;

String::String(const char *text) { concat(text); }
String::String(const char *bytes, unsigned size) { concat(bytes, size); }
String::String(const __FlashStringHelper *text) { concat(text); }
String::String(const String &other) { concat(other); }
String::String(String &&other) { *this = static_cast<String &&>(other); }
String::String(char value) { concat(value); }
String::String(unsigned char value, unsigned char base) : String((unsigned long)value, base) {}
String::String(int value, unsigned char base) : String(long(value), base) {}
String::String(unsigned value, unsigned char base) : String((unsigned long)value, base) {}
String::String(long value, unsigned char base) { appendNumber(signed_bits(value, base), signed_format(base)); }
String::String(unsigned long value, unsigned char base) { appendNumber(value, UNSIGNED | detail(base)); }
String::String(long long value, unsigned char base) { appendNumber(value, WIDE | signed_format(base)); }
String::String(unsigned long long value, unsigned char base) { appendNumber(value, WIDE | UNSIGNED | detail(base)); }
String::String(float value, unsigned char decimals) : String(double(value), decimals) {}
String::String(double value, unsigned char decimals) { appendNumber(float_bits(value), WIDE | FLOAT | detail(decimals)); }

String::~String() {
  if (room) free(buffer);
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

unsigned String::length() const { return piece_length(span(buffer, used), padding ? PADDED_BYTES : BYTES); }

bool String::concat(const char *bytes, unsigned size) {
  if (size == 0) return true;
  // Growing may move the bytes, if they are this string's own.
  if (uintptr_t(bytes) - uintptr_t(buffer) < used) return concat(String(bytes, size));
  if (used > LONGEST_PADDED) settle();
  if (!reserve(used + size)) return false;
  memcpy(buffer + used, bytes, size);
  buffer[used += size] = 0;
  if (padding) padding = PADDING_ANYWHERE;
  return true;
}

bool String::concat(const String &other) {
  if (used + other.used > LONGEST_PADDED) other.settle();
  if (!concat(other.buffer, other.used)) return false;
  if (other.padding) padding = PADDING_ANYWHERE;
  return true;
}

bool String::appendNumber(uint64_t bits, uint32_t format) {
  format |= LOWER_CASE;
  if (used > LONGEST_PADDED) settle();
  bool is_padded = used <= LONGEST_PADDED;
  unsigned width = is_padded ? longest_number(format) : number_length(bits, format);
  if (!reserve(used + width)) return false;
  for (unsigned i = 0; i < width; i++) buffer[used++] = number_char(bits, format, i);
  buffer[used] = 0;
  if (is_padded) padding = PADDING_ANYWHERE;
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
bool String::concat(double value) { return appendNumber(float_bits(value), WIDE | FLOAT | detail(2)); }

#define DEFINE_APPENDING(Type) \
  String &String::operator+=(Type value) { return concat(value), *this; } \
  StringSumHelper &operator+(const StringSumHelper &sum, Type value) { \
    auto &temporary = const_cast<StringSumHelper &>(sum); \
    return temporary.concat(value), temporary; \
  }
WHATIF_APPENDABLE(DEFINE_APPENDING)

void String::compact() const {
  if (padding != PADDING_ANYWHERE) return;
  for (unsigned from = 0, to = 0; from < used; from++) {
    char c = buffer[from];
    buffer[from] = 0;
    buffer[to] = c;
    to += c != 0;
  }
  padding = PADDING_AT_END;
}

void String::settle() const {
  if (!padding) return;
  compact();
  while (used > 0 && buffer[used - 1] == 0) used--;
  padding = NO_PADDING;
}

// NUL past the end. The string must be compact.
char String::at(unsigned index) const { return buffer[smaller(index, used)]; }

bool String::holdsAt(unsigned index, const String &part) const {
  bool holds = index <= used;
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
    order = pick(difference != 0, difference, order);
  }
  return order;
}

bool String::equals(const String &other) const {
  if (!padding && !other.padding && used != other.used) return false;
  compact(), other.compact();
  return memcmp(buffer, other.buffer, smaller(used, other.used) + 1) == 0;
}

bool String::equalsIgnoreCase(const String &other) const {
  String a = *this, b = other;
  a.toLowerCase(), b.toLowerCase();
  return a.equals(b);
}

bool String::startsWith(const String &part, unsigned from) const {
  return compact(), part.compact(), holdsAt(from, part);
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

int String::indexOf(char value, unsigned from) const { return indexOf(String(value), from); }
int String::lastIndexOf(char value, unsigned from) const { return lastIndexOf(String(value), from); }

int String::indexOf(const String &part, unsigned from) const {
  compact(), part.compact();
  int found = -1;
  for (unsigned i = used; i-- > 0;) found = pick<int>((i >= from) & holdsAt(i, part), i, found);
  return found;
}

int String::lastIndexOf(const String &part, unsigned from) const {
  compact(), part.compact();
  int found = -1;
  for (unsigned i = 0; i < used; i++) found = pick<int>((i <= from) & holdsAt(i, part), i, found);
  return found;
}

// Part of a short string is as wide as the whole, and padded, since its ends may depend on inputs.
String String::substring(unsigned from, unsigned to) const {
  compact();
  if (used > LONGEST_PADDED) settle();
  unsigned start = smaller(smaller(from, to), used), end = smaller(greater(from, to), used);
  if (used > LONGEST_PADDED) return String(buffer + start, end - start);
  String part = *this;
  for (unsigned i = 0; i < part.used; i++) part.buffer[i] = pick<char>(start + i < end, at(start + i), 0);
  part.padding = PADDING_AT_END;
  return part;
}

void String::replace(char old, char replacement) {
  for (unsigned i = 0; i < used; i++) buffer[i] = pick(buffer[i] == old, replacement, buffer[i]);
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
  bool is_leading = true, is_trailing = true;
  for (unsigned i = 0; i < used; i++) {
    char &front = buffer[i], &back = buffer[used - 1 - i];
    is_leading &= isspace(front) | (front == 0);
    front = pick<char>(is_leading, 0, front);
    is_trailing &= isspace(back) | (back == 0);
    back = pick<char>(is_trailing, 0, back);
  }
  padding = PADDING_ANYWHERE;
}

long String::toInt() const {
  size_t taken;
  return parse_integer(c_str(), used, 10, taken);
}

double String::toDouble() const {
  size_t taken;
  return parse_float(c_str(), used, taken);
}

float String::toFloat() const { return toDouble(); }

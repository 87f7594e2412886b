// sscanf, which forks on the text that it reads.
#include "core.h"

namespace {

// What follows a % in a format.
struct Conversion {
  bool is_stored, is_long;
  size_t width = 0, size;
  char letter;
  // For %[...], what stands between the brackets.
  const char *set = nullptr, *set_end = nullptr;

  explicit Conversion(const char *&format) {
    is_stored = *format != '*';
    for (format += !is_stored; isdigit(*format); format++) width = width * 10 + *format - '0';
    is_long = *format == 'l';
    size = read_size(format);
    letter = *format;
    format += letter != 0;
    if (width == 0) width = letter == 'c' ? 1 : SIZE_MAX;
    if (letter != '[') return;
    set = format;
    format += *format == '^';
    // A ] that comes first is a member.
    format += *format == ']';
    while (*format && *format != ']') format++;
    set_end = format;
    if (*format) format++;
    else letter = 0;
  }

  bool is_in_set(uint8_t c) const {
    const bool is_inverted = *set == '^';
    const char *first = set + is_inverted;
    bool is_listed = false;
    for (const char *at = first; at < set_end; at++) {
      bool is_range = *at == '-' && at > first && at + 1 < set_end && uint8_t(at[-1]) <= uint8_t(at[1]);
      is_listed |= is_range ? is_between(c, uint8_t(at[-1]), uint8_t(at[1])) : c == uint8_t(*at);
    }
    return is_listed != is_inverted;
  }

  bool accepts(char c) const { return letter == 'c' || (letter == '[' ? is_in_set(c) : !isspace(c)); }

  // Returns how many characters it took, which is 0 if the text does not match.
  size_t read(const char *text, void *to) const {
    size_t taken = 0, limit = smaller(count_to_nul(text), width);
    switch (letter) {
    case 'c': case 's': case '[':
      while (taken < limit && accepts(text[taken])) taken++;
      if (to && taken) memcpy(to, text, taken);
      if (to && taken && letter != 'c') ((char *)to)[taken] = 0;
      return taken;
    // The sscanf that an Arduino links has no floats.
#ifndef __AVR__
    case 'a': case 'A': case 'e': case 'E': case 'f': case 'F': case 'g': case 'G': {
      double value = parse_float(text, limit, taken);
      if (to && taken) is_long ? void(*(double *)to = value) : void(*(float *)to = value);
      return taken;
    }
#endif
    case 'd': case 'i': case 'o': case 'p': case 'u': case 'x': case 'X': {
      int base = letter == 'i' ? 0 : letter == 'o' ? 8 : letter == 'd' || letter == 'u' ? 10 : 16;
      uint64_t value = parse_integer(text, limit, base, taken, size == 8 ? 64 : 32, letter == 'd' || letter == 'i');
      if (to && taken) store_integer(to, value, size);
      return taken;
    }
    default: return 0;
    }
  }
};

const char *after_blanks(const char *text) {
  while (isspace(*text)) text++;
  return text;
}

int scan(const char *text, const char *format, va_list places) {
  const char *const start = text;
  int stored = 0;
  // The text ending before anything is stored is told apart from a text that does not match.
  auto failure = [&] { return pick((stored == 0) & (*text == 0), EOF, stored); };
  while (char wanted = *format++) {
    if (isspace(wanted)) {
      text = after_blanks(text);
    } else if (wanted != '%' || *format == '%') {
      if (wanted == '%') format++, text = after_blanks(text);
      if (*text != wanted) return failure();
      text++;
    } else {
      Conversion conversion(format);
      void *to = conversion.is_stored ? va_arg(places, void *) : nullptr;
      if (conversion.letter == 'n') {
        if (to) store_integer(to, text - start, conversion.size);
        continue;
      }
      if (conversion.letter != 'c' && conversion.letter != '[') text = after_blanks(text);
      size_t taken = conversion.read(text, to);
      if (taken == 0) return failure();
      text += taken;
      stored += conversion.is_stored;
    }
  }
  return stored;
}

}

int sscanf(const char *text, const char *format, ...) {
  va_list places;
  va_start(places, format);
  int stored = scan(text, format, places);
  va_end(places);
  return stored;
}

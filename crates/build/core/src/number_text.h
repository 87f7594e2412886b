// The text of a number for printf, without its sign or the blanks around it.
#pragma once

#include "core.h"

namespace whatif {

const int MAX_PRECISION = 100;

// Every character that the number might have gets a cell, and one that it lacks is a NUL. So where
// a character goes does not depend on the number, and nothing here forks on it.
class NumberText {
public:
  void add(char c, bool is_present = true) { cells[used++] = c * is_present; }
  void add_digits(uint64_t bits, uint32_t format, bool is_present = true);
  // For %f, %e and %g, by their letter. Returns false for what has no digits, such as infinity.
  bool add_float(double magnitude, char letter, int precision, bool keeps_point);

  size_t length() const { return piece_length(span(cells, used), PADDED_BYTES); }
  size_t print_to(Print &out) const { return out.printPiece(span(cells, used), PADDED_BYTES); }

private:
  void add_fixed(double magnitude, int decimals, bool keeps_point);
  void add_significant(double magnitude, int count, bool is_general, bool keeps_point, char e);

  char cells[2 * MAX_PRECISION + 16];
  size_t used = 0;
};

}

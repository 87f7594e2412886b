#pragma once

#include <whatif/shared.h>

namespace whatif {

// The headers or the arguments of an HTTP message, each of which is read when it is first asked for.
class Fields {
public:
  struct Field : Counted {
    String name, value;
    bool isRead = false, isPresent = false;
    Shared<Field> next;
  };

  int count() const;
  // These two give null where there is no such field.
  Field *at(int index) const;
  Field *find(const String &name, bool ignoresCase) const;
  Field &add(const String &name);
  void clear() { first = nullptr; }
  // Keeps the names, for the next message.
  void forgetValues();

private:
  Shared<Field> first;
};

}

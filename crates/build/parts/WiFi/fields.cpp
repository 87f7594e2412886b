#include "wifi/fields.h"

#include <whatif/part.h>

using namespace whatif;

int Fields::count() const {
  int count = 0;
  for (auto field = first; field; field = field->next) count++;
  return count;
}

Fields::Field *Fields::at(int index) const {
  for (auto field = first; field; field = field->next) {
    if (fork(index-- == 0)) return &*field;
  }
  return nullptr;
}

Fields::Field *Fields::find(const String &name, bool ignoresCase) const {
  for (auto field = first; field; field = field->next) {
    if (fork(ignoresCase ? field->name.equalsIgnoreCase(name) : field->name == name)) return &*field;
  }
  return nullptr;
}

Fields::Field &Fields::add(const String &name) {
  Shared<Field> *end = &first;
  while (*end) end = &(*end)->next;
  *end = new Field;
  (*end)->name = name;
  return **end;
}

void Fields::forgetValues() {
  for (auto field = first; field; field = field->next) field->value = "", field->isRead = field->isPresent = false;
}

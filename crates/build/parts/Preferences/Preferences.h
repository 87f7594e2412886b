#pragma once

#include <Arduino.h>

enum PreferenceType { PT_I8, PT_U8, PT_I16, PT_U16, PT_I32, PT_U32, PT_I64, PT_U64, PT_STR, PT_BLOB, PT_INVALID };

class Preferences {
public:
  bool begin(const char *name, bool isReadOnly = false, const char *partition = nullptr);
  void end() { space = nullptr; }
  bool clear();
  bool remove(const char *key);
  bool isKey(const char *key);
  size_t freeEntries() { return space ? 500 : 0; }

#define WHATIF_NUMBER(name, Type, stored, read) \
  size_t put##name(const char *key, Type value) { return putNumber(key, stored, value) ? sizeof value : 0; } \
  Type get##name(const char *key, Type usual = 0) { return Type(getNumber(key, stored, usual, read)); }
  WHATIF_NUMBER(Bool, bool, PT_U8, readBool)
  WHATIF_NUMBER(Char, int8_t, PT_I8, readChar)
  WHATIF_NUMBER(UChar, uint8_t, PT_U8, readUChar)
  WHATIF_NUMBER(Short, int16_t, PT_I16, readShort)
  WHATIF_NUMBER(UShort, uint16_t, PT_U16, readUShort)
  WHATIF_NUMBER(Int, int32_t, PT_I32, readInt)
  WHATIF_NUMBER(UInt, uint32_t, PT_U32, readUInt)
  WHATIF_NUMBER(Long, int32_t, PT_I32, readInt)
  WHATIF_NUMBER(ULong, uint32_t, PT_U32, readUInt)
  WHATIF_NUMBER(Long64, int64_t, PT_I64, readInt)
  WHATIF_NUMBER(ULong64, uint64_t, PT_U64, readUInt)
#undef WHATIF_NUMBER

  size_t putFloat(const char *key, float value) { return putReal(key, value, sizeof value); }
  size_t putDouble(const char *key, double value) { return putReal(key, value, sizeof value); }
  float getFloat(const char *key, float usual = NAN) { return getReal(key, usual, sizeof usual); }
  double getDouble(const char *key, double usual = NAN) { return getReal(key, usual, sizeof usual); }

  size_t putString(const char *key, const String &value);
  String getString(const char *key, const String &usual = String());
  size_t getString(const char *key, char *to, size_t size);

  size_t putBytes(const char *key, const void *bytes, size_t size);
  size_t getBytesLength(const char *key);
  size_t getBytes(const char *key, void *to, size_t size);

private:
  struct Entry;
  struct Space;

  // Each reads one input, so that the linker can leave out those that the sketch never reads.
  typedef int64_t Read(const void *object, const char *key, int64_t resting);
  static Read readBool, readChar, readUChar, readShort, readUShort, readInt, readUInt;

  // These give null for a key that cannot be used so.
  Entry *entry(const char *key);
  Entry *replace(const char *key, PreferenceType type);
  Entry *text(const char *key);
  Entry *bytes(const char *key, size_t expected);

  bool putNumber(const char *key, PreferenceType type, int64_t value);
  int64_t getNumber(const char *key, PreferenceType type, int64_t usual, Read *read);
  size_t putReal(const char *key, double value, size_t size);
  double getReal(const char *key, double usual, size_t size);

  Space *space = nullptr;
  bool isReadOnly = false;
};

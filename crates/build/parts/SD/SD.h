// Stands in for Arduino's SD library, and for those of the ESPs and the Pico.
#pragma once
#define __SD_H__

#include <Arduino.h>
#include <SPI.h>
#ifdef WHATIF_LARGE_BOARD
#include <time.h>
#endif

constexpr uint8_t O_READ = 0x01, O_RDONLY = 0x01, O_WRITE = 0x02, O_WRONLY = 0x02, O_RDWR = 0x03, O_APPEND = 0x04,
                  O_SYNC = 0x08, O_CREAT = 0x10, O_EXCL = 0x20, O_TRUNC = 0x40;
constexpr uint8_t SPI_FULL_SPEED = 0, SPI_HALF_SPEED = 1, SPI_QUARTER_SPEED = 2;

namespace whatif::card {

struct Handle;

// Keeping names and contents costs instructions, and makes each round of a logger a new state. So
// they are kept only for a sketch that has a call which could look at them.
extern bool is_kept;
template <class> inline const bool asks_to_keep = is_kept = true;
#define WHATIF_KEEPING(result) (void)&whatif::card::asks_to_keep<T>, result

// The type of FILE_WRITE, which tells such a call of `open` from one that may read.
struct WriteMode {
  uint8_t flags;
  constexpr operator uint8_t() const { return flags; }
#ifdef WHATIF_ARCHITECTURE_ESP32
  constexpr operator const char *() const { return flags & O_APPEND ? "a" : "w"; }
#endif
};

}

#ifdef WHATIF_ARCHITECTURE_ESP32
#define FILE_READ "r"
#define FILE_WRITE (whatif::card::WriteMode{O_WRITE | O_CREAT | O_TRUNC})
#define FILE_APPEND (whatif::card::WriteMode{O_WRITE | O_CREAT | O_APPEND})
enum sdcard_type_t { CARD_NONE, CARD_MMC, CARD_SD, CARD_SDHC, CARD_UNKNOWN };
#else
#define FILE_READ O_READ
#define FILE_WRITE (whatif::card::WriteMode{O_RDWR | O_CREAT | O_APPEND})
#endif

enum SeekMode { SeekSet, SeekCur, SeekEnd };

// Copies of a file share its position.
class File : public whatif::Piecewise<Stream> {
public:
  constexpr File() {}
#ifdef WHATIF_LARGE_BOARD
  // Here the last copy closes it.
  File(const File &other);
  File &operator=(const File &other);
  ~File();
  const char *path() const;
  const char *fullName() const { return path(); }
  time_t getLastWrite() { return 0; }
  time_t getCreationTime() { return 0; }
#endif

  operator bool() const;
  void close();
  char *name() const;
  bool isDirectory() const;
  int available() override;
  int read() override;
  int peek() override;
  int read(void *bytes, size_t count);
  int availableForWrite() override;
  size_t printPiece(uint64_t bits, uint32_t format) override;
  void rewindDirectory();

  template <class T = void> uint32_t size() const { return WHATIF_KEEPING(length()); }
  template <class T = void> uint32_t position() const { return WHATIF_KEEPING(place()); }
  template <class T = void> bool seek(uint32_t place, SeekMode from = SeekSet) { return WHATIF_KEEPING(moveTo(place, from)); }
  template <class T = void> File openNextFile(uint8_t = O_READ) { return WHATIF_KEEPING(next()); }

private:
  friend class SDClass;
  uint32_t length() const;
  uint32_t place() const;
  bool moveTo(uint32_t place, SeekMode from);
  File next();

  whatif::card::Handle *handle = nullptr;
};

class SDClass {
public:
  // A path, as either kind of text.
  struct Path {
    const char *text;
    Path(const char *text) : text(text) {}
    Path(const String &text) : text(text.c_str()) {}
    Path(const __FlashStringHelper *text) : copy(text) { this->text = copy.c_str(); }

  private:
    String copy;
  };

  template <class... Pins> bool begin(Pins &&...) { return start(); }
  void end(bool = true);

  File open(const Path &path, whatif::card::WriteMode mode, bool = false) { return openAs(path.text, mode.flags); }
  template <class T = void> File open(const Path &path, uint8_t mode = O_READ) { return WHATIF_KEEPING(openAs(path.text, mode)); }
  template <class T = void> bool exists(const Path &path) { return WHATIF_KEEPING(has(path.text)); }
  bool remove(const Path &path);
  bool mkdir(const Path &path);
  bool rmdir(const Path &path) { return remove(path); }

#ifdef WHATIF_LARGE_BOARD
  template <class T = void> File open(const Path &path, const char *mode, bool = false) {
    return WHATIF_KEEPING(openAs(path.text, flagsOf(mode)));
  }
  bool rename(const Path &from, const Path &to);
#endif
#ifdef WHATIF_ARCHITECTURE_ESP32
  // The card is an empty one of 8 GiB.
  sdcard_type_t cardType();
  uint64_t cardSize() { return 8ULL << 30; }
  uint64_t totalBytes() { return cardSize(); }
  uint64_t usedBytes() { return 0; }
#endif

private:
  friend class File;
  friend struct SdVolume;
  bool start();
  bool isFormatted();
  bool has(const char *path);
  File openAs(const char *path, uint8_t flags);
  static uint8_t flagsOf(const char *mode);
};

extern SDClass SD;

#ifndef WHATIF_LARGE_BOARD
constexpr uint8_t SD_CARD_TYPE_SD1 = 1, SD_CARD_TYPE_SD2 = 2, SD_CARD_TYPE_SDHC = 3, LS_DATE = 1, LS_SIZE = 2, LS_R = 4;

// The library's lower level, as far as it describes the card. That has 8 GiB and FAT32.
struct Sd2Card {
  bool init(uint8_t = SPI_FULL_SPEED, uint8_t = 0) { return SD.begin(); }
  uint8_t type() const { return SD_CARD_TYPE_SDHC; }
};

struct SdVolume {
  bool init(Sd2Card &) { return SD.isFormatted(); }
  uint8_t fatType() const { return 32; }
  uint8_t blocksPerCluster() const { return 64; }
  uint32_t clusterCount() const { return 1UL << 18; }
};

class SdFile {
public:
  template <class T = void> bool openRoot(SdVolume &) { return folder = SD.open<T>("/"); }
  // Prints the names alone.
  template <class T = void> void ls(uint8_t = 0) {
    for (folder.rewindDirectory(); File file = folder.openNextFile<T>(); file.close()) Serial.println(file.name());
  }
  void close() { folder.close(); }

private:
  File folder;
};
#endif

typedef File SDFile;
namespace SDLib {
using ::File, ::SDClass, ::SD;
}
#ifdef WHATIF_LARGE_BOARD
namespace fs {
using ::File;
typedef SDClass FS, SDFS;
}
using fs::FS;
#endif

// A file that is open.
#include "card/card.h"
#include "core.h"
#include "part.h"

using namespace whatif::card;

static const int BLOCK_SIZE = 512;

#ifdef WHATIF_LARGE_BOARD
static void release(Handle *handle) {
  if (handle && --handle->copies == 0) free(handle);
}

File::File(const File &other) { *this = other; }
File::~File() { release(handle); }
const char *File::path() const { return handle ? handle->path : ""; }

File &File::operator=(const File &other) {
  Handle *old = handle;
  if ((handle = other.handle)) handle->copies++;
  return release(old), *this;
}

void File::close() {
  if (handle) handle->flags = 0;
  release(handle), handle = nullptr;
}
#else
void File::close() { free(handle), handle = nullptr; }
#endif

File::operator bool() const { return handle && handle->flags; }
bool File::isDirectory() const { return *this && handle->entry && handle->entry->kind == Entry::FOLDER; }
int File::availableForWrite() { return *this && handle->flags & O_WRITE ? BLOCK_SIZE : 0; }

char *File::name() const {
  if (!handle) return (char *)"";
  size_t start = 0;
  for (size_t at = 0; at < LONGEST_PATH; at++) start = select(handle->path[at] == '/', at + 1, start);
  return handle->path + start;
}

uint32_t File::length() const {
  return *this && handle->entry && !isDirectory() ? handle->entry->contents().size(handle->entry->path) : 0;
}

uint32_t File::place() const { return !*this ? -1 : handle->isAtEnd ? length() : handle->position; }

bool File::moveTo(uint32_t target, SeekMode from) {
  if (!*this) return false;
  if (from != SeekSet) target += from == SeekCur ? place() : length();
  if (decide(target > length())) return false;
  handle->position = target, handle->isAtEnd = false;
  return true;
}

int File::available() {
  if (!*this || handle->isAtEnd || !(handle->flags & O_READ)) return 0;
  return smaller<uint32_t>(greater(length(), handle->position) - handle->position, INT16_MAX);
}

int File::peek() { return decide(available() > 0) ? handle->entry->contents().at(handle->position) : -1; }

int File::read() {
  if (!decide(available() > 0)) return -1;
  return handle->entry->contents().at(handle->position++);
}

int File::read(void *bytes, size_t count) {
  size_t taken = 0;
  while (taken < count && decide(available() > 0)) ((uint8_t *)bytes)[taken++] = read();
  return taken;
}

size_t File::printPiece(uint64_t bits, uint32_t format) {
  if (availableForWrite() == 0 || isDirectory()) return setWriteError(), 0;
  if (handle->entry && !handle->isAtEnd) handle->isAtEnd = handle->flags & O_APPEND || decide(handle->position >= length());
  if (handle->entry && !handle->isAtEnd) {
    // Within the file, bytes take the place of others one by one.
    if ((format & KIND) != ONE_BYTE) {
      struct : Print {
        File *file;
        size_t write(uint8_t byte) override { return file->write(byte); }
      } bytewise;
      bytewise.file = this;
      return bytewise.printPiece(bits, format);
    }
    handle->entry->contents().at(handle->position++) = bits;
  } else if (handle->entry) {
    handle->entry->contents().append(bits, format);
  }
  part::SD_write(nullptr, handle->path, strlen(handle->path), bits, format);
  return piece_length(bits, format);
}

void File::rewindDirectory() {
  if (isDirectory()) handle->position = 0;
}

static bool is_directly_in(const char *path, const char *folder) {
  path = without_root(path), folder = without_root(folder);
  size_t length = strlen(folder);
  length -= length > 0 && folder[length - 1] == '/';
  if (length > 0 && (strncasecmp(path, folder, length) != 0 || path[length++] != '/')) return false;
  return decide((path[length] != 0) & !strchr(path + length, '/'));
}

// The card may have a file in its root that the sketch knows nothing of.
static void look_for_other_file() {
  Entry &entry = Entry::of("/OTHER.TXT");
  if (entry.kind == Entry::UNKNOWN) entry.kind = decide(part::SD_hasOtherFile(nullptr)) ? Entry::PLAIN : Entry::ABSENT;
}

File File::next() {
  if (!isDirectory()) return File();
  look_for_other_file();
  while (Entry *entry = Entry::at(handle->position)) {
    handle->position++;
    if (entry->kind >= Entry::PLAIN && is_directly_in(entry->path, handle->path)) return SD.openAs(entry->path, O_READ);
  }
  return File();
}

// A String as modules of the first release lay it out: it has no marks, and every NUL is padding.
struct String {
  const char *buffer;
  unsigned used, room;
  enum : unsigned char { NO_PADDING, PADDING_AT_END, PADDING_ANYWHERE } padding;
};

String padded = {"t=21\0\0\0 C", 9, 9, String::PADDING_ANYWHERE};
String plain = {"t=21 C", 6, 6, String::NO_PADDING};

extern "C" __attribute__((export_name("main"))) int start() {
  return padded.used + plain.used;
}

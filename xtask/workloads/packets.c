// Control code as a sketch has it: a framed protocol's state machine, with a table of handlers.
// Built without optimisation, as sketches are. Prints a checksum.

__attribute__((import_module("env"), import_name("print_int"))) void print_int(int value);

enum { PACKETS = 120000, START = 0x7e };
enum State { IDLE, KIND, LENGTH, BODY, CHECK };

struct Parser {
  enum State state;
  unsigned char kind, length, received, sum, body[16];
};

static unsigned seed = 1, checksum;

static unsigned char noise(void) {
  seed ^= seed << 13;
  seed ^= seed >> 17;
  seed ^= seed << 5;
  return (unsigned char)seed;
}

static void add(const struct Parser *packet) {
  for (int at = 0; at < packet->length; at++) checksum += packet->body[at];
}

static void mix(const struct Parser *packet) {
  for (int at = 0; at < packet->length; at++) checksum = checksum * 33 ^ packet->body[at];
}

static void divide(const struct Parser *packet) { checksum += checksum / (packet->body[0] + 1u); }

static void (*const handlers[])(const struct Parser *) = {add, mix, divide};

static void receive(struct Parser *parser, unsigned char byte) {
  switch (parser->state) {
    case IDLE:
      if (byte == START) parser->state = KIND;
      parser->sum = parser->received = 0;
      break;
    case KIND:
      parser->kind = byte % 3;
      parser->state = LENGTH;
      break;
    case LENGTH:
      parser->length = byte;
      parser->state = byte > 0 && byte <= sizeof parser->body ? BODY : IDLE;
      break;
    case BODY:
      parser->body[parser->received++] = byte;
      parser->sum += byte;
      if (parser->received == parser->length) parser->state = CHECK;
      break;
    case CHECK:
      if (byte == parser->sum) handlers[parser->kind](parser);
      parser->state = IDLE;
      break;
  }
}

__attribute__((export_name("main"))) void run(void) {
  static struct Parser parser;
  for (int packet = 0; packet < PACKETS; packet++) {
    unsigned char length = noise() % 16 + 1, sum = 0;
    receive(&parser, START);
    receive(&parser, noise());
    receive(&parser, length);
    for (int at = 0; at < length; at++) {
      unsigned char byte = noise();
      sum += byte;
      receive(&parser, byte);
    }
    receive(&parser, sum);
  }
  print_int((int)(checksum >> 1));
}

#define IMPORT(name) extern "C" __attribute__((import_module("env"), import_name(#name)))
IMPORT(chip_analog_read) int analogRead(int pin);
IMPORT(chip_digital_write) void digitalWrite(int pin, int level);
IMPORT(print_int) void printInt(int value);

#define LED 13 // on the board
#define LAST_PIN (LED + 1)

typedef unsigned char uint8_t;
enum Mode { IDLE, HEATING = 5, BROKEN = -1 };
enum class Colour : uint8_t { Red, Green = 200 };

struct Point {
  short x;
  float y;
};

struct Flags {
  unsigned ready : 1;
  int trim : 5;
  unsigned long long wide : 40;
};

union Word {
  unsigned whole;
  uint8_t bytes[4];
};

struct Node {
  int value;
  Node *next;
};

class Device {
 public:
  static int count;
  int pin = 4;
};
int Device::count = 2;

class Sensor : public Device {
 public:
  int offset = 10;
  union {
    int raw = 7;
    unsigned bits;
  };
  int read(int &samples) {
    samples++;
    return analogRead(pin) + offset;
  }
};

namespace lamp {
long long ticks = -5000000000LL;
}
const int LIMIT = 100;
volatile Mode mode = HEATING;
int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};
int history[1000];
char label[8] = "a\x1b\"b";

extern "C" __attribute__((export_name("main"))) void start() {
  static int calls = 41;
  Point point = {-3, 1.5f};
  Flags flags = {1, -7, 0xFFFFFFFFFFULL};
  Word word = {0x04030201};
  Node last = {2, nullptr};
  Node first = {1, &last};
  Colour colour = Colour::Green;
  const char *name = "lm35";
  char letter = 'A';
  bool ready = true;
  double ratio = 0.1;
  Sensor sensor;
  int samples = 0;
  int reading = sensor.read(samples);
  history[999] = reading + grid[1][2] + label[0] + Device::count + mode + lamp::ticks++;
  digitalWrite(LED, 1);
  {
    int reading = LIMIT + ++calls;
    printInt(reading);
  }
  printInt(0);
}

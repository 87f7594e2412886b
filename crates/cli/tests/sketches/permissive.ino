// GCC builds each of these with -fpermissive.
enum Colour { RED, GREEN, BLUE };

class Lamp {
public:
  Lamp::Lamp() {}
  int Lamp::level(int more = 1);
  int count() { return 8; }
};

int Lamp::level(int more = 1) { return 4 + more; }

const LIMIT = 3;
char code[3] = "abc";

void show(char *text) { Serial.print(text), Serial.print(' '); }
void show(Colour colour, int) { Serial.print(colour), Serial.print(' '); }
void number(int value) { Serial.print(value), Serial.print(' '); return 0; }
int nothing() { return; }
seven() { return 7; }

void setup() {
  const char *greeting = "hi";
  byte bytes[] = {'h', 'i', 0};
  char *copy = malloc(3);
  show(greeting);
  Colour colour = 1;
  colour = colour + 1;
  show(int(colour), 0);
  show(bytes);
  number(Lamp().level());
  number(LIMIT);
  number(code[0] == "a");
  Serial.print(code[2]), Serial.print(' ');
  number(seven());
  int size = 3;
  int values[size] = {4};
  number(values[2]);
  int table[2][size] = {{1, 2}, {3, values[0]}};
  number(table[1][1] + table[1][2]);
  const Lamp lamp;
  number(lamp.count());
  char first = "x";
  byte low = (byte)copy;
  switch (size) {
  case 3:
    int one = 1;
    Serial.println(one);
    break;
  default:
    break;
  }
}

void loop() {}

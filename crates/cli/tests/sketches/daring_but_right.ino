// All of this is right, and comes close to a finding.
#include <EEPROM.h>
#include <LiquidCrystal.h>

struct Flags { unsigned low : 3; int high : 5; };
struct Padded { char mark; int value; char *note; };
struct Message { int length; char bytes[1]; };
struct Node { Node *next; int value; };
union Word { uint32_t whole; byte bytes[4]; };
struct Shape { virtual int sides() const { return 0; } virtual ~Shape() {} };
struct Named { String name; int spare; };
struct Square : Named, Shape { int sides() const override { return 4; } };

int first[4], second[4], grid[3][4];
int *const PAST_FIRST = first + 4;
const char *const NAMES[] = {"off", "on", "automatic"};
const char ABBREVIATION[] PROGMEM = "ab";
long result;

int unusedResult(int value) { if (value) return 1; }
void fill(int &value) { value = 3; }
Padded made() { Padded padded; padded.mark = 1; padded.value = 2; return padded; }
int valueOf(Padded padded) { return padded.value; }
int compare(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }

char banner[100] = "ab";

void pointers(int reading) {
  int local[4] = {4, 3, 2, 1};
  for (int *at = local + 4; at != local;) result += *--at;
  for (int value : local) result += value;
  result += (&local[4])[-1] + PAST_FIRST[-1] + (first - 1)[1];
  for (int i = 0, *flat = &grid[0][0]; i < 12; i++) flat[i] = i;
  memset(grid[0], 0, sizeof grid);
  int *either = reading % 2 ? first : second;
  either[reading % 4] = strlen(NAMES[reading % 3]) + pgm_read_byte(&ABBREVIATION[reading % 3]);
  qsort(local, 4, sizeof(int), compare);
  Word word;
  word.whole = reading;
  result += word.bytes[reading % 4];
  switch (reading % 2) {
    case 0: int passedOver[2];
    case 1: passedOver[reading % 2] = 1;
  }
}

void heap(int reading) {
  Message *message = (Message *)malloc(sizeof(Message) + 8);
  for (int i = 0; i < 8; i++) message->bytes[i] = i;
  message = (Message *)realloc(message, 200);
  message->bytes[150] = message->bytes[7];
  free(message);
  Node *list = nullptr;
  for (int i = 0; i < 3; i++) list = new Node{list, i};
  while (list) {
    Node copy = *list;
    delete list;
    list = copy.next;
  }
  Shape *shape = new Square;
  result += shape->sides();
  delete shape;
  Named *named = new Named[2];
  named[1] = named[0];
  delete[] named;
  char *bytes = (char *)malloc(reading % 3 + 1);
  bytes[reading % 3] = 0;
  free(bytes);
  free(nullptr);
}

void values(int reading) {
  Flags flags;
  flags.low = 1;
  flags.high = flags.low + 1;
  byte shifted, written;
  for (int i = 0; i < 8; i++) {
    shifted = shifted << 1 | (reading >> i & 1);
    bitWrite(written, i, reading & 1);
  }
  int filled;
  fill(filled);
  Padded padded = made();
  EEPROM.put(0, padded);
  unusedResult(0);
  result += flags.high + shifted + written + filled + valueOf(padded);
  unsigned wraps = 4294967295u;
  byte count = 127;
  uint16_t wide = 32767;
  char checksum = 100;
  int16_t joined = reading << 8 | 255, negative = -1;
  wraps += reading, count++, wide++, checksum += 100, joined = negative * negative;
  result = (1 << 31) + (1ULL << reading % 64 > 0) + byte(reading / 4.01) + int(reading * analogRead(A2) / 3.3);
  long start = millis(), end = millis();
  result = end - start;
}

void texts(int reading) {
  char text[5], full[2] = {'o', 'k'}, copy[2];
  sprintf(text, "%d", reading);
  snprintf(text, sizeof text, "%d%d", reading, reading);
  strncpy(copy, full, 2);
  strcat(banner, "a text that is longer than the one that was there");
  result += strncmp(copy, "okay", 2) + strcmp(full, "no") + strcmp("a", "a much longer text") + strnlen(full, 2);
  printf("%.2s", full);
  Serial.write(full, 2);
  Serial.print((const char *)nullptr);
  text[Serial.readBytesUntil('\n', text, 2)] = 0;
  if (char *comma = strchr(text, ',')) *comma = 0;
  String line = String("level ") + reading + ' ' + text;
  line.trim();
  line[100] = 'x';
  line.substring(2, 5).toCharArray(text, sizeof text);
  LiquidCrystal lcd(1, 2, 3, 4, 5, 6);
  lcd.print(line);
}

void setup() {
  int which = analogRead(A1), reading = analogRead(A0);
  if (which == 0) pointers(reading);
  if (which == 1) heap(reading);
  if (which == 2) values(reading);
  if (which == 3) texts(reading);
}

void loop() {}

// Each line that ends in a comment with a kind has that finding, and no other line has any.
struct Room { char name[6]; int level; int history[3]; };
struct Ring {
  int cells[4];
  int next = 0;
  void add(int value) { cells[next++] = value; }  // out_of_bounds: `ring.cells` has 4 elements, and `next` is 4
};

int seen[4], after;
Room room, rooms[2];
Ring ring;
String labels[2];
int grid[3][4];
char words[2][4];
const char *const NAMES[] = {"off", "on"};
int *cursor = seen + 3;

int reading(int limit) { return analogRead(A0) % limit; }
int sum(const int *values, int count) {
  int total = 0;
  for (int i = 0; i <= count; i++) total += values[i];  // out_of_bounds: `three` has 3 elements, and the index is 3
  return total;
}
char *label() {
  char text[4] = "hot";
  char *start = text;
  return start;
}

void arrays(int which) {
  int slot = reading(5), local[4] = {};
  if (which == 0) seen[slot] = 1;  // out_of_bounds: write past the end of an array: `seen` has 4 elements, and `slot` is 4
  if (which == 1) after = seen[slot - 1];  // out_of_bounds: read before the start of an array: `seen` has 4 elements, and `slot - 1` is -1
  if (which == 2) local[slot] = 1;  // out_of_bounds: `local` has 4 elements, and `slot` is 4
  if (which == 3) local[4] = 1;  // out_of_bounds: `local` has 4 elements, and the index is 4
  if (which == 4) seen[4] = 1;  // out_of_bounds: `seen` has 4 elements, and the index is 4
  if (which == 5) room.name[slot + 2] = 1;  // out_of_bounds: `room.name` has 6 elements, and `slot + 2` is 6
  if (which == 6) room.name[6] = 1;  // out_of_bounds: `room.name` has 6 elements, and the index is 6
  if (which == 7) rooms[slot / 2].level = 1;  // out_of_bounds: `rooms` has 2 elements, and `slot / 2` is 2
  if (which == 8) grid[1][slot] = 1;  // out_of_bounds: `grid[1]` has 4 elements, and `slot` is 4
  if (which == 9) after = NAMES[slot & 1][3];  // out_of_bounds: has 3 elements, and the index is 3
  if (which == 10) after = cursor[1];  // out_of_bounds: `seen` has 4 elements, and the index is 4
  if (which == 11) {
    int three[3] = {1, 2, 3};
    after = sum(three, 3);
  }
  if (which == 12) for (int i = 0; i < 5; i++) ring.add(i);
  if (which == 13) {
    int length = 3;
    char sized[length];
    sized[length] = 0;  // out_of_bounds: has 3 elements
  }
  if (which == 14) {
    int *block = new int[4];
    block[slot] = 1;  // out_of_bounds: has 4 elements, and the index is 4
  }
  if (which == 15) {
    short small = 0;
    after = *(int *)&small;  // out_of_bounds: past the end of a variable: `small` has 2 bytes, and this needs at least 4
  }
}

void calls(int which) {
  char text[4], full[2] = {'o', 'k'};
  int slot = 2;
  if (which == 0) strcpy(text, "four");  // out_of_bounds: `strcpy` writes past the end of an array: `text` has 4 bytes, and this needs at least 5
  if (which == 1) sprintf(text, "%d", analogRead(A0));  // out_of_bounds: `sprintf` writes past the end
  if (which == 2) memcpy(text, seen, sizeof seen);  // out_of_bounds: `text` has 4 bytes, and this needs at least 16
  if (which == 3) Serial.readBytes(text, 5);  // out_of_bounds: `readBytes` writes past the end
  if (which == 4) Serial.print(full);  // out_of_bounds: `full` has 2 bytes, and none is the NUL that ends a text
  if (which == 5) Serial.write(full, 3);  // out_of_bounds: `write` reads past the end
  if (which == 6) strcpy(room.name, "cellar");  // out_of_bounds: `room.name` has 6 bytes
  if (which == 7) strcpy(words[0], "four");  // out_of_bounds: `words[0]` has 4 bytes
  if (which == 8) dtostrf(1.5, 4, 2, text);  // out_of_bounds: `dtostrf` writes past the end
  if (which == 9) String("hello").toCharArray(text, 6);  // out_of_bounds: `toCharArray` writes past the end
  if (which == 10) strcat(strcpy(text, "ab"), "cd");  // out_of_bounds: `strcat` writes past the end
  if (which == 11) after = atoi(full);  // out_of_bounds: `atoi` reads past the end
  if (which == 13) Serial.print(labels[slot]);  // out_of_bounds: `print` reads past the end of an array: `labels` has 2 elements, and `slot` is 2
  if (which == 12) memset(seen, 0, reading(18));  // out_of_bounds: `seen` has 16 bytes, and this needs at least 17
}

void pointers(int which) {
  char line[3] = {char(reading(100) + 1), 'x', 0};
  Room *none = nullptr;
  int *block = (int *)calloc(2, sizeof(int));
  if (which == 0) none->level = 1;  // null_pointer: write through a null pointer, at offset 8
  if (which == 1) *strchr(line, ',') = 0;  // null_pointer: write through a null pointer
  if (which == 2) after = atoi(strtok(nullptr, ","));  // null_pointer: `atoi` reads through a null pointer
  if (which == 3) after = *label();  // dangling_pointer: `text`, which is gone since `label` has returned
  if (which == 4) {
    const char *text = String("cold").c_str();
    Serial.print(text);  // dangling_pointer: `print` reads through a pointer to memory that was freed at
  }
  if (which == 5) {
    char *text;
    {
      char inner[2] = "a";
      text = inner;
    }
    after = *text;  // dangling_pointer: `inner`, which is gone since its block has ended
  }
  if (which == 6) free(seen);  // dangling_pointer: `free` is given `seen`, which is not on the heap
  if (which == 7) free(block + 1);  // dangling_pointer: a pointer that is not to the start of
  free(block);
  if (which == 8) *block = 1;  // dangling_pointer: write through a pointer to memory that was freed at
  if (which == 9) free(block);  // dangling_pointer: `free` is given memory that was freed at
}

void setup() {
  int which = analogRead(A1);
  if (which < 20) arrays(which);
  else if (which < 40) calls(which - 20);
  else pointers(which - 40);
}

void loop() {}

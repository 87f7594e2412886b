// Objects that are passed by value. Each function changes its copy, which the caller then destroys.
int freed = 0;

class Text {
 public:
  Text(const char *text) { set(text); }
  Text(const Text &other) { set(other.chars); }
  Text(Text &&other) : Text(other.chars) { other.set(""); }
  ~Text() { release(); }
  // A short text lies in the object itself, so a copy of its bits would point to the wrong one.
  void set(const char *text) {
    release();
    chars = strlen(text) < sizeof(own) ? own : (char *)malloc(strlen(text) + 1);
    strcpy(chars, text);
  }
  char *chars = own;

 private:
  void release() {
    if (chars != own) free(chars), freed++;
  }
  char own[4] = "";
};

struct Tally {
  char count;
  ~Tally() { freed += count; }
};
struct Point { int x, y; };
struct Pair { Point at; Text name; };
struct Named { Named(Text text) { text.set("by the base"); } };
struct Heir : Named { using Named::Named; };
struct Shape { virtual int grow(Point, Text) { return 0; } };
struct Circle : Shape {
  int grow(Point at, Text text) override { text.set("a long circle"); return at.y; }
};

typedef const Text Fixed;
int length(Fixed text) { return strlen(text.chars); }
int grow(Text text) { text.set("a longer text"); return length(text); }
int both(Text one, long between, Text other) { one.set("o"); other.set("another text"); return between; }
int deep(Text text, int levels) { text.set(levels % 2 ? "odd number" : "ev"); return levels ? deep(text, levels - 1) + 1 : 0; }
int inner(Pair pair) { pair.name.set("inside a struct"); return pair.at.x; }
int bump(Tally tally) { return tally.count = 10; }
template <typename T> int any(T value) { value.set("from a template"); return 1; }
void show(int result) { Serial.print(result); Serial.print(' '); Serial.println(freed); freed = 0; }

void setup() {
  Serial.begin(9600);
  Text brief("ab"), wordy("on the heap");
  Circle circle;
  Shape *shape = &circle;
  int (*pointer)(Text) = grow;
  int (*lambda)(Text) = [](Text text) { text.set("in a lambda"); return 2; };
  int result = grow(brief);
  show(result);
  result = pointer(wordy);
  show(result);
  result = both(wordy, 7, brief);
  show(result);
  result = deep(wordy, 3);
  show(result);
  result = inner(Pair{{4, 5}, wordy});
  show(result);
  result = bump(Tally{1});
  show(result);
  result = any(wordy);
  show(result);
  result = shape->grow({8, 9}, wordy);
  show(result);
  result = lambda(wordy);
  show(result);
  result = brief.chars[0] ? grow(wordy) : grow(brief);
  show(result);
  { Heir heir(wordy); }
  freed = 0;  // Compilers differ in how many copies an inherited constructor makes.
  show(strlen(wordy.chars));
}

void loop() {}

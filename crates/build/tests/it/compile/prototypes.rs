//! Sketches that have tripped other tools.

use super::{Folder, run, sketch};

/// Each `HERE` must print the line that it is on, and a breakpoint there must bind to that line.
fn check(tabs: &[(&str, &str)], encode: fn(&str) -> Vec<u8>) {
    let folder = Folder::with(&[]);
    let mut lines = Vec::new();
    for (name, text) in tabs {
        folder.write(name, &encode(&text.replace("HERE", "Serial.println(__LINE__)")));
        let marked = (1..).zip(text.lines()).filter(|(_, line)| line.contains("HERE"));
        lines.extend(marked.map(|(number, _): (u32, _)| (name, number)));
    }
    let program = folder.load();
    let printed = run(&program, &[]).printed;
    let mut found: Vec<u32> = printed.lines().map(|line| line.parse().unwrap()).collect();
    let mut wanted: Vec<u32> = lines.iter().map(|&(_, line)| line).collect();
    found.sort();
    wanted.sort();
    assert_eq!(found, wanted);
    for (name, line) in lines {
        let name = name.replace("main.ino", &format!("{}.ino", super::NAME));
        let resolved = program.resolve_line(program.find_file(&name).unwrap(), line).unwrap();
        assert_eq!((resolved.position.unwrap().line, resolved.note), (line, None), "{name}");
    }
}

fn utf8(text: &str) -> Vec<u8> {
    text.into()
}

#[test]
fn a_function_then_an_enum_then_a_function_taking_it() {
    let main = "void first() { HERE; }
enum Colour { RED };
void setup() { first(); paint(RED); }
void paint(Colour c) { HERE; }
void loop() { later(); }";
    let tab = "void later() { HERE; start(); }
enum class Mode { ON };
void start() { enter(Mode::ON); }
void enter(Mode mode) { HERE; }";
    check(&[("main.ino", main), ("tab.ino", tab)], utf8);
}

#[test]
fn hand_written_prototypes_and_types_on_their_own_line() {
    let main = r#"static int twice(int x);
extern "C" void plain();
void scale(int by = 2);
void setup() { twice(1); plain(); scale(); name(); }
void loop() {}
static int
twice(int x) {
  HERE;
  return 2 * x;
}
void plain() { HERE; }
void scale(int by) { HERE; }
const char *
name()
{
  HERE;
  return "";
}"#;
    check(&[("main.ino", main)], utf8);
}

#[test]
fn default_arguments_and_templates() {
    let main = "const int SLOW = 3;
void setup() { blink(); larger(1, 2); int a[2]; count(a); }
void loop() {}
void blink(int times = SLOW,
           const char *why = \"a, b)\", int (*then)(int) = nullptr) {
  if (times == 3) HERE;
}
template <typename T, typename Result = T>
Result larger(T a, T b) { HERE; return max(a, b); }
template <size_t N> size_t count(int (&items)[N]) { HERE; return N; }";
    check(&[("main.ino", main)], utf8);
}

#[test]
fn uses_in_macros_globals_classes_and_conditional_code() {
    let main = "#define GO() go()
struct Task { Task(void (*work)()) { work(); } void run() { helper(); } };
Task task(work);
void show(int n) { HERE; }
struct Point { int x; };
/* a comment
*/ void setup() { GO(); task.run(); show(1); show(Point{1}); } void loop() { value() = 1; }
#if 0
void go(Missing m) {
#else
void IRAM_ATTR go() {
#endif
  HERE;
}
void work() { HERE; } void helper() {}
void show(Point p) { HERE; }
int &value() { static int n; HERE; return n; }";
    check(&[("main.ino", main)], utf8);
}

#[test]
fn gnu_extensions_and_braces_in_literals() {
    let main = r#"const char page[] = R"x(}
void fake() { )" )x", brace = '{', quote = '\'', *text = "\\\"{";
void setup() {
  switch (1'000) { case 0 ... 9: break; case 'a' ... 'z': break; }
  typeof(1) n = ({ int y = 2; y * 2; }) ?: 1;
  asm volatile("nop");
  if (n) first();
}
void loop() { second(); }
static void first(int n = 1) { HERE; }
static void second() { HERE; }"#;
    check(&[("main.ino", main)], utf8);
}

#[test]
fn every_encoding_in_every_file() {
    let files = [
        (
            "main.ino",
            "// café\n#include \"local.h\"\nvoid setup() { tab(); local(); }\nvoid loop() { HERE; }",
        ),
        ("tab.ino", "/* 20 °C */\nvoid tab(int n = 1) {\n  HERE;\n}\n// ends in \\"),
        ("local.h", "// ½\nvoid local();\n"),
        ("local.cpp", "// µs\n#include <Arduino.h>\n#include \"local.h\"\nvoid local() { HERE; }"),
    ];
    check(&files, |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into());
    check(&files, |text| text.replace('\n', "\r").chars().map(|c| c as u8).collect());
    check(&files, |text| {
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
    });
}

#[test]
fn names_and_habits_that_avr_gcc_allows() {
    let program = sketch(
        "int max = 3, min;
        const int SIZE = max(2, 4); byte cells[SIZE] = {B1010, 300 - SIZE * 50};
        int forgets() {}
        void setup() { register int n = max; char *text = \"x\"; byte b[] = {n}; forgets(); }
        void loop() { Serial.print(cells[0] + cells[1] + sizeof cells); }",
    );
    assert_eq!(run(&program, &[]).printed, "114");
}

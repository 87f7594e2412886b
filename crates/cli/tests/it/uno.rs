//! The types and the memory of an Uno.

use crate::memory::assert_findings_as_commented;
use crate::support::{Folder, repository};

#[test]
fn a_sketch_prints_what_an_uno_prints() {
    let source =
        std::fs::read_to_string(repository("crates/cli/tests/sketches/uno_types.ino")).unwrap();
    let expected: Vec<_> =
        source.lines().filter_map(|line| Some(line.split_once(";  // ")?.1)).collect();
    let run = ["run", "Sketch.ino", "--board", "uno", "--inputs", "100", "--loops", "1"];
    let printed = Folder::with_sketch(&source).text(&run, 0);
    assert_eq!(printed.lines().take(expected.len()).collect::<Vec<_>>(), expected);
}

#[test]
fn its_overflows_and_its_two_memories_are_checked() {
    assert_findings_as_commented("uno_faults.ino", "uno");
}

#[test]
fn an_object_that_lies_in_its_caller_can_be_printed() {
    let sketch = "struct Box { long sizes[3]; ~Box() {} };
Box turned(Box box) {
  Box result = {{box.sizes[2], 0, 0}};
  return result;
}
void setup() { turned(Box{{1, 2, 70000}}); }
void loop() {}";
    let folder = Folder::with(&[("Sketch.ino", sketch), ("whatif.toml", "board = \"uno\"")]);
    let commands = "break Sketch.ino:4;continue;print box.sizes[1] + result.sizes[0]";
    let answers = folder.answers("Sketch.ino", commands);
    assert_eq!(answers.last().unwrap()["value"], "70002");
}

#[test]
fn variables_and_conditions_have_its_types() {
    let sketch = r#"struct Room { const char *name; unsigned count; double warmth; Room *next; };
Room rooms[2] = {{"hall", 40000, 1.5, &rooms[1]}, {"attic", 1, 0.1, nullptr}};
String text = "level ";
void setup() {
  int reading = analogRead(A0);
  text += reading;
  Serial.println(text + rooms[0].name);
}
void loop() {}"#;
    let folder = Folder::with(&[("Sketch.ino", sketch), ("whatif.toml", "board = \"uno\"")]);
    let cases = [
        ("rooms[0].next->name", "\"attic\""),
        ("text", "\"level 100\""),
        ("reading * 500 / 1023", "-15"),
        ("reading * 500L / 1023", "48"),
        ("sizeof(rooms) + sizeof(int)", "22"),
        ("rooms[0].count + rooms[0].count", "14464"),
        ("rooms[1].warmth == 0.1", "true"),
        ("-1 < rooms[1].count", "false"),
    ];
    let prints: String =
        cases.iter().map(|(expression, _)| format!(";print {expression}")).collect();
    let answers = folder.answers(
        "Sketch.ino",
        &format!("mock analogRead(A0) = 100;break Sketch.ino:7;continue{prints}"),
    );
    let values: Vec<_> =
        answers[3..].iter().map(|answer| answer["value"].as_str().unwrap()).collect();
    assert_eq!(values, cases.map(|(_, value)| value));
    let reached =
        folder.json(&["reach", "Sketch.ino", "Sketch.ino:7", "--if", "reading * 500 < 0"], 0);
    assert_eq!(reached["inputs"][0]["value"], 66);
}

#[test]
fn data_heap_and_stack_are_held_against_its_ram() {
    let warnings = |board: &str, globals: &str, body: &str| {
        let folder = Folder::with_sketch(&format!(
            "{globals}\nvoid setup() {{}}\nvoid loop() {{\n{body}\n}}"
        ));
        let report = folder.json(&["check", "Sketch.ino", "--board", board, "--loops", "100"], 0);
        let all = report["warnings"].as_array().unwrap().iter();
        all.map(|it| format!("{} {}", it["location"]["line"], it["message"].as_str().unwrap()))
            .collect::<String>()
    };
    let (large, used) = ("int samples[1100];", "samples[0] = samples[1];");
    let too_large = "4 RAM probably runs out: by estimate, variables and texts need 2,209 bytes, and the Arduino Uno has 2,048";
    assert_eq!(warnings("uno", large, used), too_large);
    assert_eq!(warnings("mega", large, used), "");
    assert_eq!(
        warnings("uno", "const int TABLE[1100] PROGMEM = {1};", "delay(pgm_read_word(TABLE));"),
        ""
    );
    assert!(
        warnings("uno", "String text;", "text += \"another line for the log\";")
            .starts_with("4 RAM probably runs out")
    );
    assert_eq!(warnings("uno", "String text;", "text = String(1.5) + 2 + \" degrees\";"), "");
    assert!(warnings("uno", "", "char line[2100]; itoa(1, line, 10);").contains("stack (2,0"));
}

#[test]
fn what_works_on_the_chip_raises_no_alarm() {
    let sketch = r#"
struct Sides { bool left : 1, right : 1; };
struct Entry { int code; char note[3]; };
const byte FONT[] __attribute__((section(".progmem.font"))) = {7, 9};
struct Stopwatch { unsigned long start = millis(); } watch;
int power = -150;
Sides look() { Sides sides{digitalRead(2) != 0, true}; return sides; }
int code(Entry entry) { return entry.code; }
void setup() { TCCR1A = 0; }
void loop() {
  Entry entry;
  entry.code = pgm_read_byte(&FONT[look().left]);
  Serial.println(code(entry) + watch.start);
  analogWrite(9, -power);
}"#;
    let report = Folder::with_sketch(sketch).json(&["check", "Sketch.ino", "--board", "uno"], 0);
    assert_eq!(report["warnings"], serde_json::json!([]));
    assert_eq!(report["complete"], true, "{}", report["incomplete_because"]);
}

#[test]
fn a_function_may_change_a_string_that_it_is_given_by_value() {
    let folder = Folder::with_sketch(
        r#"struct Note { String text; };
        String grown(String text, Note note) { text += " and a long tail"; note.text = text; return note.text; }
        void setup() { String own = "hi", other = "x"; Serial.print(grown(own, {other}) + own + other); }
        void loop() {}"#,
    );
    let run = folder.text(&["run", "Sketch.ino", "--board", "uno", "--loops", "1"], 0);
    assert!(run.starts_with("hi and a long tailhix"), "{run}");
    folder.text(&["check", "Sketch.ino", "--board", "uno"], 0);
}

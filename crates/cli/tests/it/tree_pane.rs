//! What the user is shown of paths, lines and objects. The page's own tests are in tests/web.

use crate::support::{Folder, node};

#[test]
fn the_tree_and_the_findings_work_in_chromium() {
    node("web/tree.test.mjs").assert().success();
}

const SCRIPT: &str = r#"@external("env", "chip_digital_read") declare function read(pin: i32): i32;
@external("env", "chip_digital_write") declare function write(pin: i32, level: i32): void;
function pick(level: i32): void {
  if (level > 1) write(2, 1);
  else if (level > 0) write(3, 1);
  else write(4, 1); // skipped
}
export function main(): void {
  const level = read(1);
  pick(level);
  switch (level) {
    case 1: write(5, 1); break;
    default:
      write(6, 1); // skipped
  }
  while (level == 0) {
    write(7, 1); // skipped
  }
  if (level == 1) {
    write(8, 1);
  } else {
    write(9, 1); // skipped
  }
}
"#;

const SKETCH: &str = "void pick(int level) {
  if (level > 1)
    digitalWrite(2, 1); // skipped
  else if (level > 0)
    digitalWrite(3, 1);
  else
    digitalWrite(4, 1); // skipped
}
void setup() {
  int level = digitalRead(1);
  pick(level);
  switch (level) {
    case 1: digitalWrite(5, 1); break;
    default:
      digitalWrite(6, 1); // skipped
  }
  for (int i = 0; i < 2; i++)
    if (level == 0)
      if (i)
        digitalWrite(7, 1); // skipped
  while (level == 0)
    digitalWrite(8, 1); // skipped
  exit(0);
}
void loop() {}
";

#[test]
fn no_instruction_is_shown_on_a_line_that_did_not_run() {
    for (name, source, start, last_line) in [
        ("pick.ts", SCRIPT, "mock chip_digital_read(1) = 1", 24),
        ("Pick.ino", SKETCH, "mock digitalRead(1) = 1; break setup; continue", 23),
    ] {
        let steps = "; stepi".repeat(400);
        let answers = Folder::with(&[(name, source)]).answers(name, &format!("{start}{steps}"));
        let own = answers.iter().map(|it| &it["location"]).filter(|it| it["file"] == name);
        let lines: Vec<_> = own.filter_map(|it| it["line"].as_u64()).collect();
        assert!(lines.contains(&last_line), "{name}: {lines:?}");
        let is_skipped =
            |line: u64| source.lines().nth(line as usize - 1).unwrap().contains("skipped");
        assert!(!lines.iter().copied().any(is_skipped), "{name}: {lines:?}");
    }
}

#[test]
fn objects_read_as_what_they_are() {
    let sketch = Folder::with_sketch(
        r#"#include <DHT.h>
#include <LiquidCrystal.h>
#include <LiquidCrystal_I2C.h>
#include <Servo.h>
#include <SimpleDHT.h>
#include <SoftwareSerial.h>
LiquidCrystal lcd(12, 11, 5, 4, 3, 2);
LiquidCrystal_I2C panel(0x27, 16, 2);
Servo vent, spare;
DHT air(2, DHT22);
SimpleDHT11 cellar(8);
SoftwareSerial gps(6, 7);
struct Shape { int size = 1, sides = 0; };
struct Square : Shape { int size = 2; } square;
struct Log : Print { int count = 3; size_t write(uint8_t) { return ++count; } } logger;
void setup() {
  lcd.begin(16, 2); lcd.print("Ask"); lcd.setCursor(0, 1); lcd.print("me");
  panel.init(); panel.backlight(); panel.print(square.size);
  vent.attach(9); vent.write(spare.read() / 3);
  air.begin(); gps.begin(9600); logger.write(0);
}
void loop() {
  delay(1);
}
"#,
    );
    let expected = [
        ("lcd", r#"shows "Ask / me""#),
        ("panel", r#"shows "2""#),
        ("vent", "30° on pin 9"),
        ("spare", "not attached"),
        ("air", "DHT22 on pin 2"),
        ("cellar", "DHT11 on pin 8"),
        ("gps", "serial port at 9600 baud"),
        ("square", "{Shape::size = 1, sides = 0, size = 2}"),
        ("logger", "{count = 4}"),
        ("vent.angle", "30"),
    ];
    let prints = expected.map(|(name, _)| format!("; print {name}")).concat();
    let answers = sketch
        .answers("Sketch.ino", &format!("print lcd; print air; break loop; continue{prints}"));
    assert_eq!(answers[0]["value"], "not started");
    assert_eq!(answers[1]["value"], "not set up yet");
    let values: Vec<_> = answers[4..].iter().map(|it| it["value"].as_str().unwrap()).collect();
    assert_eq!(values, expected.map(|(_, value)| value));
}

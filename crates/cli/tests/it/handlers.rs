//! Verdicts on programs that have interrupt handlers.

use serde_json::json;

use crate::findings::listed;
use crate::support::Folder;

const CHAIN: &str = "volatile bool armed;
void second() { assert(!armed); }
void first() { attachInterrupt(digitalPinToInterrupt(3), second, RISING); }
void setup() {
  attachInterrupt(digitalPinToInterrupt(2), first, RISING);
  detachInterrupt(digitalPinToInterrupt(3));
  detachInterrupt(digitalPinToInterrupt(2));
  armed = true;
}
void loop() {}";

#[test]
fn an_interrupt_is_tried_after_another_pin_is_detached() {
    let folder = Folder::with_sketch(CHAIN);
    let report = folder.json(&["check", "Sketch.ino", "--interrupts", "2"], 1);
    assert_eq!(listed(&report, "findings"), ["abort 2"]);
    let report = folder.json(&["check", "Sketch.ino", "--interrupts", "1"], 0);
    assert_eq!(report["exhaustive"], false);
    assert!(report["notes"].to_string().contains("pin 3 was never entered; try --interrupts 2"));
}

#[test]
fn an_interrupt_is_tried_where_the_stack_is_short() {
    let deep = "void isr() { volatile char b[3000]; b[0] = 1; }
void work() { volatile char b[6000]; b[0] = 1;
  digitalWrite(13, HIGH);
}
void setup() { attachInterrupt(digitalPinToInterrupt(2), isr, RISING); }
void loop() { work(); }";
    let check = ["check", "Sketch.ino", "--interrupts", "1"];
    assert_eq!(listed(&Folder::with_sketch(deep).json(&check, 1), "findings"), ["trap 1"]);
    assert_eq!(
        Folder::with_sketch(&deep.replace("6000", "4000")).json(&check, 0)["exhaustive"],
        true
    );
}

#[test]
fn nothing_is_proven_while_a_handler_is_untried() {
    let on_pin = "#include <whatif.h>
volatile int n;
void isr(void) {
  n++;
}
int main(void) {
  subscribe_interrupt(2, isr, 3);
  for (;;) chip_delay(10);
}";
    let on_message = r#"#include <whatif.h>
#include <assert.h>
WHATIF_IMPORT(mqtt_subscribe) int mqtt_subscribe(const char*, int, void(*)(void));
volatile int got;
void on(void) { got = 1; }
int main(void) {
  mqtt_subscribe("t", 1, on);
  for (;;) {
    chip_delay(10);
    if (got)
      print_int(1 / (got - 1));
  }
}"#;
    let folder = Folder::with(&[("pin.c", on_pin), ("message.c", on_message)]);
    let report = folder.json(&["reach", "pin.c", "4"], 3);
    assert!(report["incomplete_because"].to_string().contains("add --interrupts 1"));
    folder.json(&["reach", "pin.c", "4", "--interrupts", "1"], 0);
    folder.json(&["reach", "message.c", "11", "--interrupts", "1"], 3);
    for (program, most, note) in [("pin.c", "0", "No interrupt"), ("message.c", "1", "No MQTT")] {
        let report = folder.json(&["check", program, "--interrupts", most], 0);
        assert_eq!((&report["exhaustive"], &report["warnings"]), (&json!(false), &json!([])));
        assert!(report["notes"].to_string().contains(note), "{report}");
    }
}

#[test]
fn clearing_a_count_loses_an_update_unless_an_input_has_asked_for_it() {
    for (between, clearing, races) in [
        ("last = millis();", "count = 0;", 1),
        ("for (int i = 0; i < 2; i++) delay(1);", "count = 0;", 1),
        ("if (digitalRead(4)) digitalWrite(13, HIGH);", "count = 0;", 1),
        ("", "if (digitalRead(4)) count = 0;", 0),
        ("if (digitalRead(4)) return;", "count = 0;", 0),
    ] {
        let folder = Folder::with_sketch(&format!(
            "volatile int count;\nunsigned long last;\nvoid isr() {{ count++; }}
             void setup() {{ attachInterrupt(digitalPinToInterrupt(2), isr, RISING); }}
             void loop() {{\nint rpm = count * 60;\n{between}\n{clearing}\n}}"
        ));
        let report =
            folder.json(&["check", "Sketch.ino", "--interrupts", "1", "--loops", "2"], races);
        assert_eq!(listed(&report, "findings"), vec!["race 8"; races as usize], "{between}");
    }
}

#[test]
fn a_handler_that_leaves_interrupts_off_is_among_the_assumptions() {
    for (ending, is_assumed) in [("", true), ("interrupts();", false)] {
        let folder = Folder::with_sketch(&format!(
            "void isr() {{ noInterrupts(); {ending} }}
             void setup() {{ attachInterrupt(0, isr, RISING); }}\nvoid loop() {{}}"
        ));
        let report = folder.json(&["check", "Sketch.ino", "--interrupts", "2"], 0);
        assert_eq!(report["assumptions"].to_string().contains("stay off"), is_assumed, "{report}");
    }
}

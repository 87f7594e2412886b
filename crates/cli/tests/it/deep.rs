//! Faults that take many inputs to reach.

use serde_json::Value;

use crate::support::{Folder, UNFOLDED};

fn sketch(source: &str) -> Folder {
    Folder::with_sketch(&format!("#include <assert.h>\n{source}"))
}

/// The one finding of a check with these flags.
fn finding(source: &str, flags: &[&str]) -> Value {
    let mut report = sketch(source).json(&[&["check", "Sketch.ino"], flags].concat(), 1);
    assert_eq!(report["findings"].as_array().unwrap().len(), 1);
    report["findings"][0].take()
}

fn values(finding: &Value, primitive: &str) -> Vec<i64> {
    let inputs = finding["inputs"].as_array().unwrap().iter();
    inputs
        .filter(|it| it["primitive"] == primitive)
        .map(|it| it["value"].as_i64().unwrap())
        .collect()
}

fn presses(finding: &Value) -> usize {
    values(finding, "digitalRead").chunk_by(|a, b| a == b).filter(|same| same[0] == 0).count()
}

const EDGES: &str = "long count; int last = HIGH; void setup() {}
void loop() {
  int now = digitalRead(2);
  if (now == LOW && last == HIGH) count++;
  last = now;
  assert(count < 40000);
}";

#[test]
fn a_counter_fails_after_40000_presses() {
    let finding = finding(EDGES, &[]);
    assert_eq!((presses(&finding), &finding["location"]["line"]), (40_000, &7.into()));
    assert_eq!(finding["inputs"][0]["range"], Value::Null);
}

#[test]
fn a_debounce_is_passed_with_the_clock() {
    let source = "int count, last = HIGH, steady = HIGH; unsigned long changed; void setup() {}
    void loop() {
      int now = digitalRead(2);
      if (now != last) changed = millis();
      last = now;
      if (millis() - changed > 50 && now != steady) {
        steady = now;
        if (steady == LOW) assert(++count < 300);
      }
    }";
    assert_eq!(presses(&finding(source, &[])), 300);
}

#[test]
fn a_buffer_overflows_after_300_presses_that_are_waited_out() {
    let source = "byte marks[300]; int used; void setup() {}
    void loop() {
      if (digitalRead(2) == HIGH) return;
      delay(20);
      while (digitalRead(2) == LOW) {}
      marks[used++] = 1;
    }";
    let finding = finding(source, &[]);
    assert_eq!((presses(&finding), &finding["kind"]), (301, &"out_of_bounds".into()));
}

#[test]
fn a_warning_is_found_in_depth() {
    let source = "int presses; void setup() {}
    void loop() { if (digitalRead(2) == LOW && presses < 30000) analogWrite(9, ++presses / 100); }";
    let report = sketch(source).json(&["check", "Sketch.ino"], 0);
    assert_eq!(report["warnings"][0]["kind"], "output_range");
    assert_eq!(values(&report["warnings"][0], "digitalRead").len(), 25_600);
}

#[test]
fn serial_bytes_come_with_no_newline() {
    let source = "int used; void setup() {}
    void loop() {
      while (Serial.available()) {
        if (Serial.read() == '\\n') used = 0; else assert(++used < 10000);
      }
    }";
    let bytes = values(&finding(source, &[]), "Serial.read");
    assert_eq!(bytes.iter().rev().take_while(|&&byte| byte != 10).count(), 10_000);
}

#[test]
fn a_count_of_rounds_is_not_lost_among_forks() {
    let source = "int rounds; unsigned history; void setup() {}
    void loop() {
      if (analogRead(A0) > 500) history = history * 2 + 1; else history *= 2;
      assert(++rounds < 24);
    }";
    assert_eq!(values(&finding(source, &[]), "analogRead").len(), 24);
}

#[test]
fn what_has_grown_is_tried_on_other_code() {
    let source = "int count; void setup() {}
    void loop() {
      if (digitalRead(2) == LOW && count < 5000) count++;
      if (digitalRead(3) == HIGH) { assert(count < 4000); count = 0; }
    }";
    let finding = finding(source, &[]);
    assert_eq!(finding["inputs"].as_array().unwrap().last().unwrap()["value"], 1);
}

#[test]
fn sums_grow_as_fast_as_the_domain_allows() {
    let source = "long sum; void setup() {}
    void loop() { sum += analogRead(A0); assert(sum < 3000000); }";
    let readings = values(&finding(source, &["--domain", "analogRead(A0)=10..300"]), "analogRead");
    assert!(readings.iter().all(|value| (10..=300).contains(value)));
    assert!((10_000..10_010).contains(&readings.len()));
}

#[test]
fn interrupts_are_repeated_too() {
    let source = "volatile int count; void tick() { count++; }
    void setup() { attachInterrupt(digitalPinToInterrupt(2), tick, RISING); }
    void loop() { assert(count < 3000); }";
    let report = sketch(source).json(&["check", "Sketch.ino"], 1);
    assert_eq!(report["findings"][0]["interrupts"].as_array().unwrap().len(), 3000);
    assert_eq!(report["exhaustive"], false);
    sketch(source).json(&["check", "Sketch.ino", "--interrupts", "2"], 0);
}

#[test]
fn bounds_of_depth_hold_in_depth() {
    let source = "int rounds; unsigned history; void setup() {}
    void loop() {
      if (digitalRead(2)) history = history * 2 + 1; else history *= 2;
      assert(++rounds < 61);
    }";
    sketch(source).json(&["check", "Sketch.ino", "--loops", "60", "--timeout", "2", UNFOLDED], 3);
}

#[test]
fn a_program_in_which_nothing_grows_gets_no_long_run() {
    let source = "unsigned long last; int level; void setup() { pinMode(13, OUTPUT); }
    void loop() {
      unsigned long now = millis();
      if (now - last >= 1000) { last = now; level = !level; digitalWrite(13, level); }
    }";
    assert!(!sketch(source).text(&["check", "Sketch.ino"], 0).contains("Also repeated"));
}

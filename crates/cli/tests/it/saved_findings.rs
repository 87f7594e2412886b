//! A saved finding is a scenario that fails until the bug is fixed.

use std::fs;

use crate::support::{Folder, repository};

/// Saves what a check finds, and holds each sketch against that. Returns the scenarios.
#[track_caller]
fn save(flags: &[&str], faulty: &[&str], fixed: &str) -> String {
    let folder = Folder::with_sketch(faulty[0]);
    let check = [&["check", "Sketch.ino", "--scenarios", "Sketch.scenario"], flags].concat();
    folder.whatif(&check).output().unwrap();
    for (source, status) in faulty.iter().map(|it| (*it, 1)).chain([(fixed, 0)]) {
        fs::write(folder.path("Sketch.ino"), source).unwrap();
        let said = folder.text(&["test", "Sketch.ino"], status);
        assert!(said.contains(if status == 0 { " 0 failed" } else { "\n0 passed" }), "{said}");
    }
    fs::read_to_string(folder.path("Sketch.scenario")).unwrap()
}

fn example(name: &str) -> String {
    fs::read_to_string(repository(&format!("examples/bugs/{name}.ino"))).unwrap()
}

#[test]
fn a_trap_and_a_failed_assertion() {
    for (name, line) in [("Average", "expect no trap"), ("Gauge", "expect no abort")] {
        let saved = save(&[], &[&example(name)], &example(&format!("{name}Fixed")));
        assert!(saved.contains(line) && !saved.contains("expect print"), "{saved}");
    }
}

#[test]
fn a_fault_that_does_not_trap_outlives_new_reads_and_outputs() {
    let sketch = |before: &str, most: u32| {
        format!(
            "int seen[4]; void setup() {{}}
            void loop() {{ {before} seen[map(analogRead(A0), 0, {most}, 0, 4)] = 1; }}"
        )
    };
    let more = "Serial.println(digitalRead(7) + millis()); delay(5);";
    let saved = save(&[], &[&sketch("", 1023), &sketch(more, 1023)], &sketch(more, 1024));
    assert!(saved.contains("read analogRead(A0) = 1023\n  expect no out_of_bounds"), "{saved}");
}

#[test]
fn a_fix_may_drop_a_sensor() {
    let faulty = "void setup() {} void loop() { Serial.println(100 / (int)pulseIn(2, HIGH)); }";
    save(&[], &[faulty], "void setup() {} void loop() { Serial.println(100); }");
}

#[test]
fn a_race_outlives_an_edit_that_moves_it() {
    let (faulty, fixed) = (example("Counter"), example("CounterFixed"));
    let moved = faulty.replace("    count++;", "    Serial.print(1);\n    count++;");
    assert!(save(&[], &[&faulty, &moved], &fixed).contains("expect no race"));
}

#[test]
fn a_warning_about_other_values() {
    let saved = save(&[], &[&example("Heater")], &example("HeaterFixed"));
    assert!(saved.contains("expect no double_read on this path"), "{saved}");
}

#[test]
fn a_warning_about_a_handler_that_its_own_run_never_enters() {
    let faulty = "bool ticked; void tick() { ticked = true; }
    void setup() { attachInterrupt(digitalPinToInterrupt(2), tick, FALLING); }
    void loop() { while (!ticked) {} }";
    assert!(save(&[], &[faulty], &format!("volatile {faulty}")).contains("no not_volatile"));
}

#[test]
fn a_rule_travels_with_its_scenario() {
    let flags = ["--never", "pin(2) && pin(4)", "--allow", "double_read"];
    let saved = save(&flags, &[&example("Heater")], &example("HeaterFixed"));
    assert!(saved.contains("expect no rule \"pin(2) && pin(4)\""), "{saved}");
}

#[test]
fn a_deep_fault_with_no_input() {
    let sketch = |test: &str| {
        format!("#include <assert.h>\nint n; void setup() {{}} void loop() {{ assert({test}); }}")
    };
    save(&[], &[&sketch("++n < 40000")], &sketch("++n > 0"));
}

#[test]
fn the_console_exports_the_fault_that_it_has_stopped_at() {
    let folder =
        Folder::with_sketch("int a[2], n; void setup() {} void loop() { a[n++ % 3] = 1; }");
    folder.answers("Sketch.ino", "faults on;continue;export Sketch.scenario");
    assert!(folder.text(&["test", "Sketch.ino"], 1).contains("expected no out_of_bounds"));
}

#[test]
fn a_mistaken_line_is_refused_with_its_cause() {
    for (lines, cause) in [
        ("expect no overflo", "did you mean `overflow`"),
        ("expect no", "name a kind of finding"),
        ("expect no rule", "has a condition"),
        ("expect no rule \"nothing > 1\"", "line 2: "),
        ("expect pin 4 = 1\nexpect no trap", "remove line 2"),
    ] {
        let (sketch, scenario) = ("void setup() {} void loop() {}", format!("scenario a\n{lines}"));
        let folder = Folder::with(&[("Sketch.ino", sketch), ("Sketch.scenario", &scenario)]);
        let said = folder.text(&["test", "Sketch.ino"], 2);
        assert!(said.contains(cause), "{said}");
    }
}

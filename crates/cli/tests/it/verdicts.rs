//! A verdict claims no more than the search has shown, and says what it covers.

use serde_json::json;

use crate::findings::listed;
use crate::support::{Folder, UNFOLDED};

#[test]
fn less_than_one_round_of_loop_is_no_verdict() {
    let folder = Folder::with_sketch(
        "void setup() {}\nvoid loop() {\nunsigned long word = 0;
         for (int bit = 0; bit < 32; bit++) if (digitalRead(4)) word |= 1ul << bit;
         Serial.println(word);\n}",
    );
    let said = folder.text(&["check", "Sketch.ino", "--timeout", "1", UNFOLDED], 3);
    assert!(
        said.contains("not followed through one round of `loop`, and most wait at Sketch.ino:4"),
        "{said}"
    );
    folder.text(&["check", "Sketch.ino", "--max-inputs", "4"], 0);
}

#[test]
fn no_bound_is_stated_that_a_fault_lies_past() {
    let folder = Folder::with_sketch(
        "bool seen[40];\nint reads, rounds;\nvoid setup() {}\nvoid loop() {\nreads++;
         if (digitalRead(4)) seen[rounds] = true;\nassert(++rounds < 40);\n}",
    );
    let report = folder.json(&["check", "Sketch.ino", UNFOLDED], 1);
    assert_eq!(report["findings"][0]["inputs"].as_array().unwrap().len(), 40);
    assert_eq!((&report["bounds"], &report["complete"]), (&json!(""), &json!(false)));
}

#[test]
fn a_branch_that_only_the_bound_keeps_dead_is_not_reported() {
    let folder = Folder::with_sketch(
        "int rounds, limit = 2000, level;
         void setup() { for (int pin = 2; pin < 7; pin++) pinMode(pin, OUTPUT); }
         void loop() {
           if (++rounds > 100)
             limit = 500;
           level = analogRead(A0);
           if (level > 1023)
             digitalWrite(2, HIGH);
           Serial.println(level);
           if (level > 600) digitalWrite(3, HIGH);
           else if (level > 700)
             digitalWrite(4, HIGH);
           if (level > limit)
             digitalWrite(5, HIGH);
           if (level > 800 && rounds < 50) return;
           if (level > 900)
             digitalWrite(6, HIGH);
         }",
    );
    let report = folder.json(&["check", "Sketch.ino", "--loops", "2"], 0);
    assert_eq!(listed(&report, "warnings"), ["dead_branch 7", "dead_branch 11"]);
}

#[test]
fn a_verdict_says_what_it_covers() {
    let folder = Folder::with_sketch(
        "void setup() {}\nvoid loop() {\nif (analogRead(A0) > 500) {\ndigitalWrite(2, HIGH);\ndelay(1);\n}\n}",
    );
    let check = ["check", "Sketch.ino", "--domain", "analogRead(A0)=0..9"];
    let report = folder.json(&check, 0);
    let is_looked_for = |kind| report["looked_for"].as_array().unwrap().contains(&json!(kind));
    assert_eq!(
        ["trap", "dead_branch", "pin_mode", "race"].map(is_looked_for),
        [true, true, true, false]
    );
    let assumed = report["assumptions"].to_string();
    assert!(
        assumed.contains("int has 32 bits") && assumed.contains("analogRead(A0) = 0..9"),
        "{assumed}"
    );
    assert_eq!(report["lines"]["unreached"][0], json!({ "file": "Sketch.ino", "line": 4 }));
    let said = folder.text(&check, 0);
    assert!(said.contains("Reached 3 of 5 lines, but not Sketch.ino:4-5."), "{said}");
}

#[test]
fn a_complete_tree_accounts_for_every_value() {
    let folder = Folder::with_sketch(
        "void setup() { pinMode(13, OUTPUT); }
void loop() {
  int light = analogRead(A0);
  long echo = pulseIn(7, HIGH, 1000);
  if (echo >= 100 && echo < 500) return;
  if (light < 150) digitalWrite(13, HIGH);
}",
    );
    let said = folder.text(&["explore", "Sketch.ino"], 0);
    let rows: Vec<_> = said.lines().filter(|line| line.contains("100..499")).collect();
    assert_eq!(rows.len(), 2, "{said}");
    assert!(said.contains("paths listed on other branches, as under analogRead(A0) = "), "{said}");
    let answers = folder.answers("Sketch.ino", "suggest; tree");
    assert!(answers[1]["output"].to_string().contains("100..499: paths listed on other branches"));
}

#[test]
fn a_large_tree_is_cut_to_a_few_screens() {
    let folder = Folder::with_sketch(
        "void setup() {}\nvoid loop() {\nif (analogRead(A0) > 9) delay(1);
         for (int bit = 0; bit < 8; bit++) if (digitalRead(4)) delay(1);\n}",
    );
    let said = folder.text(&["explore", "Sketch.ino", "--loops", "1", "--no-fold"], 0);
    assert!(
        said.lines().count() < 160 && said.contains("--all or --json shows every one"),
        "{said}"
    );
    assert!(
        said.contains("Most forks are at the reads in Sketch.ino:4 (510), Sketch.ino:3 (1)."),
        "{said}"
    );
    let whole = folder.text(&["explore", "Sketch.ino", "--loops", "1", "--all"], 0);
    assert_eq!(whole.matches("goes on").count(), 512);
}

#[test]
fn a_branch_is_dead_only_if_it_is_in_every_instance() {
    let (template, inlined) =
        ("template <class T> T twice(T x)", "__attribute__((always_inline)) int twice(int x)");
    for (head, limit, warnings) in
        [(template, 1000, vec![]), (inlined, 1000, vec![]), (template, 2000, vec!["dead_branch 2"])]
    {
        let folder = Folder::with_sketch(&format!(
            "{head} {{\nif (x > {limit})\nreturn 0;\nreturn x * 2;\n}}
             void setup() {{ twice(short(1)); twice(analogRead(0)); }}\nvoid loop() {{}}"
        ));
        assert_eq!(listed(&folder.json(&["check", "Sketch.ino"], 0), "warnings"), warnings);
    }
}

#[test]
fn the_functions_that_a_board_calls_unasked_are_reachable() {
    let folder = Folder::with_sketch(
        "void serialEvent() { Serial.read(); }
         void serialEvent1() { Serial1.read(); }
         void serialEvent3() { Serial3.read(); }
         void yield() { digitalWrite(2, HIGH); }
         void serialEvent2() { Serial2.read(); }
         void setup() { Serial.begin(9600); Serial1.begin(9600); Serial3.begin(9600); }
         void loop() { delay(1); }",
    );
    for (line, status) in [("1", 0), ("2", 0), ("3", 0), ("4", 0), ("5", 1)] {
        folder.json(&["reach", "Sketch.ino", line, "--loops", "2"], status);
    }
}

#[test]
fn a_sketch_that_keeps_nothing_of_its_past_gets_a_verdict_without_bounds() {
    for body in [
        "analogWrite(9, analogRead(A0) / 4);",
        "if (Serial.available()) analogWrite(9, Serial.read());",
        "if (Serial1.available()) Serial.write(Serial1.read()); if (Serial.available() > 2) Serial.read();",
    ] {
        let folder = Folder::with_sketch(&format!("void setup() {{}}\nvoid loop() {{ {body} }}"));
        assert_eq!(folder.json(&["check", "Sketch.ino"], 0)["exhaustive"], true, "{body}");
    }
}

//! Conditions in `reach` and in breakpoints. One that has no value must never pass for false.

use serde_json::Value;

use crate::repl::answers;
use crate::support::Folder;

#[derive(Debug, PartialEq)]
enum Answer {
    Reached,
    Unreachable,
    /// With a part of the reason.
    Incomplete(&'static str),
}
use Answer::*;

/// Asks `reach` about each location and condition. An empty location stands for anywhere.
#[track_caller]
fn expect(file: (&str, &str), cases: &[(&str, &str, Answer)]) {
    let folder = Folder::with(&[file]);
    for (location, condition, answer) in cases {
        let mut arguments = vec!["reach", file.0, location, "--if", condition];
        arguments.retain(|argument| !argument.is_empty());
        let output = folder.whatif(&arguments).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        let (status, words) = match answer {
            Reached => (0, "Reached"),
            Unreachable => (1, "Unreachable"),
            Incomplete(reason) => (3, *reason),
        };
        let is_right = output.status.code() == Some(status) && text.contains(words);
        assert!(is_right, "`{condition}` at `{location}` should be {answer:?}:\n{text}");
    }
}

fn session(file: (&str, &str), commands: &str) -> Vec<Value> {
    let folder = Folder::with(&[file]);
    answers(folder.path(file.0).to_str().unwrap(), commands)
}

#[test]
fn a_string_that_holds_a_reading_is_compared_and_searched() {
    let sketch = r#"String msg, limit = "v1000;";
        void setup() {
          msg = " v" + String(analogRead(A0)) + "; "; msg.trim();
          Serial.println(msg);
        }
        void loop() {}"#;
    expect(
        ("Text.ino", sketch),
        &[
            ("4", r#"msg == "v17;""#, Reached),
            ("4", r#"msg == "v017;""#, Unreachable),
            ("4", "msg == limit", Reached),
            ("4", "msg.length() == 6 && msg[2] == '1'", Unreachable),
            ("4", r#"msg.indexOf("99") == 2 && msg.endsWith("9;")"#, Reached),
            ("4", r#"!msg.startsWith("v") || msg.lastIndexOf(';') < 2"#, Unreachable),
            ("", r#"msg == "v1023;""#, Reached),
            ("", "msg[0] == 'a'", Unreachable),
            // `trim` makes this text for a moment, but the sketch never sees it.
            ("", r#"msg == "v5; ""#, Unreachable),
        ],
    );
}

#[test]
fn a_long_string_has_a_length() {
    let sketch = "String text; int n; void setup() {}
        void loop() { if (n < 250) { text += 'A'; n = text.length(); } }";
    let cases = [
        ("", "text.length() > 200", Reached),
        ("", "text[249] == 'A'", Reached),
        ("", "text.length() > 250", Unreachable),
    ];
    expect(("Long.ino", sketch), &cases);
}

#[test]
fn c_strings_may_be_chosen_by_an_input() {
    let sketch = r#"const char *NAMES[] = {"low", "somewhere in the middle"}, *name;
        void setup() {
          name = NAMES[analogRead(A0) / 512];
          Serial.println(name);
        }
        void loop() {}"#;
    let cases = [
        ("4", r#"name == "somewhere in the middle""#, Reached),
        ("4", "strlen(name) != 3 && strlen(name) != 23", Unreachable),
        ("", r#"name == "high""#, Incomplete("null pointer")),
        ("", r#"name && name == "high""#, Unreachable),
    ];
    expect(("Names.ino", sketch), &cases);
}

#[test]
fn assemblyscript_strings_are_compared_by_their_text() {
    let program = r#"@external("env", "chip_digital_read") declare function read(pin: i32): i32;
        let word: string | null = null;
        let wanted = "on";
        export function main(): void { word = "o"; word = word! + (read(2) ? "n" : "ff"); }"#;
    let cases = [
        ("", "word && word == wanted", Reached),
        ("", "word == 'o'", Reached),
        ("", r#"word == "of""#, Unreachable),
        ("", r#"word && word.includes("ff")"#, Reached),
        ("", "word && word[5] == 0", Incomplete("index out of range")),
    ];
    expect(("word.ts", program), &cases);
}

#[test]
fn a_condition_with_no_value_leaves_the_search_incomplete() {
    let sketch = "struct Point { int x; } point = {2}, *p; int n, table[4]; float level;
        void setup() {
          n = analogRead(A0); if (n > 5) p = &point; level = 1.0 / n; table[1] = 1;
          Serial.println(n);
        }
        void loop() {}";
    expect(
        ("Gaps.ino", sketch),
        &[
            (
                "4",
                "p->x > 3",
                Incomplete("at Gaps.ino:4, the condition has no value: null pointer"),
            ),
            ("4", "p && p->x > 3", Unreachable),
            ("4", "p->x == 2", Reached),
            ("4", "100 / n > 100", Incomplete("divide by zero")),
            ("4", "n && 100 / n > 100", Unreachable),
            ("4", "(-2147483647 - 1) / (int)(n | -1) == 0", Incomplete("overflow")),
            ("4", "table[n + 100000000] == 7", Incomplete("outside memory")),
            ("4", "n < 4 && table[n] == 7", Unreachable),
            ("4", "isinf(level) && !isnan(level)", Reached),
            ("4", "abs(n - 1000) > 1000 || constrain(n, 3, 9) != min(max(n, 3), 9)", Unreachable),
        ],
    );
}

#[test]
fn a_local_proves_nothing_before_it_has_a_value() {
    let sketch = "void setup() {
          delay(1);
          int reading = analogRead(A0);
          for (int i = 0; i < 2; i++) {
            delay(reading);
          }
        }
        void loop() {}";
    let cases = [
        ("2", "reading == 600", Incomplete("`reading` has no value yet")),
        ("3", "reading == 600", Incomplete("`reading` has no value yet")),
        ("4", "reading == 600", Reached),
        ("4", "reading == 1024 || i == 3", Unreachable),
    ];
    expect(("Early.ino", sketch), &cases);
}

#[test]
fn time_that_the_program_never_read_proves_nothing() {
    let sketch = "int done;
        void setup() {
          delay(1500);
          done = 1;
        }
        void loop() {}";
    let cases = [
        ("4", "millis() == 1500 && micros() == 1500000", Reached),
        ("4", "millis() > 2000", Incomplete("more time has passed")),
        ("", "millis() > 2000", Incomplete("more time has passed")),
        ("", "millis() > 2000 && done == 2", Unreachable),
    ];
    expect(("Time.ino", sketch), &cases);
    let answers =
        session(("Time.ino", sketch), "break 4 if millis() >= 1500;continue;print micros()");
    assert_eq!(answers[2]["value"], "1500000");

    let reading = "unsigned long now; void setup() {}\nvoid loop() { now = millis(); }";
    expect(("Now.ino", reading), &[("", "millis() > 60000", Reached)]);
}

const LOOPS: (&str, &str) = (
    "Loops.ino",
    "void setup() {
      for (int i = 0; i < 3; i++) { digitalWrite(i, HIGH); }
      int k = 0; while (k < 3) k++;
      for (int a = 0; a < 2; a++) for (int b = 0; b < 2; b++) delay(a + b);
      k = 0; do k += 2; while (k < 6);
    }
    void loop() {}",
);

#[test]
fn reach_tests_every_round_of_a_loop_on_one_line() {
    let cases = [
        ("2", "i == 2", Reached),
        ("2", "i == 4", Unreachable),
        ("3", "k == 2", Reached),
        ("3", "k == 4", Unreachable),
        ("4", "a == 1 && b == 1", Reached),
        ("4", "b == 3", Unreachable),
        ("5", "k == 4", Reached),
    ];
    expect(LOOPS, &cases);
}

#[test]
fn only_a_breakpoint_with_a_condition_stops_in_a_loop_on_one_line() {
    let commands = "break 2 if i % 2 == 0;break 3;break 4;continue;continue;print i == 2;continue;continue;next";
    let answers = session(LOOPS, commands);
    let lines = [3, 4, 6, 7, 8].map(|index| answers[index]["location"]["line"].as_u64());
    assert_eq!(lines, [2, 2, 3, 4, 5].map(Some));
    assert_eq!(answers[5]["value"], "true");
}

#[test]
fn a_location_is_found_after_the_start_function_and_behind_a_table() {
    let module = r#"(module (import "env" "chip_delay" (func $delay (param i32)))
        (type $none (func)) (table 1 funcref) (elem (i32.const 0) $hidden)
        (global $seen (mut i32) (i32.const 0))
        (func $first (global.set $seen (i32.const 1)) (call $delay (i32.const 1))) (start $first)
        (func $hidden (global.set $seen (i32.const 2)))
        (func (export "main") (call $delay (i32.const 1)) (call_indirect (type $none) (i32.const 0))))"#;
    let cases = [("hidden", "$seen == 1", Reached), ("hidden", "$seen == 0", Unreachable)];
    expect(("start.wat", module), &cases);
}

#[test]
fn a_c_program_stops_in_its_own_main() {
    let program = "#include <whatif.h>
        int next(int x) { return x + 1; }
        int main(void) {
          print_int(next(2));
        }";
    for commands in ["step", "break main;continue"] {
        let stop = session(("first.c", program), commands).pop().unwrap();
        assert_eq!(stop["location"]["line"], 4, "{stop}");
    }
}

#[test]
fn a_character_of_a_string_is_traced_to_its_read() {
    let sketch = "String msg;\nvoid setup() {\nmsg += char('a' + digitalRead(4));\ndelay(1);\n}\nvoid loop() {}";
    let answers = session(("Text.ino", sketch), "break 4; continue; print/from msg[0]");
    assert!(answers[2]["message"].to_string().contains("digitalRead(4)"), "{}", answers[2]);
}

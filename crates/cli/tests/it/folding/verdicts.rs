use serde_json::Value;

use super::{READ_WORD, sketch};
use crate::support::Folder;

const TIMERS: &str =
    "unsigned long since[3], rounds; bool isLit[3]; const int PERIODS[] = {130, 700, 1900};";
const BLINKS: &str = "unsigned long now = millis();
  for (int i = 0; i < 3; i++)
    if (now - since[i] >= PERIODS[i]) { since[i] = now; digitalWrite(8 + i, isLit[i] = !isLit[i]); }
  Serial.println(++rounds);";

const LIGHTS: &str =
    "int phase; unsigned long since; const unsigned long TIMES[] = {5000, 1000, 5000, 1000};";

fn crossing(west_is_green: &str) -> Folder {
    let body = format!(
        "if (millis() - since >= TIMES[phase] || phase == 0 && digitalRead(2)) {{
           since = millis();
           phase = (phase + 1) % 4;
           digitalWrite(8, phase == 0);
           digitalWrite(9, {west_is_green});
         }}"
    );
    sketch(LIGHTS, &body)
}

fn check(folder: &Folder, flags: &[&str], status: i32) -> Value {
    folder.json(&[&["check", "Sketch.ino"], flags].concat(), status)
}

fn kinds(report: &Value) -> Vec<&str> {
    report["findings"].as_array().unwrap().iter().map(|it| it["kind"].as_str().unwrap()).collect()
}

#[test]
fn timers_and_a_counter_that_nothing_tests_are_clean_for_ever() {
    for board in ["generic", "uno"] {
        assert_eq!(check(&sketch(TIMERS, BLINKS), &["--board", board], 0)["exhaustive"], true);
    }
}

#[test]
fn a_rule_holds_for_ever_only_in_the_right_traffic_light() {
    let rule = ["--never", "pin(8) && pin(9)"];
    assert_eq!(check(&crossing("phase == 2"), &rule, 0)["exhaustive"], true);
    assert_eq!(kinds(&check(&crossing("phase % 2 == 0"), &rule, 1)), ["rule"]);
}

#[test]
fn a_signed_counter_is_assumed_to_stay_small_and_the_verdict_says_so() {
    let report =
        check(&sketch("long presses;", "if (digitalRead(2)) Serial.println(++presses);"), &[], 0);
    assert_eq!(report["exhaustive"], true);
    assert!(report["assumptions"].to_string().contains("counts in steps of one"), "{report}");
}

#[test]
fn a_fault_that_no_search_reaches_still_keeps_the_verdict_bounded() {
    let counted = sketch(
        "unsigned long presses;",
        "if (digitalRead(2)) presses++;\nassert(presses != 50000000);",
    );
    let report = check(&counted, &["--timeout", "3"], 0);
    assert_eq!(report["exhaustive"], false);
    let waited = sketch(
        "",
        "long rounds = 0; while (digitalRead(2)) rounds++;\nassert(rounds != 50000000);",
    );
    let report = check(&waited, &["--timeout", "3", "--loops", "1"], 3);
    assert_eq!(report["complete"], false);
}

/// Each comes after 2^32 paths, and has a twin without the mistake.
#[test]
fn mistakes_with_memory_are_found_behind_joined_branches() {
    let cases = [
        (
            "out_of_bounds",
            "byte table[8]; if (a == 0xbeef && b == 0x1234) table[b % 8 + ?] = 1;",
            "4",
            "3",
        ),
        (
            "uninitialized",
            "int level; if (a != 0xbeef) level = 1;\nif (b == 0x1234 ?) analogWrite(9, level);",
            "",
            "&& a < 9",
        ),
        (
            "null_pointer",
            "int one = 1, *it = &one; if (a == 0xbeef) it = ?;\nif (b == 0x1234) analogWrite(9, *it);",
            "0",
            "&one",
        ),
        ("hang", "if (a == 0xbeef && b == 0x1234) while (b > 3) { ?; }", "a++", "b = 0"),
    ];
    for (kind, body, wrong, right) in cases {
        let with = |part| {
            sketch(
                READ_WORD,
                &format!("unsigned a = readWord(), b = readWord();\n{}", body.replace('?', part)),
            )
        };
        assert_eq!(kinds(&check(&with(wrong), &[], 1)), [kind]);
        assert_eq!(check(&with(right), &[], 0)["exhaustive"], true, "{kind}");
    }
}

#[test]
fn a_string_that_is_made_of_what_was_read_keeps_no_fault_from_being_found_or_ruled_out() {
    let with = |last: &str| {
        let body = format!(
            "char text[9] = {{}}; byte counts[9];
             for (int i = 0; i < 8; i++) text[i] = digitalRead(2) * 'a';
             counts[String(text).length() + {last}] = 1;
             Serial.println(readWord());"
        );
        sketch(READ_WORD, &body)
    };
    assert_eq!(kinds(&check(&with("1"), &["--board", "uno"], 1)), ["out_of_bounds"]);
    assert_eq!(check(&with("0"), &["--board", "uno"], 0)["exhaustive"], true);
}

#[test]
fn a_write_that_strays_in_a_wait_casts_no_doubt_on_the_rest_of_memory() {
    let body = "unsigned word = readWord(); int count = 0;
      while (digitalRead(2)) if (word == 0xbeef) taken[count++] = 0;
      Serial.println(100 / divisor);";
    let folder = sketch(&format!("{READ_WORD}\nbyte taken[12], divisor = 1;"), body);
    let report = check(&folder, &["--board", "uno"], 1);
    assert_eq!((kinds(&report), &report["exhaustive"]), (vec!["out_of_bounds"], &true.into()));
}

#[test]
fn reach_goes_through_waits_and_proves_what_lies_beyond_them() {
    let body = "int held = 0; while (digitalRead(2) && held < 200) held++;
      if (held == 15 && readWord() == 0xbeef)
        digitalWrite(8, HIGH);
      if (held > 200)
        digitalWrite(9, millis() > 5);";
    let folder = sketch(READ_WORD, body);
    assert_eq!(
        folder.json(&["reach", "Sketch.ino", "Sketch.ino:9"], 0)["inputs"]
            .as_array()
            .unwrap()
            .len(),
        32
    );
    assert_eq!(folder.json(&["reach", "Sketch.ino", "Sketch.ino:11"], 1)["exhaustive"], true);
}

#[test]
fn the_answer_is_the_same_on_any_number_of_cores() {
    // A rule about time keeps it from being folded, and the hash keeps its states apart.
    let folder = sketch(
        "unsigned hash;",
        "hash = hash * 31 + 7; if (digitalRead(2)) hash ^= 0x55;\nassert(hash % 4099 != 17);",
    );
    let [one, three] = ["1", "3"].map(|threads| {
        let flags = ["check", "Sketch.ino", "--json", "--loops", "15", "--never", "pin(8) for 1s"];
        folder
            .whatif(&flags)
            .env("WHATIF_THREADS", threads)
            .assert()
            .code(1)
            .get_output()
            .stdout
            .clone()
    });
    assert_eq!(str::from_utf8(&one), str::from_utf8(&three));
}

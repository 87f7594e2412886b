use std::collections::BTreeSet;

use serde_json::Value;

use super::{READ_WORD, sketch};
use crate::support::Folder;

const LONG_PRESS: &str = r#"int held = 0;
while (digitalRead(2) == LOW) {
  if (++held > 300) { Serial.println("stuck"); break; }
  delay(10);
}
if (held > 100) Serial.println("long");"#;

/// The drawn tree, which must be complete.
#[track_caller]
fn drawn(folder: &Folder) -> String {
    let text = folder.text(&["explore", "Sketch.ino", "--loops", "1"], 0);
    assert!(text.contains("The search is complete."), "{text}");
    text
}

/// What each folded path prints when its inputs are run.
#[track_caller]
fn printed_by_paths(folder: &Folder) -> BTreeSet<String> {
    let report = folder.json(&["explore", "Sketch.ino", "--loops", "1", "--fold"], 0);
    assert_eq!((&report["complete"], &report["folded"]), (&true.into(), &true.into()), "{report}");
    let paths = report["paths"].as_array().unwrap();
    assert_eq!(report["path_count"], paths.len());
    let printed = |path: &Value| {
        let values = path["inputs"].as_array().unwrap().iter().map(|it| it["value"].to_string());
        let inputs = format!("--inputs={}", Vec::from_iter(values).join(","));
        let output =
            folder.whatif(&["run", "Sketch.ino", "--loops", "1", &inputs]).output().unwrap();
        String::from_utf8(output.stdout).unwrap().split_whitespace().collect::<Vec<_>>().join(" ")
    };
    paths.iter().map(printed).collect()
}

fn set<const N: usize>(texts: [&str; N]) -> BTreeSet<String> {
    texts.map(str::to_owned).into()
}

#[test]
fn a_wait_is_one_step_with_a_row_for_each_way_out() {
    let folder = sketch(
        "",
        "unsigned long start = millis();
         while (digitalRead(2) == HIGH && millis() - start < 3000) delay(10);
         digitalWrite(13, HIGH);",
    );
    let text = drawn(&folder);
    for part in [
        "each round  → wait 10 ms",
        "waits until digitalRead(2) = 0",
        "gives up after 3 s",
        "2 folded paths",
    ] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn what_a_wait_has_counted_still_forks() {
    assert_eq!(printed_by_paths(&sketch("", LONG_PRESS)), set(["", "long", "stuck long"]));
}

#[test]
fn a_path_that_needs_too_long_a_wait_is_not_left_out_unsaid() {
    let folder = sketch(
        "",
        "long rounds = 0; while (digitalRead(2)) rounds++;\nif (rounds == 3000000) tone(8, 440);",
    );
    let report =
        folder.json(&["explore", "Sketch.ino", "--fold", "--summary", "--timeout", "2"], 0);
    assert_eq!(report["complete"], false);
}

#[test]
fn a_timed_loop_of_as_many_steps_as_an_input_says_is_one_path() {
    let body = "unsigned long since = 0;
      for (int left = analogRead(A0); left > 0;) {
        unsigned long now = micros();
        if (now - since >= 2000) { since = now; digitalWrite(8, --left & 1); }
      }";
    assert!(drawn(&sketch("", body)).contains("1 folded path;"));
}

#[test]
fn branches_that_differ_only_in_values_are_one_until_a_value_is_tested() {
    let folder = sketch(
        READ_WORD,
        r#"int most = 0;
        for (int i = 0; i < 30; i++) { int level = analogRead(A0); if (level > most) most = level; }
        if (readWord() == 0xbeef) Serial.println("beef");
        if (most > 500) Serial.println("bright");"#,
    );
    let all = Vec::from_iter(printed_by_paths(&folder)).join(" ");
    assert!(all.contains("beef") && all.contains("bright"), "{all}");
    assert!(drawn(&folder).contains("3 folded paths"));
}

#[test]
fn independent_decisions_are_forks_in_a_row_and_dependent_ones_are_nested() {
    let body = "for (int pin = 0; pin < 8; pin++) if (digitalRead(pin)) Serial.println(pin);";
    let (folder, words) = (sketch("", body), "0 1 2 3 4 5 6 7");
    let text = drawn(&folder);
    assert_eq!(text.lines().filter(|line| line.starts_with("digitalRead(")).count(), 8, "{text}");
    assert!(text.contains("9 folded paths"), "{text}");
    let printed = Vec::from_iter(printed_by_paths(&folder)).join(" ");
    assert!(words.split(' ').all(|word| printed.contains(word)), "{printed}");
    // Without --fold, JSON has every path.
    assert_eq!(
        folder.json(&["explore", "Sketch.ino", "--loops", "1", "--summary"], 0)["path_count"],
        256
    );

    let body = r#"int t = analogRead(A0); if (t > 600) Serial.println("hot"); if (t > 300) Serial.println("warm");"#;
    assert_eq!(printed_by_paths(&sketch("", body)), set(["", "warm", "hot warm"]));
}

#[test]
fn a_line_that_is_compared_with_words_has_a_path_for_each() {
    let folder = sketch(
        "",
        r#"String line = Serial.readStringUntil('\n');
        if (line == "on") Serial.println("lit");
        else if (line == "temperature report") Serial.println("warm");
        else Serial.println("what?");"#,
    );
    assert_eq!(printed_by_paths(&folder), set(["lit", "warm", "what?"]));
    let text = drawn(&folder);
    assert!(text.contains(r#"Serial gets "on"#) && text.contains("--max-text 20"), "{text}");
}

#[test]
fn commands_need_no_solver_and_have_examples_that_can_be_typed() {
    let readers = [
        r"String line = Serial.readStringUntil('\n'); line.toLowerCase(); const char *text = line.c_str();",
        r"char text[10]; text[Serial.readBytesUntil('\n', text, 9)] = 0;",
    ];
    for reader in readers {
        let body = r#"if (!strcmp(text, "start")) Serial.println(1);
            else if (!strcmp(text, "stop")) Serial.println(2);
            else Serial.println(3);"#;
        let folder = sketch("", &format!("{reader}\n{body}"));
        let flags =
            ["explore", "Sketch.ino", "--fold", "--loops=1", "--solver=none", "--board=uno"];
        let text = folder.text(&flags, 0);
        for part in [r#"gets "start"#, r#"gets "stop"#, "3 folded paths", "is complete"] {
            assert!(text.contains(part) && !text.contains(r"\x"), "{text}");
        }
    }
}

#[test]
fn an_echo_is_that_of_the_text_beside_it() {
    let body = r#"String text = Serial.readStringUntil('\n');
        Serial.print(text);
        if (text == "on") digitalWrite(13, HIGH);
        else if (text.length() > 2) Serial.print(text);"#;
    let text = drawn(&sketch("", body));
    let rows = text.lines().filter_map(|line| line.split_once("gets \"")?.1.split_once("print \""));
    let echoes = Vec::from_iter(
        rows.map(|(sent, echo)| [sent, echo].map(|it| it.split(['"', '\\']).next())),
    );
    assert!(!echoes.is_empty() && echoes.iter().all(|[sent, echo]| sent == echo), "{text}");
}

#[test]
fn a_wait_is_headed_by_its_condition_wherever_that_stands() {
    let text = drawn(&sketch("", "do\n  delay(10);\nwhile (digitalRead(2));"));
    assert!(text.contains("while (digitalRead(2))"), "{text}");
}

#[test]
fn a_trap_is_a_path_of_its_own_and_so_is_a_loop_that_is_never_left() {
    let folder = sketch(
        READ_WORD,
        "if (digitalRead(2)) while (true) delay(10);\nanalogWrite(9, 1000 / (readWord() - 777));",
    );
    let text = drawn(&folder);
    for part in
        ["stays in the loop", "✖ integer divide by zero at Sketch.ino:8", "3 folded paths; 1 traps"]
    {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn a_folded_path_can_be_slid_to_explained_unfolded_and_kept() {
    let folder = sketch("", LONG_PRESS);
    let leaves = &folder.answers("Sketch.ino", "suggest --loops 1 --fold")[0]["leaves"];
    let longest =
        leaves.as_array().unwrap().iter().max_by_key(|it| it["inputs"].as_array().unwrap().len());
    let node = longest.unwrap()["node"].as_str().unwrap();
    let script = format!(
        "suggest --loops 1 --fold;slide {node};why {node};unfold {node} --max-inputs 4;unfold 0"
    );
    let answers = folder.answers("Sketch.ino", &script);
    assert!(answers[1]["output"].as_str().unwrap().contains("stuck"), "{}", answers[1]);
    assert_eq!(answers[2]["ok"], true);
    assert!(answers[3]["leaves"].as_array().unwrap().len() >= 4, "{}", answers[3]);
    assert!(answers[4]["error"].as_str().unwrap().contains("no example of a folded step"));

    folder.text(&["explore", "Sketch.ino", "--fold", "--scenarios", "Sketch.scenarios"], 0);
    assert!(folder.text(&["test", "Sketch.ino", "Sketch.scenarios"], 0).contains("3 passed"));
}

#[test]
fn a_summary_of_a_large_tree_has_the_counts_of_the_whole() {
    let body = "int level = analogRead(A0); if (level > 100) digitalWrite(9, level > 900 && 1000 / (level - 950));";
    let folder = sketch("", body);
    let [summary, whole] = [&["--summary"][..], &[]].map(|flags| {
        let mut report =
            folder.json(&[&["explore", "Sketch.ino", "--loops", "8"], flags].concat(), 0);
        report.as_object_mut().unwrap().remove("paths");
        report
    });
    assert_eq!(summary, whole);
    assert!(whole["path_count"].as_u64().unwrap() > 5000);
}

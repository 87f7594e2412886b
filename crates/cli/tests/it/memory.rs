//! The mistakes of C and C++ that do not trap.

use serde_json::Value;

use crate::support::{Folder, repository};

fn findings(report: &Value) -> Vec<(u64, &str, &str)> {
    let all = report["findings"].as_array().unwrap().iter();
    all.map(|it| {
        (
            it["location"]["line"].as_u64().unwrap(),
            it["kind"].as_str().unwrap(),
            it["message"].as_str().unwrap(),
        )
    })
    .collect()
}

/// Holds the findings against the comments of a sketch, which give a kind and a part of the message.
pub fn assert_findings_as_commented(name: &str, board: &str) {
    let source =
        std::fs::read_to_string(repository("crates/cli/tests/sketches").join(name)).unwrap();
    let commented = (1..).zip(source.lines()).filter_map(|(line, text)| {
        let (kind, message) = text.split_once("  // ")?.1.split_once(": ")?;
        Some((line, kind, message))
    });
    let expected: Vec<_> = commented.collect();
    let report = Folder::with_sketch(&source).json(
        &["check", "Sketch.ino", "--loops", "1", "--board", board],
        i32::from(!expected.is_empty()),
    );
    let found = findings(&report);
    let places = |all: &[(u64, &str, &str)]| {
        all.iter().map(|(line, kind, _)| format!("{line} {kind}")).collect::<Vec<_>>()
    };
    assert_eq!(places(&found), places(&expected));
    for ((line, _, message), (_, _, part)) in found.iter().zip(&expected) {
        assert!(message.contains(part), "line {line}: {message}");
    }
    assert_eq!(report["complete"], true, "{}", report["incomplete_because"]);
}

#[test]
fn each_stray_access_is_named_at_the_users_line() {
    assert_findings_as_commented("stray_accesses.ino", "generic");
}

#[test]
fn each_unset_or_overflowing_value_is_named() {
    assert_findings_as_commented("bad_values.ino", "generic");
}

#[test]
fn code_that_only_comes_close_has_no_finding() {
    assert_findings_as_commented("daring_but_right.ino", "generic");
}

const OVERRUN: &str = "#include <whatif.h>
int main(void) {
  int cells[4];
  cells[chip_analog_read(0) / 1000] = 1;
  return 0;
}
";

#[test]
fn a_c_program_is_checked_also_once_it_is_built() {
    let folder = Folder::with(&[("main.c", OVERRUN)]);
    folder.text(&["build", "main.c", "-o", "main.wasm"], 0);
    for program in ["main.c", "main.wasm"] {
        let report = folder.json(&["check", program], 1);
        let message = "write past the end of an array: `cells` has 4 elements, and `chip_analog_read(0) / 1000` is 4";
        assert_eq!(findings(&report), [(4, "out_of_bounds", message)]);
        assert_eq!(report["findings"][0]["inputs"][0]["value"], 4000);
    }
    assert_eq!(folder.json(&["explore", "main.c"], 0)["path_count"], 1);
}

#[test]
fn a_module_from_another_build_is_said_to_be_unchecked() {
    let folder = Folder::with(&[("main.c", OVERRUN)]);
    folder.text(&["build", "main.c", "-o", "main.wasm"], 0);
    let mut module = std::fs::read(folder.path("main.wasm")).unwrap();
    let section = module.windows(16).position(|name| name == b"whatif.addresses").unwrap();
    module[section] = b'_';
    std::fs::write(folder.path("main.wasm"), module).unwrap();
    let report = folder.json(&["check", "main.wasm"], 0);
    assert!(
        report["assumptions"].to_string().contains("an index past the end of an array"),
        "{report}"
    );
    assert!(!report["looked_for"].to_string().contains("out_of_bounds"));
}

#[test]
fn a_library_is_blamed_at_the_users_call_and_only_for_memory() {
    let library = "struct Log {
  int cells[2], sum = 2147483647;
  void put(int at) { int unset; sum += 1 + unset; cells[at] = 1 << (at + 40); }
};";
    let sketch = "#include <Log.h>
Log history;
void setup() {}
void loop() {
  history.put(analogRead(A0) / 500);
}";
    let folder = Folder::with_sketch(sketch);
    std::fs::create_dir_all(folder.path("libraries/Log")).unwrap();
    std::fs::write(folder.path("libraries/Log/Log.h"), library).unwrap();
    let report =
        folder.json(&["check", "Sketch.ino", "--loops", "1", "--library", "libraries/Log"], 1);
    let message = "`put` writes past the end of an array: `history.cells` has 8 bytes, and this needs at least 12";
    assert_eq!(findings(&report), [(5, "out_of_bounds", message)]);
}

#[test]
fn a_heap_is_only_blamed_if_it_keeps_growing() {
    let warnings = |body: &str| {
        let folder = Folder::with_sketch(&format!(
            "String text;\nvoid setup() {{}}\nvoid loop() {{\n{body}\n}}"
        ));
        let report = folder.json(&["check", "Sketch.ino", "--loops", "300"], 0);
        let all = report["warnings"].as_array().unwrap().iter();
        all.map(|it| format!("{} {}", it["location"]["line"], it["kind"].as_str().unwrap()))
            .collect::<Vec<_>>()
    };
    let line = "text += \"one more line for the log, which is never sent\";";
    assert_eq!(warnings(line), ["4 heap_growth"]);
    assert_eq!(warnings("char *buffer = new char[64]; buffer[0] = 0;"), ["4 heap_growth"]);
    assert_eq!(warnings(&format!("{line} if (text.length() > 1000) text = \"\";")), [""; 0]);
    assert_eq!(warnings("char *buffer = new char[9000]; delete[] buffer;"), [""; 0]);
}

#[test]
fn a_negative_part_of_an_index_is_no_fault() {
    let folder = Folder::with_sketch(
        r#"char text[8] = "abcdefg";
int back = -1;
void setup() {
  Serial.print(text[back + 3]);
  Serial.println((text + 2)[back]);
}
void loop() { if (digitalRead(2)) text[back] = 0; }"#,
    );
    for board in ["generic", "uno"] {
        let printed = folder.text(&["run", "Sketch.ino", "--board", board, "--loops", "1"], 0);
        assert_eq!(printed.lines().next(), Some("cb"));
        let report = folder.json(&["check", "Sketch.ino", "--board", board], 1);
        let message = "write before the start of an array: `text` has 8 elements, and `back` is -1";
        assert_eq!(findings(&report), [(7, "out_of_bounds", message)]);
    }
}

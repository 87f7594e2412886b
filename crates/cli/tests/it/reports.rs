//! How `check` words its findings, and what the user can ask it to leave out.

use std::fs;

use serde_json::{Value, json};

use crate::findings::listed;
use crate::support::{Folder, node};

const CHECK: [&str; 2] = ["check", "Sketch.ino"];

/// It has a trap on line 4, and a write to a pin that is no output on line 3.
const TWO_MISTAKES: &str = "void setup() {}
void loop() {
  digitalWrite(7, HIGH);
\tSerial.println(\"é\"); Serial.println(100 / analogRead(A0));
}";

fn check_with<'a>(flags: &[&'a str]) -> Vec<&'a str> {
    [&CHECK[..], flags].concat()
}

fn story(source: &str) -> String {
    let report = Folder::with_sketch(source).json(&CHECK, 1);
    report["findings"][0]["story"].as_str().unwrap().to_owned()
}

#[test]
fn a_finding_has_its_line_its_inputs_and_a_fix() {
    let folder = Folder::with_sketch(TWO_MISTAKES);
    let said = folder.text(&CHECK, 1);
    let start = "Sketch.ino:4: error: integer divide by zero [trap]
     4 | Serial.println(\"é\"); Serial.println(100 / analogRead(A0));
       |                                         ^
  Inputs:
    analogRead(A0) = 0  Sketch.ino:4
  Fix: Test the divisor first";
    assert!(said.starts_with(start), "{said}");
    let finding = &folder.json(&CHECK, 1)["findings"][0];
    assert_eq!(finding["column"], 43);
    assert!(finding["fix"].as_str().unwrap().starts_with("Test the divisor"));
}

#[test]
fn serial_bytes_are_one_string() {
    let told = story(
        "int matched;\nvoid setup() {}\nvoid loop() {
        if (Serial.available()) matched = Serial.read() == \"go\\n\"[matched] ? matched + 1 : 0;
        assert(matched < 3);\n}",
    );
    assert_eq!(told, "Serial receives \"go\\n\"  Sketch.ino:4");
}

#[test]
fn a_cycle_of_reads_is_counted() {
    let told = story(
        "int presses;\nvoid setup() {}\nvoid loop() {
        while (digitalRead(2)) {}
        while (!digitalRead(2)) {}
        assert(++presses < 300);\n}",
    );
    let cycle = "these in turn, ×300:
  digitalRead(2) = 0  Sketch.ino:4
  digitalRead(2) = 1  Sketch.ino:5";
    assert_eq!(told, cycle);
}

#[test]
fn kinds_can_be_allowed_and_denied() {
    let folder = Folder::with_sketch(TWO_MISTAKES);
    let said = folder.text(&check_with(&["--allow", "trap"]), 0);
    assert!(
        said.contains("Allowed: trap.\n") && said.ends_with("1 warning. 1 finding allowed.\n"),
        "{said}"
    );
    let report = folder.json(&check_with(&["--allow", "trap", "--deny", "pin-mode"]), 1);
    assert_eq!(listed(&report, "findings"), ["pin_mode 3"]);
    assert_eq!((&report["warnings"], &report["unreported"]["allowed"]), (&json!([]), &json!(1)));

    let said = folder.text(&check_with(&["--deny", "pinmode"]), 2);
    assert!(said.contains("did you mean `pin_mode`? The kinds are abort, "), "{said}");
    assert!(folder.text(&check_with(&["--allow", "trap", "--deny", "trap"]), 2).contains("both"));
}

#[test]
fn the_settings_file_counts_in_the_terminal_too_and_flags_override_it() {
    let settings = "[check]\nallow = [\"trap\"]\ndeny = [\"pin_mode\"]";
    let folder = Folder::with(&[("Sketch.ino", TWO_MISTAKES), ("whatif.toml", settings)]);
    assert_eq!(listed(&folder.json(&CHECK, 1), "findings"), ["pin_mode 3"]);
    let answers = folder.answers("Sketch.ino", "check; check --allow pin_mode --deny trap");
    assert_eq!(listed(&answers[0], "findings"), ["pin_mode 3"]);
    assert_eq!(listed(&answers[1], "findings"), ["trap 4"]);

    for (settings, problem) in [
        ("[check]\nallow = [\"tarp\"]", "whatif.toml: there is no kind of finding `tarp`"),
        ("[check]\nallow = 3", "a list of names"),
        ("[rules]\nboth = true", "with the condition in quotes"),
    ] {
        fs::write(folder.path("whatif.toml"), settings).unwrap();
        assert!(folder.text(&CHECK, 2).contains(problem), "{settings}");
    }
}

#[test]
fn a_comment_silences_one_line() {
    let with = |comment: &str| {
        Folder::with_sketch(&TWO_MISTAKES.replace("HIGH);", &format!("HIGH); {comment}")))
    };
    let said = with("// whatif: allow").text(&CHECK, 1);
    assert!(said.contains("Silenced by a comment: Sketch.ino:3.\n"), "{said}");
    assert!(said.ends_with("1 fault in any run, however long. 1 finding silenced.\n"), "{said}");
    let report = with("\n/* whatif: allow race, trap */").json(&CHECK, 0);
    assert_eq!(listed(&report, "warnings"), ["pin_mode 3"]);
    for comment in ["// whatif: allow trap", "Serial.print(\"// whatif: allow\");"] {
        assert_eq!(listed(&with(comment).json(&CHECK, 1), "warnings"), ["pin_mode 3"]);
    }
    assert!(
        with("// whatif: allow pins").text(&CHECK, 2).contains("Sketch.ino:3: there is no kind")
    );
}

#[test]
fn one_interrupt_is_tried_unasked() {
    let counter = crate::support::repository("examples/bugs/Counter.ino");
    let folder = Folder::with_sketch(&fs::read_to_string(counter).unwrap());
    assert_eq!(listed(&folder.json(&check_with(&["--loops", "2"]), 1), "findings"), ["race 15"]);
    folder.json(&check_with(&["--loops", "2", "--interrupts", "0"]), 0);
    let answers = folder.answers("Sketch.ino", "check --loops 2");
    assert_eq!(listed(&answers[0], "findings"), ["race 15"]);
    assert_eq!(Folder::with_sketch(TWO_MISTAKES).json(&CHECK, 1)["bounds"], "");
}

fn sarif(folder: &Folder, program: &str) -> Value {
    folder.text(&["check", program, "--sarif", "out.json"], 1);
    node("sarif/validate.mjs").arg(folder.path("out.json")).assert().success();
    serde_json::from_slice::<Value>(&fs::read(folder.path("out.json")).unwrap()).unwrap()["runs"][0]
        .take()
}

#[test]
fn sarif_follows_its_schema() {
    let trap = wat::parse_str("(module (func (export \"main\") unreachable))").unwrap();
    let folder = Folder::with(&[("notes.json", "{}")]);
    fs::create_dir(folder.path("my café")).unwrap();
    fs::write(folder.path("my café/Sketch.ino"), TWO_MISTAKES).unwrap();
    fs::write(folder.path("trap.wasm"), trap).unwrap();

    let run = sarif(&folder, "my café/Sketch.ino");
    let (fault, warning) = (&run["results"][0], &run["results"][1]);
    assert_eq!(
        [&fault["ruleId"], &fault["level"], &warning["level"]],
        ["trap", "error", "warning"]
    );
    let rule = warning["ruleIndex"].as_u64().unwrap() as usize;
    assert_eq!(run["tool"]["driver"]["rules"][rule]["id"], "pin_mode");
    let place = &fault["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "my%20caf%C3%A9/Sketch.ino");
    assert_eq!(place["region"], json!({ "startLine": 4, "startColumn": 42 }));
    let first_step = &fault["codeFlows"][0]["threadFlows"][0]["locations"][0]["location"];
    assert_eq!(first_step["message"]["text"], "analogRead(A0) = 0");

    let run = sarif(&folder, "trap.wasm");
    assert!(run["results"][0]["locations"][0]["physicalLocation"]["region"]["byteOffset"].is_u64());
    let said = folder.text(&["check", "trap.wasm", "--sarif", "notes.json"], 2);
    assert!(said.contains("is not a SARIF report"), "{said}");
    node("sarif/validate.mjs").arg(folder.path("notes.json")).assert().failure();
}

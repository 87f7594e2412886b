//! Sketches, C and Rust, through the binary.

#[path = "../../../../tests/wasm32.rs"]
mod wasm32;

use std::path::{Path, PathBuf};

use assert_cmd::Command;
use serde_json::{Value, json};

use crate::support::{Folder, repository, stand_in, whatif};

/// The examples that come with the Arduino IDE, which `cargo xtask ci` unpacks.
pub fn official_examples() -> Vec<PathBuf> {
    let mut pending = vec![repository(".tools/arduino/usr/share/doc/arduino/examples")];
    let mut sketches = Vec::new();
    while let Some(path) = pending.pop() {
        if path.extension().is_some_and(|ending| ending == "ino") {
            sketches.push(path);
        } else if !path.is_file() {
            let entries = path.read_dir().expect("the Arduino examples are not unpacked");
            pending.extend(entries.map(|entry| entry.unwrap().path()));
        }
    }
    sketches
}

pub fn official(name: &str) -> PathBuf {
    official_examples().into_iter().find(|path| path.file_stem().unwrap() == name).unwrap()
}

fn explore(program: &Path, bounds: &[&str]) -> Value {
    let outcome = whatif().arg("explore").arg(program).args(bounds).arg("--json").assert();
    serde_json::from_slice(&outcome.success().get_output().stdout).unwrap()
}

fn explore_text(sketch: &str, bounds: &[&str]) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("sketch.ino");
    std::fs::write(&path, format!("void setup() {{}}\nvoid loop() {{ {sketch} }}\n")).unwrap();
    explore(&path, bounds)
}

/// The answers to commands, none of which may be refused.
fn session(command: &mut Command, commands: &[&str]) -> Vec<Value> {
    let outcome = command.arg("--json").write_stdin(commands.join("\n")).assert().success();
    let lines = String::from_utf8_lossy(&outcome.get_output().stdout).into_owned();
    let answers: Vec<Value> =
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(answers.len(), commands.len());
    answers.iter().for_each(|answer| assert_eq!(answer["ok"], true, "{answer}"));
    answers
}

fn place(answer: &Value) -> String {
    format!("{}:{}", answer["location"]["file"].as_str().unwrap(), answer["location"]["line"])
}

#[test]
fn every_official_example_compiles_and_explores_one_loop() {
    let sketches = official_examples();
    assert_eq!(sketches.len(), 81);
    // Some wait for input, or for ever, inside their first loop.
    let bounds = ["--loops=1", "--max-inputs=6", "--max-instructions=100000", "--summary"];
    for sketch in sketches {
        let report = explore(&sketch, &bounds);
        assert!(report["path_count"].as_u64() > Some(0), "{}", sketch.display());
    }
}

#[test]
fn official_examples_have_the_paths_that_their_text_shows() {
    let counts = [
        ("Knock", "1", 2),
        ("switchCase", "1", 5),
        ("p03_LoveOMeter", "1", 4),
        ("p07_Keyboard", "1", 8),
        ("p13_TouchSensorLamp", "1", 2),
        ("p11_CrystalBall", "2", 11),
        ("p10_Zoetrope", "2", 16),
        ("p12_KnockLock", "2", 21),
    ];
    for (name, loops, paths) in counts {
        let report = explore(&official(name), &["--loops", loops, "--summary"]);
        assert_eq!(
            (&report["path_count"], &report["complete"]),
            (&json!(paths), &json!(true)),
            "{name}"
        );
    }
}

#[test]
fn a_sketch_is_bounded_by_loops_and_labelled_in_its_own_words() {
    let outcome = whatif().arg("explore").arg(official("Knock")).assert().success();
    let output = outcome.get_output();
    let text = String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned();
    for part in ["--loops", "analogRead(A0)", "1023"] {
        assert!(text.contains(part), "{part} is not in\n{text}");
    }
}

#[test]
fn a_branch_shows_where_it_leaves_the_servo_and_the_lcd() {
    let tree = |name| {
        let outcome = whatif().arg("explore").arg(official(name)).arg("--loops=1").assert();
        String::from_utf8_lossy(&outcome.success().get_output().stdout).into_owned()
    };
    let (servo, lcd) = (tree("p05_ServoMoodIndicator"), tree("p11_CrystalBall"));
    assert!(servo.contains("servo 9 = 0°, wait 15 ms"), "{servo}");
    assert!(lcd.contains(r#"LCD "Ask the / Crystal Ball!""#), "{lcd}");
}

#[test]
fn helpers_do_not_fork() {
    let report = explore(&repository("crates/cli/tests/sketches/no_forks.ino"), &["--loops=1"]);
    assert_eq!((&report["path_count"], &report["complete"]), (&json!(1), &json!(true)), "{report}");
    assert_eq!(report["paths"][0]["inputs"][0]["range"], json!([[0, 1023]]));

    let clock = r#"char text[32]; sprintf(text, "%lu ms", millis()); Serial.println(text);
        sprintf(text, "%.1f s %.4lu", millis() / 1000.0, millis()); Serial.println(text);
        Serial.println("at " + String(millis()));"#;
    let report = explore_text(clock, &["--loops=1"]);
    assert_eq!((&report["path_count"], &report["complete"]), (&json!(1), &json!(true)), "{report}");
}

#[test]
fn a_stream_forks_once_for_each_decision_about_a_byte() {
    // No byte, a part of the number, or a byte to skip.
    let report = explore_text("Serial1.parseFloat();", &["--loops=1", "--max-inputs=1"]);
    assert_eq!(report["path_count"], 3, "{report}");
}

#[test]
fn bytes_that_were_announced_cannot_vanish() {
    let sketch = |least: u8| {
        format!(
            "void setup() {{}}\nvoid loop() {{ if (Serial.available() >= 2) {{
               Serial.read(); assert(Serial.available() >= {least}); Serial.read(); }} }}"
        )
    };
    let folder = Folder::with(&[("sound.ino", &sketch(1)), ("faulty.ino", &sketch(2))]);
    assert!(folder.text(&["check", "sound.ino"], 0).contains("No faults in any run"));
    assert!(folder.text(&["check", "faulty.ino", "--loops=3"], 1).contains("assertion failed"));
}

#[test]
fn maths_is_exact_for_one_small_input_and_incomplete_for_a_wide_one() {
    let report = explore_text("if (log(analogRead(A0)) > 5) delay(1);", &["--loops=1"]);
    assert_eq!(report["complete"], true);
    let mut ranges: Vec<_> =
        (0..2).map(|i| report["paths"][i]["inputs"][0]["range"].to_string()).collect();
    ranges.sort();
    assert_eq!(ranges, ["[[0,148]]", "[[149,1023]]"]);

    let report = explore_text("if (sin(millis()) == 0.123) delay(1);", &["--loops=1"]);
    assert_eq!(report["complete"], false, "{report}");
}

#[test]
fn a_sketch_is_debugged_across_its_tabs() {
    let commands =
        ["mock analogRead(A0) = 160", "break display.ino:3", "continue", "print status", "finish"];
    let answers = session(whatif().args(["repl", "examples/arduino/Greenhouse"]), &commands);
    assert_eq!(place(&answers[2]), "display.ino:3");
    assert_eq!(answers[3]["value"], "\"Vent 42 deg\"");
    assert_eq!(answers[4]["output"], "28.1 C, Vent 42 deg\n");
}

#[test]
fn the_c_examples_are_debugged_by_line_and_variable() {
    let commands = [
        "mock chip_analog_read(0) = 2600",
        "break battery.c:20",
        "continue",
        "next",
        "next",
        "next",
        "print battery.charge",
        "print reading",
    ];
    let answers = session(whatif().args(["repl", "examples/c/battery.c"]), &commands);
    let places: Vec<_> = answers[2..6].iter().map(place).collect();
    assert_eq!(places, ["battery.c:20", "battery.c:22", "battery.c:23", "battery.c:25"]);
    assert_eq!((&answers[6]["value"], &answers[7]["value"]), (&json!("WEAK"), &json!("2600")));

    let commands = [
        "mock chip_digital_read(2) = 1",
        "break dimmer.cpp:30",
        "continue",
        "print button.isDown",
        "print level",
    ];
    let answers = session(whatif().args(["repl", "examples/c/dimmer.cpp"]), &commands);
    assert_eq!((&answers[3]["value"], &answers[4]["value"]), (&json!("true"), &json!("1")));
}

#[test]
fn the_rust_example_is_debugged_by_line_and_variable() {
    let with = |subcommand: &str| {
        let mut command = whatif();
        command.envs(wasm32::environment()).args([subcommand, "examples/rust"]);
        command
    };
    let commands = [
        "mock chip_analog_read(0) = 500",
        "break main.rs:41",
        "continue",
        "print light",
        "next",
        "print lamp.duty",
        "next",
    ];
    let answers = session(&mut with("repl"), &commands);
    assert_eq!([&answers[2], &answers[4]].map(place), ["main.rs:41", "main.rs:42"]);
    assert_eq!((&answers[3]["value"], &answers[5]["value"]), (&json!("500"), &json!("160")));
    assert_eq!(answers[6]["output"], "light 500, duty 160\n");

    let outcome = with("explore").args(["--max-inputs=1", "--json"]).assert().success();
    let report: Value = serde_json::from_slice(&outcome.get_output().stdout).unwrap();
    let paths = report["paths"].as_array().unwrap();
    let trap = paths.iter().find(|path| path["end"]["kind"] == "trap").unwrap();
    assert_eq!((paths.len(), &trap["inputs"][0]["range"]), (3, &json!([[0, 0]])));
    assert!(trap["end"]["message"].as_str().unwrap().contains("index out of bounds"), "{trap}");
}

#[test]
fn a_missing_compiler_comes_with_the_command_that_installs_it() {
    let outcome =
        whatif().env("PATH", "").args(["explore", "examples/c/battery.c"]).assert().code(2);
    let error = String::from_utf8_lossy(&outcome.get_output().stderr).into_owned();
    assert!(error.contains("install it with `") && error.contains("clang"), "{error}");
}

#[test]
fn a_compilers_windows_line_ends_are_not_shown() {
    let folder = tempfile::tempdir().unwrap();
    let clang = folder.path().join("clang");
    stand_in(&clang, r"printf 'error: one\r\ntwo\r\n' >&2; exit 1");
    let outcome =
        whatif().env("WHATIF_CLANG", clang).args(["run", "examples/c/battery.c"]).assert();
    outcome.code(2).stderr("error: error: one\ntwo\n");
}

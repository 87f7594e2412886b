//! `whatif check` and `whatif reach`, on the planted bugs of examples/bugs.

use serde_json::{Value, json};

use crate::repl::answers;
use crate::sketches::official;
use crate::support::{Folder, whatif};

fn ask(arguments: &[&str], status: i32) -> Value {
    let outcome = whatif().args(arguments).arg("--json").assert().code(status);
    serde_json::from_slice(&outcome.get_output().stdout).unwrap()
}

/// Each as its kind and line.
pub fn listed(report: &Value, list: &str) -> Vec<String> {
    let name = |it: &Value| format!("{} {}", it["kind"].as_str().unwrap(), it["location"]["line"]);
    report[list].as_array().unwrap().iter().map(name).collect()
}

pub fn values(answer: &Value) -> Vec<i64> {
    answer["inputs"].as_array().unwrap().iter().map(|it| it["value"].as_i64().unwrap()).collect()
}

const BOUNDS: &str = "--loops 2 --interrupts 1";

fn check(name: &str, status: i32) -> Value {
    let program = format!("examples/bugs/{name}.ino");
    let report =
        ask(&["check", &program].into_iter().chain(BOUNDS.split(' ')).collect::<Vec<_>>(), status);
    assert_eq!(report["complete"], true);
    report
}

#[test]
fn each_planted_bug_is_found_and_its_fixed_twin_is_clean() {
    for (name, status, list, found, inputs) in [
        ("Average", 1, "findings", "trap 15", &[1000, 1000, 1000][..]),
        ("Gauge", 1, "findings", "abort 12", &[1023]),
        ("Counter", 1, "findings", "race 15", &[1]),
        ("Heater", 0, "warnings", "double_read 12", &[300, 0]),
        ("Alarm", 0, "warnings", "dead_branch 7", &[]),
    ] {
        let report = check(name, status);
        assert_eq!([listed(&report, "findings"), listed(&report, "warnings")].concat(), [found]);
        assert_eq!(values(&report[list][0]), inputs, "{name}");
        let fixed = check(&format!("{name}Fixed"), 0);
        assert_eq!((&fixed["findings"], &fixed["warnings"]), (&json!([]), &json!([])), "{name}");
    }
}

/// The answers to `commands`, at the node of the first finding.
fn at_fault(name: &str, commands: &str) -> Vec<Value> {
    let (program, check) = (format!("examples/bugs/{name}.ino"), format!("check {BOUNDS}"));
    let node = answers(&program, &check)[0]["findings"][0]["node"].take();
    answers(&program, &format!("{check}; slide {}; {commands}", node.as_str().unwrap()))
        .split_off(1)
}

#[test]
fn each_fault_replays() {
    let average = at_fault("Average", "print count");
    assert_eq!(
        (&average[0]["trap"], &average[1]["value"]),
        (&json!("integer divide by zero"), &json!("0"))
    );
    let gauge = at_fault("Gauge", "print level");
    assert_eq!((&gauge[0]["state"], &gauge[1]["value"]), (&json!("trapped"), &json!("4")));
    // One person has passed each gate.
    assert_eq!(at_fault("Counter", "print count")[1]["value"], "1");
    whatif().args(["run", "examples/bugs/Gauge.ino", "--inputs", "1023"]).assert().code(1);
}

#[test]
fn calibration_divides_by_zero() {
    let report =
        ask(&["check", "examples/assemblyscript/calibrated-fade.ts", "--max-inputs", "4"], 1);
    assert_eq!(listed(&report, "findings"), ["trap 13"]);
    assert_eq!(values(&report["findings"][0]), [1, 0, 0, 0]);
    let report = ask(&["check", official("Calibration").to_str().unwrap(), "--max-inputs", "4"], 1);
    assert_eq!(listed(&report, "findings"), ["trap 71"]);
}

#[test]
fn a_double_read_is_one_decision_and_not_a_reading_a_round() {
    let warnings =
        |program: &str| listed(&ask(&["check", program, "--max-inputs", "5"], 0), "warnings");
    assert_eq!(warnings("examples/assemblyscript/thermostat.ts"), ["double_read 18"]);
    assert!(
        warnings("examples/assemblyscript/gesture-robot.ts").contains(&"double_read 14".into())
    );
    assert_eq!(warnings("examples/assemblyscript/knock.ts"), [""; 0]);
}

#[test]
fn waiting_for_the_serial_port_is_no_dead_branch() {
    assert_eq!(ask(&["check", official("ASCIITable").to_str().unwrap()], 0)["warnings"], json!([]));
}

#[test]
fn a_search_that_is_cut_short_gives_no_verdict() {
    let cut = ["--max-inputs", "9", "--max-paths", "1"];
    let robot = "examples/assemblyscript/gesture-robot.ts";
    let report = ask(&[&["check", robot][..], &cut].concat(), 3);
    assert!(listed(&report, "warnings").iter().all(|it| !it.starts_with("dead_branch")));
    let report = ask(&[&["reach", robot, "drive", "--if", "motors == 3"][..], &cut].concat(), 3);
    assert_eq!((&report["complete"], &report["reached"]), (&json!(false), &json!(false)));
}

#[test]
fn the_lock_is_opened_and_a_shorter_search_is_proven_to_fail() {
    let lock = ["reach", "examples/bugs/Lock.ino", "Lock.ino:18"];
    assert_eq!(values(&ask(&lock, 0)), [310, 40, 150, 920, 650, 350, 890, 790, 320, 380, 460, 260]);
    let report = ask(&[&lock[..], &["--max-inputs", "11"]].concat(), 1);
    assert_eq!((&report["complete"], &report["reached"]), (&json!(true), &json!(false)));
}

#[test]
fn reach_takes_a_condition_on_pins() {
    let both = |name: &str, line: u32, status| {
        let (program, place) = (format!("examples/bugs/{name}.ino"), format!("{name}.ino:{line}"));
        ask(&["reach", &program, &place, "--if", "pin(2) && pin(4)"], status)
    };
    assert_eq!(values(&both("Heater", 15, 0)), [0, 701]);
    assert_eq!(both("HeaterFixed", 16, 1)["exhaustive"], true);
    whatif().args(["reach", "examples/bugs/Heater.ino", "--if", "nonesuch > 1"]).assert().code(2);
}

#[test]
fn reach_starts_from_the_live_state() {
    let script = "mock analogRead(A0) = 310; break 21; continue; unmock; reach 18";
    let answer = answers("examples/bugs/Lock.ino", script).pop().unwrap();
    assert_eq!(values(&answer).len(), 11);
    let script = format!("{script}; slide {}; next", answer["end"].as_str().unwrap());
    assert_eq!(
        answers("examples/bugs/Lock.ino", &script).pop().unwrap()["pins"],
        json!({ "9": 1 })
    );
}

#[test]
fn a_pulse_that_is_timed_twice_in_one_decision_is_a_double_read() {
    let sketch = "void setup() { pinMode(12, OUTPUT); pinMode(13, OUTPUT); }
        void loop() {
          if (pulseIn(7, HIGH, 1000) < 300) digitalWrite(13, HIGH);
          else if (pulseIn(7, HIGH, 1000) < 600) digitalWrite(12, HIGH);
        }";
    let report = Folder::with(&[("Echo.ino", sketch)]).json(&["check", "Echo.ino"], 0);
    assert_eq!(listed(&report, "warnings"), ["double_read 4"]);
}

//! Searches, mocks and `--inputs` reach every time, and the wrap.

use serde_json::json;

use crate::findings::{listed, values};
use crate::support::Folder;

fn in_setup(body: &str) -> Folder {
    Folder::with_sketch(&format!("void setup() {{\n{body}\n}}\nvoid loop() {{}}\n"))
}

/// The inputs of the only fault, which `run` must meet too.
#[track_caller]
fn fault(folder: &Folder, line: u32) -> Vec<i64> {
    let report = folder.json(&["check", "Sketch.ino", "--solver", "none"], 1);
    assert_eq!(listed(&report, "findings"), [format!("abort {line}")]);
    let inputs = values(&report["findings"][0]);
    let list: Vec<_> = inputs.iter().map(i64::to_string).collect();
    folder.text(&["run", "Sketch.ino", "--inputs", &list.join(",")], 1);
    inputs
}

#[test]
fn a_call_of_micros_leaves_long_runs_in() {
    let hour = in_setup(
        "unsigned long ms = millis();\nmicros();\nif (ms > 3600000UL)\nassert(!\"an hour\");",
    );
    assert_eq!(fault(&hour, 5), [3_600_001, -694_966_296]);
    let said = hour.text(&["reach", "Sketch.ino", "5"], 0);
    assert!(
        said.contains("millis() = 3600001 (1 h)") && said.contains("micros() = 3600001000 (1 h)"),
        "{said}"
    );
    fault(&in_setup("micros();\ndelay(1000);\nlong t = micros();\nassert(t >= 0);"), 5);
}

#[test]
fn the_wrap_is_reached_and_a_delay_still_takes_time() {
    let folder = in_setup(
        "unsigned long a = millis();\ndelay(100);\nunsigned long b = millis();
         assert(b - a >= 100);\nassert(b > a);",
    );
    fault(&folder, 6);
    assert!(folder.text(&["check", "Sketch.ino"], 1).contains("(wrapped, at 49 d 17 h)"));
    for inputs in ["4294967290,94", "-6,94", "4294967290,4294967390"] {
        assert!(folder.text(&["run", "Sketch.ino", "--inputs", inputs], 1).contains("b > a"));
    }
    let said = folder.text(&["run", "Sketch.ino", "--inputs", "1000,1050"], 2);
    assert!(said.contains("gives only 1100..4294968295"), "{said}");
}

#[test]
fn a_fault_that_needs_an_interval_of_a_whole_wrap_is_an_assumption() {
    let folder = Folder::with_sketch(
        "unsigned long last;\nvoid setup() {}\nvoid loop() {
           if (millis() - last >= 1000) {
             Serial.println(60000 / (millis() - last));
             last = millis();
           }
         }",
    );
    let report = folder.json(&["check", "Sketch.ino", "--loops", "3", "--solver", "none"], 0);
    assert_eq!(listed(&report, "assumed_away"), ["trap 5"]);
    assert!(report["assumptions"].to_string().contains("Sketch.ino:5 could fail"), "{report}");
}

const BRIGHT: &str =
    "millis();\nint v = analogRead(A0);\ndelay(v);\nmillis();\nif (v > 500)\nassert(!\"bright\");";

#[test]
fn a_mock_of_the_clock_moves_it_on_once_in_a_search_too() {
    let answers =
        in_setup(BRIGHT).answers("Sketch.ino", "mock millis = 1000; check; reach 7; suggest");
    assert_eq!(values(&answers[1]["findings"][0]), [1000, 501, 1501]);
    assert_eq!(answers[2]["reached"], true);
    assert_eq!(answers[3]["leaves"].as_array().unwrap().len(), 2);
}

#[test]
fn a_mock_takes_the_clock_past_its_wrap_but_never_back() {
    let folder = in_setup("unsigned long a = millis();\nunsigned long b = millis();\ndelay(1);");
    let script = "mock millis = 4294967290; advance 3; mock millis = 4294967000; mock millis = 5;
                  next; print a; print b; info inputs";
    let answers = folder.answers("Sketch.ino", script);
    assert_eq!((&answers[2]["ok"], &answers[3]["ok"]), (&json!(false), &json!(true)));
    assert_eq!((&answers[5]["value"], &answers[6]["value"]), (&json!("4294967290"), &json!("5")));
    assert!(answers[7]["output"].to_string().contains("4294967290 (49 d 17 h)"), "{}", answers[7]);
}

#[test]
fn a_domain_that_cannot_be_met_is_never_replaced() {
    let said = in_setup(BRIGHT).text(&["check", "Sketch.ino", "--domain", "millis=0..400"], 3);
    assert!(
        said.contains("runs were left out in which the domain millis() = 0..400 cannot be met"),
        "{said}"
    );
    let folder = in_setup("delay(1000);\nmillis();\nanalogRead(A0);\nrandom(10);");
    for domain in ["millis=0..400", "analogRead(A0)=2000..3000", "random=20..30"] {
        for command in ["check", "explore"] {
            let said = folder.text(&[command, "Sketch.ino", "--domain", domain], 2);
            assert!(said.contains("cannot be met"), "{said}");
        }
    }
}

//! An input has the same names in a domain as in a mock.

use serde_json::json;

use crate::support::Folder;

const SKETCH: &str =
    "void setup() {}\nvoid loop() { if (analogRead(A0) > 500) digitalWrite(13, HIGH); }\n";

#[test]
fn a_domain_takes_either_name_of_a_read() {
    let folder = Folder::with(&[("K.ino", SKETCH)]);
    for name in ["analogRead(A0)", "analogRead(0)", "chip_analog_read(0)", "chip_analog_read"] {
        let found = folder.json(&["explore", "K.ino", "--domain", &format!("{name}=0..9")], 0);
        assert_eq!(found["paths"][0]["inputs"][0]["range"], json!([[0, 9]]), "{name}");
        assert_eq!((&found["path_count"], &found["notes"]), (&json!(1), &json!(null)), "{name}");
    }
}

#[test]
fn a_domain_that_matches_no_read_is_reported() {
    let folder = Folder::with(&[("K.ino", SKETCH)]);
    let wanted = "The domain analogRead(A1) = 0..9 matched no read, so it changed nothing.";
    for command in ["explore", "check"] {
        let arguments = [command, "K.ino", "--domain", "analogRead(A1)=0..9"];
        assert!(folder.text(&arguments, 0).contains(wanted), "{command}");
        assert!(folder.json(&arguments, 0)["notes"].as_array().unwrap().contains(&json!(wanted)));
    }
}

//! No output replaces a file of another kind.

use std::fs;

use crate::support::Folder;

const SKETCH: &str =
    "void setup() {}\nvoid loop() { if (digitalRead(2)) digitalWrite(13, HIGH); }\n";

#[test]
fn each_output_replaces_only_a_file_of_its_own_kind() {
    let folder = Folder::with(&[("K.ino", SKETCH), ("pins.h", "#pragma once\n#define LED 13\n")]);
    let outputs = [
        ("explore", "--scenarios", "K.scenario"),
        ("explore", "--save", "trace"),
        ("explore", "--svg", "picture"),
        ("explore", "--dot", "graph"),
        ("explore", "--lcov", "lines"),
        ("test", "--junit", "results"),
        ("test", "--lcov", "lines"),
        ("build", "-o", "module"),
    ];
    for (command, flag, own) in outputs.iter().chain(&outputs) {
        folder.text(&[command, "K.ino", flag, own], 0);
    }
    for (command, flag, own) in outputs {
        let files = outputs.iter().map(|output| output.2).chain(["K.ino", "pins.h"]);
        for other in files.filter(|&other| other != own) {
            let before = fs::read(folder.path(other)).unwrap();
            let said = folder.text(&[command, "K.ino", flag, other], 2);
            // Nothing comes before the error, since no work was begun.
            assert!(said.starts_with(&format!("error: {other} ")), "{flag} {other}: {said}");
            assert_eq!(fs::read(folder.path(other)).unwrap(), before, "{flag} {other}");
        }
    }
}

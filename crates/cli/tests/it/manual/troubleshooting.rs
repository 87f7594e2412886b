//! The messages that the troubleshooting page quotes in its headings are the product's own.

use super::markdown::Page;
use crate::support::Folder;

const PLAIN: &str = "void setup() {}\nvoid loop() { if (analogRead(A0) > 5) delay(1); }";

/// Each is a sketch, and a command that goes wrong with it.
const MISHAPS: &[(&str, &str)] = &[
    (PLAIN, "check Sketch.ino --board leonardo"),
    (PLAIN, "check Sketch.ino --never pin(HEATER)"),
    (PLAIN, "check Sketch.ino --domain analogRead(A1)=0..5"),
    (PLAIN, "explore Sketch.ino --loops 40 --no-fold --summary --timeout 0.2"),
    ("#include <PID_v1.h>", "check Sketch.ino"),
    ("#include <WiFi.h>", "check Sketch.ino --board uno"),
    (
        "#include <DHT.h>\nDHT air(2, DHT22);\nvoid setup() { air.calibrate(); }\nvoid loop() {}",
        "check Sketch.ino --board uno",
    ),
    ("void setup() { SPDR = 1; }\nvoid loop() {}", "check Sketch.ino --board uno"),
    (
        "void setup() { long a = Serial.parseInt(), b = Serial.parseInt();
           if ((unsigned long)a * b == 1234567891 && a > 1 && b > 1 && (a ^ b) % 1000 == 77) delay(1); }
         void loop() {}",
        "explore Sketch.ino --loops 1 --solver none",
    ),
];

#[test]
fn every_quoted_message_can_be_provoked() {
    let without_tools = Folder::with_sketch(PLAIN);
    let mut outputs =
        vec![without_tools.whatif(&["check", "Sketch.ino"]).env("PATH", "").output().unwrap()];
    for (sketch, command) in MISHAPS {
        let arguments: Vec<_> = command.split(' ').collect();
        outputs.push(Folder::with_sketch(sketch).whatif(&arguments).output().unwrap());
    }
    let bytes: Vec<u8> =
        outputs.into_iter().flat_map(|it| [it.stdout, it.stderr].concat()).collect();
    let said = String::from_utf8(bytes).unwrap();

    let page = Page::read("docs/troubleshooting.md");
    let quotes = page.headings().filter_map(|it| it.strip_prefix('"')?.strip_suffix('"'));
    let quotes: Vec<_> = quotes.collect();
    assert!(quotes.len() > MISHAPS.len(), "only these are quoted: {quotes:?}");
    for quote in quotes {
        assert!(said.contains(quote), "nothing said {quote:?} in\n{said}");
    }
}

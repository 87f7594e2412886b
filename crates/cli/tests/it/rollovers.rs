//! Comparisons that go wrong when the clock wraps, beside those that are right.

use serde_json::Value;

use crate::findings::values;
use crate::support::Folder;

/// The warnings of this kind, where `body` is line 4.
fn rollovers(globals: &str, setup: &str, body: &str) -> Vec<Value> {
    let source = format!("{globals}\nvoid setup() {{ {setup} }}\nvoid loop() {{\n{body}\n}}\n");
    let check =
        ["check", "Sketch.ino", "--json", "--solver", "none", "--loops", "5", "--max-inputs", "7"];
    let output = Folder::with_sketch(&source).whatif(&check).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let warnings = report["warnings"].as_array().unwrap();
    warnings.iter().filter(|it| it["kind"] == "rollover").cloned().collect()
}

#[test]
fn the_inputs_show_a_deadline_that_has_wrapped() {
    let body = "unsigned long began = millis(); while (millis() < began + 200) {}";
    let [found] = &rollovers("", "", body)[..] else { panic!("not one warning") };
    assert_eq!((values(found), &found["location"]["line"]), (vec![-1, -1], &4.into()));
    assert_eq!(
        found["message"],
        "this comparison goes wrong after 49.7 days, when millis() wraps: `began` is 4294967295, \
         and it compares 4294967295 with 199 where 4294967295 and 4294967495 are meant"
    );
}

#[test]
fn each_way_to_go_wrong_has_its_uptime() {
    let elapsed = "if (millis() - t >= 100) t = millis();";
    for (globals, body, parts) in [
        ("unsigned long t;", "if (millis() >= t) t += 1000;", ["49.7 days", "millis() wraps"]),
        ("unsigned long t;", "if (micros() > t + 9) t = micros();", ["71.5 minutes", "micros()"]),
        ("unsigned long t;", "if (millis() - 50 > t) t = millis();", ["49.7 days", "wraps"]),
        ("long t;", "long now = millis(); if (now > t + 9) t = now;", ["24.8 days", "is signed"]),
        ("uint16_t t;", elapsed, ["65.5 seconds", "`t`, of type uint16_t, keeps only 16 bits"]),
        ("short t;", elapsed, ["32.7 seconds", "`t`, of type short"]),
        ("byte t;", elapsed, ["256 ms", "only 8 bits"]),
        ("float t;", elapsed, ["49.7 days", "`t`, of type float"]),
        ("bool late;", "short t = millis(); late = t > 10000;", ["32.7 seconds", "`t`"]),
    ] {
        let found = rollovers(globals, "", body);
        let message = found.first().and_then(|it| it["message"].as_str()).unwrap_or_default();
        assert!(parts.iter().all(|part| message.contains(part)), "{globals} {body}: {message}");
    }
}

#[test]
fn differences_patterns_and_uptimes_are_clean() {
    let globals = "unsigned long t, most; long signed_t; uint16_t short_t; bool on;";
    for (setup, body) in [
        ("", "unsigned long now = millis(); if (now - t >= 1000) t = now;"),
        ("", "long now = millis(); if (now - signed_t >= 1000) signed_t = now;"),
        ("", "if ((long)(millis() - t) >= 0) t += 1000;"),
        ("", "if (millis() - t >= most + 10) { t += 10; most += 10; }"),
        ("", "uint16_t now = millis(); if ((uint16_t)(now - short_t) >= 500) short_t = now;"),
        ("", "byte phase = millis(); on = (phase > 100) ^ (millis() % 1000 < 500);"),
        ("", "unsigned long now = millis(); if (now < t) most++; t = now;"),
        ("", "unsigned long lap = millis() - t; if (lap > most) most = lap;"),
        ("t = millis() + 100; while (millis() < t) {}", "on = millis() < 5000;"),
        ("t = millis();", "if (!on && millis() > t + 5000) on = true;"),
    ] {
        assert_eq!(rollovers(globals, setup, body), [Value::Null; 0], "{body}");
    }
}

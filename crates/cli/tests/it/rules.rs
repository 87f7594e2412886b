//! The user's own rules, and what time means in them.

use crate::findings::{listed, values};
use crate::support::Folder;

fn sketch(body: &str) -> Folder {
    Folder::with_sketch(&format!(
        "const int PUMP = 7, FAN = 8; bool on; unsigned long began, other; float celsius;
         void setup() {{ pinMode(PUMP, OUTPUT); pinMode(FAN, OUTPUT); }}
         void loop() {{\n{body}\n}}\n"
    ))
}

/// What is said after "is broken: ".
#[track_caller]
fn broken(body: &str, rule: &str, bounds: &[&str]) -> String {
    let report =
        sketch(body).json(&[&["check", "Sketch.ino", "--never", rule], bounds].concat(), 1);
    let message = report["findings"][0]["message"].as_str().unwrap();
    message.strip_prefix(&format!("the rule `{rule}` is broken: ")).unwrap().to_owned()
}

/// Returns whether the verdict is for runs of any length.
#[track_caller]
fn holds(body: &str, rule: &str, bounds: &[&str]) -> bool {
    let report =
        sketch(body).json(&[&["check", "Sketch.ino", "--never", rule], bounds].concat(), 0);
    report["exhaustive"] == true
}

#[test]
fn only_a_state_that_lasts_breaks_a_rule() {
    let switching = |between: &str| {
        format!("on = digitalRead(2);\ndigitalWrite(PUMP, on);\n{between}\ndigitalWrite(FAN, !on);")
    };
    let rule = "pin(PUMP) && pin(FAN)";
    assert!(holds(&switching(""), rule, &[]));
    let report = sketch(&switching("delay(1);")).json(&["check", "Sketch.ino", "--never", rule], 1);
    assert_eq!(listed(&report, "findings"), ["rule 5"]);
    assert_eq!(values(&report["findings"][0]), [0, 1]);
    assert_eq!(
        broken(&switching("analogRead(A0);"), rule, &[]),
        "`pin(PUMP)` is 1 and `pin(FAN)` is 1 during the reading at Sketch.ino:6"
    );
}

#[test]
fn a_failed_reading_must_not_leave_the_heater_on() {
    let heater = |off: &str| {
        format!(
            "int raw = analogRead(A0); celsius = raw < 10 ? NAN : raw / 10.0;
             if (celsius < 20) digitalWrite(PUMP, HIGH);
             if ({off}) digitalWrite(PUMP, LOW);
             delay(2000);"
        )
    };
    for rule in ["isnan(celsius) && pin(7)", "isnan(celsius) && pin(7) for 1s"] {
        assert!(broken(&heater("celsius > 24"), rule, &[]).contains("`celsius` is NaN"));
        assert!(holds(&heater("!(celsius <= 24)"), rule, &[]));
    }
}

#[test]
fn delays_add_up_and_a_state_that_repeats_lasts_for_ever() {
    let rule = "pin(PUMP) for 60s";
    let dose = |more: u32| {
        format!(
            "digitalWrite(PUMP, digitalRead(2)); delay(59000); delay({more}); digitalWrite(PUMP, LOW);"
        )
    };
    assert!(holds(&dose(1000), rule, &[]));
    assert!(broken(&dose(3000), rule, &[]).starts_with("it holds for 1 min 2 s, and still during"));
    for body in [
        "digitalWrite(PUMP, digitalRead(2));",
        "digitalWrite(PUMP, HIGH); while (digitalRead(2)) on = !on; digitalWrite(PUMP, LOW);",
        "digitalWrite(PUMP, HIGH); while (true) {}",
    ] {
        assert!(broken(body, rule, &[]).contains("for ever"), "{body}");
    }
}

#[test]
fn a_leap_of_the_clock_counts_once_the_program_has_gone_on() {
    let (rule, bounds) = ("pin(PUMP) for 60s", ["--loops", "5", "--solver", "none"]);
    let pump = |limit: u32, rest: &str| {
        format!(
            "if (!on && digitalRead(2)) {{ on = true; digitalWrite(PUMP, HIGH); began = millis(); }}
             if (on && millis() - began >= {limit}) {{ on = false; digitalWrite(PUMP, LOW); }}
             {rest}"
        )
    };
    holds(&pump(60_000, "other = millis();"), rule, &bounds);
    holds(&pump(59_000, "delay(500);"), rule, &bounds);
    holds(&pump(50_000, "while (Serial.available()) Serial.read();"), rule, &["--max-inputs", "8"]);
    broken(&pump(61_000, ""), rule, &bounds);
    broken(&pump(59_000, "delay(1500);"), rule, &bounds);
    let blocking = |limit: u32| {
        format!(
            "digitalWrite(PUMP, HIGH); began = millis();
             while (millis() - began < {limit}) {{}}
             digitalWrite(PUMP, LOW);"
        )
    };
    holds(&blocking(60_000), rule, &["--max-inputs", "7"]);
    broken(&blocking(61_000), rule, &["--max-inputs", "7"]);
}

#[test]
fn changes_are_counted_within_a_time() {
    let relay = |pause: u32| format!("digitalWrite(FAN, analogRead(A0) > 500); delay({pause});");
    let twice = "changes(pin(FAN)) twice within 5s";
    assert_eq!(
        broken(&relay(4000), twice, &[]),
        "`pin(FAN)` is 0 after it has changed twice in 4 s"
    );
    assert!(holds(&relay(5000), twice, &[]));
    assert!(holds(&relay(2500), "changes(pin(FAN)) 3 times within 5s", &[]));
    assert!(holds(&relay(2500), "pin(FAN) twice within 5s", &[]));
    broken(&relay(2000), "pin(FAN) twice within 5s", &[]);
    let guarded = |least: u32| {
        format!(
            "unsigned long now = millis(); other = millis();
             if (digitalRead(2) && now - began >= {least}) {{
               began = now; on = !on; digitalWrite(FAN, on);
             }}"
        )
    };
    holds(&guarded(5000), twice, &["--loops", "3"]);
    broken(&guarded(4999), twice, &["--loops", "3"]);
}

#[test]
fn locals_and_statics_can_be_named() {
    let body = "static byte presses; int level = analogRead(A0);
                if (presses < 3 && digitalRead(2)) presses++;
                digitalWrite(PUMP, level < 900);";
    assert!(broken(body, "level > 890 && pin(7)", &[]).starts_with("`level` is 891"));
    assert!(broken(body, "presses == 3 for 1s", &[]).ends_with("`presses` is 3"));
    assert!(holds(body, "presses > 3", &[]));
    let said = sketch(body).text(&["check", "Sketch.ino", "--never", "level > 3 for 1s"], 2);
    assert!(said.contains("make it a global, or `static`"), "{said}");
}

#[test]
fn each_named_rule_is_reported_and_a_wrong_one_is_refused() {
    let folder = sketch("digitalWrite(PUMP, digitalRead(2)); other = digitalRead(3);");
    let rules = "[rules]\ndry = \"pin(PUMP)\"\nlong = \"pin(PUMP) for 1h\"\n";
    std::fs::write(folder.path("whatif.toml"), rules).unwrap();
    let said = folder.text(&["check", "Sketch.ino"], 1);
    assert!(
        said.contains("the rule `dry` (`pin(PUMP)`) is broken") && said.contains("rule `long`")
    );
    std::fs::remove_file(folder.path("whatif.toml")).unwrap();
    for (rule, status, part) in [
        ("pin(7) for 60", 2, "the rule `pin(7) for 60` cannot be used: `60` is not a time"),
        ("pin(PUMPS)", 2, "did you mean `PUMP`?"),
        ("changes(pin(7)) within 5s", 2, "say how often"),
        ("8 / other > 8", 3, "the rule `8 / other > 8` has no value"),
    ] {
        let said = folder.text(&["check", "Sketch.ino", "--never", rule], status);
        assert!(said.contains(part), "{said}");
    }
}

#[test]
fn rules_work_in_c_and_assemblyscript() {
    let folder = Folder::with(&[
        (
            "main.c",
            "#include <whatif.h>\nint main() { for (;;) { chip_digital_write(2, chip_digital_read(3)); chip_delay(9); } }",
        ),
        (
            "main.ts",
            "@external(\"env\", \"chip_analog_read\") declare function read(pin: i32): i32;
             let level = 0;
             export function main(): void { while (true) { level = read(3); } }",
        ),
    ]);
    let rule = "changes(pin(2)) twice within 10ms";
    assert!(folder.text(&["check", "main.c", "--never", rule], 1).contains("twice in 9 ms"));
    let said = folder.text(&["check", "main.ts", "--never", "level > 4000 for 1s"], 1);
    assert!(said.contains("`level` is 4001"), "{said}");
}

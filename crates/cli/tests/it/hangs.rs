//! Loops that never end, beside those that do and those that are meant not to.

use serde_json::Value;

use crate::findings::values;
use crate::support::Folder;

const SHARED: &str = "volatile bool flag; volatile unsigned n; byte next[] = {2, 9, 4, 9, 0};
void set() { flag = true; } void count() { n++; } void wait() { while (!flag) {} }";

/// The hangs of a program, whatever else is found.
fn hangs_in(folder: &Folder, arguments: &[&str]) -> Vec<Value> {
    let output = folder.whatif(&["check", "--json"]).args(arguments).output().unwrap();
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    let findings = report["findings"].as_array().unwrap();
    findings.iter().filter(|it| it["kind"] == "hang").cloned().collect()
}

/// The line and the message of each hang, where `body` is line 5.
fn hangs(body: &str, arguments: &[&str]) -> Vec<String> {
    let setup = "void setup() { pinMode(7, OUTPUT); }";
    let folder = Folder::with_sketch(&format!("{SHARED}\n{setup}\nvoid loop() {{\n{body}\n}}\n"));
    let bounds = ["Sketch.ino", "--loops", "1", "--max-instructions", "50000", "--max-inputs", "6"];
    let found = hangs_in(&folder, &[&bounds, arguments].concat());
    let said =
        |it: &Value| format!("{} {}", it["location"]["line"], it["message"].as_str().unwrap());
    found.iter().map(said).collect()
}

#[test]
fn a_stale_reading_names_its_variable_its_input_and_the_pin_left_on() {
    let sketch = |again: &str| {
        Folder::with_sketch(&format!(
            "void setup() {{ pinMode(7, OUTPUT); }}
             void loop() {{
               int dryness = analogRead(A0);
               while (dryness > 600) {{
                 digitalWrite(7, HIGH);
                 delay(250); {again}
               }}
               digitalWrite(7, LOW);
             }}"
        ))
    };
    let report = sketch("").json(&["check", "Sketch.ino"], 1);
    let hang = &report["findings"][0];
    let message = "this loop never ends: `dryness` is 601 and never changes; pin 7 stays HIGH";
    assert_eq!((&hang["message"], &hang["location"]["line"]), (&message.into(), &4.into()));
    assert_eq!((values(hang), &report["exhaustive"]), (vec![601], &true.into()));
    let twin = sketch("dryness = analogRead(A0);");
    assert_eq!(twin.json(&["check", "Sketch.ino"], 0)["exhaustive"], true);
    twin.json(&["check", "Sketch.ino", "--domain", "analogRead(A0)=700..800"], 0);
}

#[test]
fn a_state_need_not_repeat() {
    for (body, reason) in [
        ("for (byte i = 0; i < 300; i++) n++;", "`i`, of type byte, never gets"),
        ("for (unsigned i = 9; i >= 0; i--) Serial.println(i);", "`i`, of type unsigned int"),
        ("for (int i = 0; i < 10; n++) Serial.print(\"again\");", "`i` is 0 and never changes"),
        ("for (int i = 0; i < 3; i++) for (int j = 0; j < 3; n++) {}", "`j` is 0"),
        ("for (unsigned i = 1; i != 10; i += 2) n++;", "`i`"),
        ("for (float x = 0; x != 1.0; x += 0.1) delay(1);", "`x`, of type float"),
        ("int i = 0; while (i < 10) { n++; if (++i > 5) i = 0; }", "`i`"),
        ("byte at = 0; while (at != 3) { at = next[at]; delay(1); }", "`at`"),
        ("byte at = 0; while (at != 3) { at = (at * 5 + 2) % 64; delay(1); }", "`at`"),
        ("int v = analogRead(A0); while (v > 9) n += digitalRead(2);", "`v` is 10"),
        ("int v = analogRead(A0); while (v > 9) Serial.print(String(millis()) + \"!\");", "`v`"),
        ("int v = digitalRead(2); while (true) if (v || digitalRead(3) > 1) break;", "`v` is 0"),
        ("char t[20]; for (int i = 0; i < 3;) sprintf(t, \"%lu\", millis());", "`i` is 0"),
        ("while (digitalRead(2) || !flag) {}", "`flag` is false"),
        ("while (analogRead(A0) < 2000) {}", "`analogRead(A0) < 2000` stays true"),
    ] {
        let found = hangs(body, &[]);
        let is_it = |it: &String| it.starts_with("5 ") && it.contains(reason);
        assert!(found.len() == 1 && is_it(&found[0]), "{body}: {found:?}");
    }
}

#[test]
fn only_a_handler_that_can_run_and_sets_the_flag_ends_a_wait() {
    let waiting = |before: &str| hangs(&format!("{before} wait();"), &["--interrupts", "0"]);
    let stuck = "2 this loop never ends: `flag` is false and never changes";
    assert_eq!(waiting(""), [stuck]);
    assert_eq!(waiting("attachInterrupt(0, count, RISING);"), [stuck]);
    assert_eq!(waiting("attachInterrupt(0, set, RISING);"), [""; 0]);
    assert_eq!(
        waiting("attachInterrupt(0, set, RISING); noInterrupts();"),
        [format!("{stuck}; interrupts are off, so no handler can run")]
    );
    assert_eq!(
        hangs(
            "attachInterrupt(0, set, RISING); attachInterrupt(1, wait, RISING);",
            &["--interrupts", "1"]
        ),
        [format!("{stuck}; no other handler can run within this one")]
    );
}

#[test]
fn long_loops_waits_and_deliberate_halts_are_no_hangs() {
    for body in [
        "for (long i = 0; i < 2000000000; i++) n = i;",
        "for (byte i = 1; i != 0; i += 3) n = i;",
        "if (digitalRead(2)) while (1); if (digitalRead(3)) exit(0); for (;;) delay(1);",
        "do { n = 1; } while (1);",
        "char t[3] = {}; while (t[0] != 'y') Serial.readString().toCharArray(t, 3);",
        "String text; while (strcmp(text.c_str(), \"y\")) text = Serial.readString();",
        "while (!Serial) {} while (Serial) delay(1);",
        "int tries = 0; while (!flag) if (++tries > 3) while (true) delay(1);",
        "unsigned long start = millis(); while (millis() - start < 100) {}",
        "attachInterrupt(0, count, RISING); while (n < 50) {}",
        "String text; while (text.length() < 5) text += (char)Serial.read();",
        "for (;;) { if (flag) return; digitalWrite(7, digitalRead(2)); }",
    ] {
        assert_eq!(hangs(body, &["--interrupts", "0"]), [""; 0], "{body}");
    }
}

#[test]
fn a_c_program_may_have_a_main_loop() {
    let program = |body: &str| {
        let source = format!("#include <whatif.h>\nint running = 1;\nint main() {{ {body} }}");
        hangs_in(&Folder::with(&[("main.c", &source)]), &["main.c"]).len()
    };
    assert_eq!(program("while (running) chip_digital_write(2, chip_digital_read(3));"), 0);
    assert_eq!(program("int v = chip_analog_read(3); while (v > 9) chip_delay(1);"), 1);
}

#[test]
fn a_hang_in_a_library_is_reported_at_the_call() {
    let folder = Folder::with_sketch(
        "#include <Motor.h>\nvoid setup() {}\nvoid loop() {\nturn(analogRead(A0));\n}\n",
    );
    std::fs::create_dir_all(folder.path("libraries/Motor")).unwrap();
    let library = "inline void turn(int steps) { while (steps > 1000) delay(1); }";
    std::fs::write(folder.path("libraries/Motor/Motor.h"), library).unwrap();
    let [hang] = &hangs_in(&folder, &["Sketch.ino"])[..] else { panic!("not one hang") };
    assert_eq!((values(hang), &hang["location"]["line"]), (vec![1001], &4.into()));
    assert_eq!(hang["message"], "this call never returns, since a loop in `turn` never ends");
}

#[test]
fn assemblyscript_hangs_too() {
    let source = "@external(\"env\", \"chip_analog_read\") declare function read(pin: i32): i32;
                  export function main(): void {
                    while (true) {
                      let level = read(3), rounds = 0;
                      while (level > 600) rounds++;
                    }
                  }";
    let found = hangs_in(&Folder::with(&[("main.ts", source)]), &["main.ts"]);
    let [hang] = &found[..] else { panic!("{found:?}") };
    assert_eq!(hang["message"], "this loop never ends: `level` is 601 and never changes");
}

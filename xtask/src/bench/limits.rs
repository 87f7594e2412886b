//! Searches that cannot finish must still keep to their time-out and their memory.

use std::fs;

use anyhow::{Result, ensure};

use super::{Bench, cost_of};

const TIMEOUT: f64 = 10.0;
/// A search states a limit of 1 GiB, and the whole process may take a fifth more.
const MOST_MEGABYTES: f64 = 1.2 * (1 << 30) as f64 / 1e6;
const MOST_LINES: usize = 200;

/// A name, the body of `loop`, and the search to run on it.
const SEARCHES: [(&str, &str, &[&str]); 4] = [
    (
        "TimedSteps",
        "unsigned long since = 0;
         for (int left = analogRead(A0); left > 0;) {
           unsigned long now = micros();
           if (now - since >= 2000) { since = now; digitalWrite(8, --left & 1); }
         }",
        &["explore", "--no-fold", "--loops", "1"],
    ),
    ("Polling", "while (digitalRead(2)) delay(10);", &["explore", "--no-fold", "--loops", "1"]),
    (
        "Wide",
        "if (analogRead(A0) > 9) digitalWrite(3, HIGH);",
        &["explore", "--no-fold", "--loops", "40"],
    ),
    (
        "Blinking",
        "static unsigned long since; static bool isLit;
         unsigned long now = millis();
         if (now - since >= 1000) { since = now; isLit = !isLit; digitalWrite(13, isLit); }",
        // A warning that counts as a fault keeps it from being folded.
        &["check", "--loops", "40", "--deny", "double_read"],
    ),
];

pub fn run(bench: &Bench) -> Result<()> {
    for (name, body, search) in SEARCHES {
        let sketch = bench.scratch.join(name).join(name).with_extension("ino");
        fs::create_dir_all(bench.scratch.join(name))?;
        fs::write(&sketch, format!("void setup() {{}}\nvoid loop() {{\n{body}\n}}\n"))?;
        for format in [None, Some("--json")] {
            let mut whatif = bench.whatif()?;
            whatif.args(search).arg(&sketch).args(["--timeout", &TIMEOUT.to_string()]).args(format);
            let (cost, printed) = cost_of(&mut whatif)?;
            let start = String::from_utf8_lossy(&printed[..printed.len().min(1 << 16)]);
            let is_incomplete =
                start.contains("Incomplete") || start.contains(r#""complete":false"#);
            ensure!(is_incomplete, "the search of {name} should have met a limit");
            let lines = printed.iter().filter(|&&byte| byte == b'\n').count();
            bench.target(
                format!("{name}, {} {}", search[0], format.unwrap_or_default()).trim_end(),
                format!("{:.1} s, {:.0} MB, {lines} lines", cost.seconds, cost.megabytes),
                format!("{} s, {MOST_MEGABYTES:.0} MB, {MOST_LINES} lines", TIMEOUT + 1.0),
                cost.seconds <= TIMEOUT + 1.0
                    && cost.megabytes <= MOST_MEGABYTES
                    && lines <= MOST_LINES,
            );
        }
    }
    Ok(())
}

//! What the checks for C and C++ cost, beside a whatif that has none.

use std::fs;
use std::process::Command;

use anyhow::{Result, ensure};

use super::{Bench, cost_of};
use crate::shell::command;

const RUNS: usize = 7;

/// Arrays of every kind, signed arithmetic and text, with a reading that forks.
const LOGGER: &str = r#"
struct Log { int readings[8]; int next; } history;
int median() {
  int sorted[8];
  for (int i = 0; i < 8; i++) sorted[i] = history.readings[i];
  for (int i = 1; i < 8; i++)
    for (int j = i; j > 0 && sorted[j - 1] > sorted[j]; j--) {
      int held = sorted[j];
      sorted[j] = sorted[j - 1], sorted[j - 1] = held;
    }
  return sorted[4];
}
void setup() { pinMode(9, OUTPUT); }
void loop() {
  int level = 10;
  if (analogRead(A0) > 500) level = 50 + history.next;
  history.readings[history.next] = level;
  history.next = (history.next + 1) % 8;
  char text[16];
  itoa(median() * 3, text, 10);
  digitalWrite(9, text[2] != 0);
}"#;

/// A filter over readings, whose every sum and index depends on input.
const METER: &str = r#"
const byte CURVE[8] = {0, 4, 12, 30, 60, 110, 170, 255};
long presses;
void setup() { pinMode(9, OUTPUT); }
void loop() {
  int reading = analogRead(A0);
  if (digitalRead(2)) presses = presses * 2 + 1; else presses = presses * 2;
  analogWrite(9, CURVE[reading / 128]);
  Serial.println(int(reading * 0.48) + presses % 100);
}"#;

/// A sketch, a command with its bound, and how many times as long it may take.
const WORK: [(&str, &str, [&str; 3], f64); 6] = [
    ("Logger", LOGGER, ["check", "--loops", "40"], 2.0),
    ("Meter", METER, ["check", "--loops", "14"], 2.0),
    ("Logger", LOGGER, ["explore", "--loops", "12"], 1.1),
    ("Meter", METER, ["explore", "--loops", "14"], 1.1),
    ("Logger", LOGGER, ["run", "--loops", "200000"], 1.1),
    ("Lock", include_str!("../../../examples/bugs/Lock.ino"), ["check", "--loops", "2000"], 2.0),
];

pub fn run(bench: &Bench) -> Result<()> {
    let Some(peer) = bench.peer("unchecked") else { return Ok(()) };
    for (name, source, [verb, bound, count], most) in WORK {
        let sketch = bench.scratch.join(name).join(name).with_extension("ino");
        fs::create_dir_all(bench.scratch.join(name))?;
        fs::write(&sketch, source)?;
        let mut commands = [bench.whatif()?, command(peer)];
        for whatif in &mut commands {
            whatif.arg(verb).arg(&sketch).args([bound, count]);
            whatif.args((verb == "explore").then_some("--summary"));
        }
        let [own, other] = quickest_in_turn(&mut commands)?;
        bench.target(
            &format!("{name}, {verb}"),
            format!("{own:.2} s, {:.2} times the peer's", own / other),
            most,
            own <= most * other,
        );
    }
    Ok(())
}

/// The least processor time of each. They take turns, so that a busy moment hits both.
fn quickest_in_turn(commands: &mut [Command; 2]) -> Result<[f64; 2]> {
    let mut least = [f64::MAX; 2];
    for _ in 0..RUNS {
        for (whatif, least) in commands.iter_mut().zip(&mut least) {
            let (cost, printed) = cost_of(whatif)?;
            ensure!(
                !String::from_utf8_lossy(&printed).contains("Incomplete"),
                "a search did not finish"
            );
            *least = least.min(cost.processor_seconds);
        }
    }
    Ok(least)
}

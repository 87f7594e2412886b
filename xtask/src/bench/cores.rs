//! How much faster a long `check` or `reach` is on two cores than on one.

use std::fs;

use anyhow::{Result, ensure};

use super::{Bench, cost_of};

/// No two runs come to the same state, and no proof can rule its last line out.
const SKETCH: &str = "#include <assert.h>
unsigned hash = 1;
void setup() { pinMode(9, OUTPUT); }
void loop() {
  if (analogRead(A0) > 500) hash = hash * 31 + 7; else hash = hash * 17 + 3;
  for (int i = 0; i < 8; i++) hash ^= hash >> (i + 3);
  analogWrite(9, hash & 0xff);
  assert(hash != 0x12345678);
}";

pub fn run(bench: &Bench) -> Result<()> {
    let sketch = bench.scratch.join("Hash/Hash.ino");
    fs::create_dir_all(bench.scratch.join("Hash"))?;
    fs::write(&sketch, SKETCH)?;
    for question in [&["check"][..], &["reach", "--if", "hash == 0x12345678"]] {
        let on = |threads: &str| {
            let mut whatif = bench.whatif()?;
            whatif
                .args(question)
                .arg(&sketch)
                .args(["--loops", "16", "--solver", "none", "--json"]);
            let mut costs = Vec::new();
            for _ in 0..3 {
                costs.push(cost_of(whatif.env("WHATIF_THREADS", threads))?);
            }
            costs.sort_by(|one, other| one.0.seconds.total_cmp(&other.0.seconds));
            anyhow::Ok(costs.swap_remove(1))
        };
        let ((one, first), (two, second)) = (on("1")?, on("2")?);
        ensure!(first == second, "the answers differ");
        ensure!(
            String::from_utf8_lossy(&first).contains(r#""complete":true"#),
            "the search did not finish"
        );
        let (alone, gain) = (one.seconds, one.seconds / two.seconds);
        bench.target(
            question[0],
            format!("{alone:.1} s on one core, {gain:.2} times faster on two"),
            1.6,
            gain >= 1.6,
        );
    }
    Ok(())
}

//! How much faster a long `check` or `reach` is on two cores than on one.

use std::fs;

use anyhow::{Result, ensure};

use super::{Bench, cost_of};

const PAIRS: usize = 5;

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
        let mut whatif = bench.whatif()?;
        whatif.args(question).arg(&sketch).args(["--loops", "16", "--solver", "none", "--json"]);
        // A machine's speed drifts, so each run is compared only with the one beside it.
        let mut pairs = Vec::new();
        for _ in 0..PAIRS {
            let (one, first) = cost_of(whatif.env("WHATIF_THREADS", "1"))?;
            let (two, second) = cost_of(whatif.env("WHATIF_THREADS", "2"))?;
            ensure!(first == second, "the answers differ");
            ensure!(
                String::from_utf8_lossy(&first).contains(r#""complete":true"#),
                "the search did not finish"
            );
            pairs.push((one.seconds / two.seconds, one, two));
        }
        pairs.sort_by(|one, other| one.0.total_cmp(&other.0));
        let (least, (gain, one, two), most) = (pairs[0].0, &pairs[PAIRS / 2], pairs[PAIRS - 1].0);
        let measured = format!(
            "{:.1} s on one core, {gain:.2} times faster on two ({least:.2} to {most:.2}), with {:.2} cores busy",
            one.seconds,
            two.processor_seconds / two.seconds
        );
        bench.target(question[0], measured, 1.6, *gain >= 1.6);
    }
    Ok(())
}

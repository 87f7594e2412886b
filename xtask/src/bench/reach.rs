//! A directed search, beside listing every path to the same depth.

use anyhow::{Result, ensure};

use super::{Bench, median_seconds};

const LOCK: &str = "examples/bugs/Lock.ino";

pub fn run(bench: &Bench) -> Result<()> {
    let (time, said) = median_seconds(bench.whatif()?.args(["reach", LOCK, "Lock.ino:18"]), 5)?;
    ensure!(said.contains("after 12 inputs"), "the lock stayed shut: {said}");
    bench.target("The lock of twelve readings", format!("{:.0} ms", time * 1e3), "1 s", time < 1.0);
    let all = ["explore", LOCK, "--max-inputs", "12", "--summary"];
    let (listing, _) = median_seconds(bench.whatif()?.args(all), 5)?;
    println!("  listing every path of 12 inputs takes {:.0} times as long", listing / time);
    Ok(())
}

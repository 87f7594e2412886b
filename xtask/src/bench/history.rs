//! Going back, and the memory that a history takes.

use anyhow::{Result, anyhow};

use super::Bench;
use crate::shell::{Run, command};

const MOST_MILLISECONDS: f64 = 20.0;
const MOST_MEGABYTES: f64 = 100.0;

pub fn run(bench: &Bench) -> Result<()> {
    let example = bench.example("whatif-client", "history")?;
    let figures = |what: &str, size: u64| -> Result<Vec<f64>> {
        let printed = command(&example).args([what, &size.to_string()]).read()?;
        Ok(printed.split_whitespace().map(str::parse).collect::<Result<_, _>>()?)
    };

    let [instruction, line] = exactly(figures("back", 100_000_000)?)?;
    for (unit, time) in [("instruction", instruction), ("line", line)] {
        let what = format!("One {unit} back, 100 million instructions in, slowest of 12");
        let wanted = format!("{MOST_MILLISECONDS} ms");
        bench.target(&what, format!("{time:.1} ms"), wanted, time <= MOST_MILLISECONDS);
    }

    let [small, recording, view, back] = exactly(figures("inputs", 1_000_000)?)?;
    let wanted = format!("{MOST_MEGABYTES} MB");
    bench.target(
        "A million inputs, whole process",
        format!("{small:.0} MB"),
        wanted,
        small < MOST_MEGABYTES,
    );
    println!(
        "  recorded in {recording:.0} ms; the tree's view {view:.1} ms; a step back {back:.1} ms"
    );
    let [large, longer, view, back] = exactly(figures("inputs", 10_000_000)?)?;
    let measured = format!("{large:.0} MB, {:.1} times as much", large / small);
    bench.target("Ten million inputs", measured, "10 times", large <= 10.0 * small);
    println!(
        "  recorded in {longer:.0} ms; the tree's view {view:.1} ms; a step back {back:.1} ms"
    );

    for instructions in [200_000_000, 2_000_000_000] {
        let [process, used, budget] = exactly(figures("checkpoints", instructions)?)?;
        let what = format!(
            "Checkpoints after {} million instructions that keep changing 1 MiB",
            instructions / 1_000_000
        );
        let measured = format!("{used:.0} MB, in a process of {process:.0} MB");
        bench.target(
            &what,
            measured,
            format!("{budget:.0} MB"),
            used <= budget && process < 1.5 * budget,
        );
    }
    Ok(())
}

fn exactly<const N: usize>(figures: Vec<f64>) -> Result<[f64; N]> {
    figures.try_into().map_err(|figures| anyhow!("expected {N} figures, but got {figures:?}"))
}

//! The explorer, as a whole process, beside the paper's engine.

use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::{Bench, Cost, cost_of, median_seconds};
use crate::shell::command;

/// A program, its `--max-inputs`, and its paths.
const PROGRAMS: [(&str, u32, u64); 12] = [
    ("knock", 1, 2),
    ("touch-lamp", 1, 2),
    ("switch", 1, 5),
    ("keyboard", 1, 5),
    ("love-o-meter", 1, 4),
    ("fade", 1, 3),
    ("crystal-ball", 9, 11),
    ("knock-lock", 9, 13),
    ("zoetrope", 9, 16),
    ("gesture-robot", 9, 31),
    ("breakout", 259, 3),
    ("thermostat", 9, 3),
];

/// Adds up its readings, and asks after each whether the sum has overflowed.
const LONG_PATH: &str = r#"(module (import "env" "chip_analog_read" (func $read (param i32) (result i32)))
  (func (export "main") (local $sum i32)
    (loop (br_if 0 (i32.ge_s (local.tee $sum (i32.add (local.get $sum) (call $read (i32.const 0)))) (i32.const 0))))))"#;

pub fn run(bench: &Bench) -> Result<()> {
    against_reference(bench)?;

    let seconds = measure(bench, &bench.assemblyscript("calibrated-fade")?, 8, 150, 5)?.seconds;
    bench.target("calibrated-fade, 150 paths", format!("{seconds:.3} s"), "3 s", seconds <= 3.0);

    let knock = bench.assemblyscript("knock")?;
    let (small, large) =
        (measure(bench, &knock, 13, 1 << 13, 5)?, measure(bench, &knock, 16, 1 << 16, 5)?);
    let cores = large.processor_seconds / large.seconds;
    bench.target(
        "knock, 65,536 paths",
        format!("{:.3} s, {cores:.1} cores busy", large.seconds),
        "2 s",
        large.seconds <= 2.0,
    );
    bench.target(
        "  memory",
        format!("{:.0} MB", large.megabytes),
        "300 MB",
        large.megabytes <= 300.0,
    );
    let million = measure(bench, &knock, 20, 1 << 20, 3)?;
    let (times, megabytes) = (million.seconds / large.seconds, million.megabytes);
    bench.target(
        "  1,048,576 paths",
        format!("{:.1} s, {times:.1} times as long, {megabytes:.0} MB", million.seconds),
        "24 times, 1,074 MB",
        times <= 24.0 && megabytes < 1074.0,
    );
    let growth = large.seconds / small.seconds;
    bench.target(
        "  time for 8 times the paths",
        format!("{growth:.1} times"),
        "about 8",
        growth <= 12.0,
    );

    let long = bench.scratch.join("long-path.wat");
    fs::write(&long, LONG_PATH)?;
    let [short, long, longer] = [1_000, 10_000, 100_000]
        .map(|reads| measure(bench, &long, reads, 1, 9).map(|cost| cost.seconds * 1e3));
    let (short, long, longer) = (short?, long?, longer?);
    let figures = format!("{short:.1}, {long:.1} and {longer:.1} ms");
    bench.target(
        "one path of 1,000, 10,000 and 100,000 reads",
        figures,
        "about 10 times each",
        long / short <= 15.0 && longer / long <= 15.0,
    );
    Ok(())
}

fn against_reference(bench: &Bench) -> Result<()> {
    let reference = bench.peer("reference");
    let mut ratios = Vec::new();
    for (name, inputs, paths) in PROGRAMS {
        let wasm = bench.assemblyscript(name)?;
        let ours = measure(bench, &wasm, inputs, paths, 21)?.seconds;
        print!("{name}: {:.1} ms", ours * 1e3);
        if let Some(reference) = reference {
            let mut theirs = command(reference);
            theirs.arg(&wasm).args([
                "--no-debug",
                "--mode",
                "concolic",
                "--max-instructions",
                "-1",
                "--max-symbolic-variables",
            ]);
            theirs.arg(inputs.to_string());
            // It sometimes crashes, and only runs that end well are counted.
            let mut times: Vec<f64> = (0..10)
                .filter_map(|_| median_seconds(&mut theirs, 1).ok())
                .map(|run| run.0)
                .take(3)
                .collect();
            times.sort_by(f64::total_cmp);
            let theirs = *times.get(1).context("the reference keeps failing")?;
            print!("; reference {:.0} ms, {:.0} times as long", theirs * 1e3, theirs / ours);
            ratios.push(theirs / ours);
        }
        println!();
    }
    if let Some(least) = ratios.iter().copied().reduce(f64::min) {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        bench.target("geometric mean", format!("{mean:.0} times faster"), "100", mean >= 100.0);
        bench.target("least", format!("{least:.0} times faster"), "30", least >= 30.0);
    }
    Ok(())
}

/// The run with the median time. Large trees are measured with `--summary`.
fn measure(bench: &Bench, program: &Path, inputs: u32, paths: u64, runs: usize) -> Result<Cost> {
    let mut explore = bench.whatif()?;
    explore.arg("explore").arg(program).args(["--json", "--max-inputs", &inputs.to_string()]);
    // Only calibrated-fade may use Z3.
    explore.args(if paths == 150 { &[][..] } else { &["--solver", "none"] });
    explore.args((paths > 1000).then_some("--summary"));
    let mut costs = Vec::new();
    for _ in 0..runs {
        let (cost, printed) = cost_of(&mut explore)?;
        let report: Value = serde_json::from_slice(&printed)?;
        ensure!(
            report["complete"] == true && report["path_count"] == paths,
            "{} gave {} paths",
            program.display(),
            report["path_count"]
        );
        costs.push(cost);
    }
    costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(costs.swap_remove(runs / 2))
}

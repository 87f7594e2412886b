//! How many real sketches fold into a readable tree, and how far a check of them gets.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::Result;
use serde_json::Value;

use super::{Bench, cost_of};
use crate::shell::root;

const MOST_PATHS: u64 = 64;
const MOST_SECONDS: f64 = 10.0;

/// A sketch with its flags.
type Arguments = Vec<String>;

pub fn run(bench: &Bench) -> Result<()> {
    let examples = sketches_in(&root().join(".tools/arduino"))?;
    let examples: Vec<_> = examples.iter().map(|it| vec![it.display().to_string()]).collect();
    trees(bench, "Official examples", &examples, 78)?;
    let Some(list) = bench.peer("projects") else { return Ok(()) };
    let words = |line: &str| line.split('\t').map(str::to_owned).collect();
    let projects: Vec<Arguments> = fs::read_to_string(list)?.lines().map(words).collect();
    trees(bench, "Projects", &projects, (projects.len() * 3).div_ceil(4))?;
    let (mut rounds, mut exhaustive) = (0, 0);
    for project in &projects {
        let (report, _) = answer(bench, &["check"], project)?;
        let has_round = report["notes"].to_string().contains("All runs of up to --loops");
        rounds += usize::from(report["complete"] == true || has_round);
        exhaustive += usize::from(report["exhaustive"] == true);
    }
    let count = projects.len();
    bench.target(
        "  checked for a whole round",
        format!("{rounds} of {count}"),
        "90%",
        rounds * 10 >= count * 9,
    );
    bench.target(
        "  checked for runs of any length",
        format!("{exhaustive} of {count}"),
        "half",
        exhaustive * 2 >= count,
    );
    Ok(())
}

fn trees(bench: &Bench, name: &str, sketches: &[Arguments], least: usize) -> Result<()> {
    let (mut times, mut readable) = (Vec::new(), 0);
    for sketch in sketches {
        bench.whatif()?.arg("explore").args(sketch).args(["--max-instructions", "1"]).output()?;
        let flags = ["explore", "--fold", "--summary", "--loops", "1", "--timeout", "9"];
        let (report, seconds) = answer(bench, &flags, sketch)?;
        let is_small = report["path_count"].as_u64().is_some_and(|count| count <= MOST_PATHS);
        readable += usize::from(report["complete"] == true && is_small && seconds < MOST_SECONDS);
        times.push(if report.is_null() { f64::INFINITY } else { seconds });
    }
    let name = format!("{name} with a complete tree of up to {MOST_PATHS} paths");
    bench.target(&name, format!("{readable} of {}", sketches.len()), least, readable >= least);
    times.sort_by(f64::total_cmp);
    let median = times.get(times.len() / 2).copied().unwrap_or(f64::INFINITY);
    bench.target("  median, with a warm build", format!("{median:.3} s"), "0.2 s", median < 0.2);
    Ok(())
}

/// The report, which is null for a sketch that does not build, and the seconds that it took.
fn answer(bench: &Bench, flags: &[&str], sketch: &Arguments) -> Result<(Value, f64)> {
    let (cost, printed) =
        cost_of(bench.whatif()?.args(flags).args(sketch).arg("--json").stderr(Stdio::null()))?;
    Ok((serde_json::from_slice(&printed).unwrap_or_default(), cost.seconds))
}

fn sketches_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut sketches = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if path.is_dir() && !path.is_symlink() {
            sketches.extend(sketches_in(&path)?);
        } else if path.extension().is_some_and(|it| it == "ino") {
            sketches.push(path);
        }
    }
    Ok(sketches)
}

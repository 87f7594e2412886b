//! A judge for the verdicts of `check` and `reach`, which knows nothing of the explorer.
//!
//! It generates small sketches and runs each many times on the plain VM. Whatever such a run
//! reaches within a verdict's bounds, the verdict must not call unreachable, clean or dead; and
//! every witness must lead where it is said to.
//!
//! `WHATIF_JUDGE_BINARY` names another binary to judge, such as an older release, by its full path.
//! `WHATIF_JUDGE_SEEDS`, as in `7..8`, names the seeds to try.

mod binary;
mod bounds;
mod chance;
mod generator;
mod questions;
mod replay;
#[path = "../../../../../tests/rounds.rs"]
mod rounds;
mod runner;
mod sketch;
mod topics;
mod trial;
mod verdict;

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::ops::Range;

/// The fewest answers of each kind for every full ten sketches, well below what a slow machine gets.
/// A binary that called everything incomplete would never be wrong, and must not pass.
const LEAST_ANSWERS: [(&str, u64); 6] = [
    ("reached", 100),
    ("unreachable", 25),
    ("clean", 15),
    ("faulty", 20),
    ("exhaustive", 15),
    ("dead branch", 3),
];

fn seeds() -> Range<u64> {
    let Ok(text) = env::var("WHATIF_JUDGE_SEEDS") else {
        return 0..rounds::rounds(2 * topics::TOPICS.len() as u64);
    };
    let (first, end) = text.split_once("..").expect("seeds are written as in 7..8");
    first.parse().unwrap()..end.parse().unwrap()
}

#[test]
fn no_concrete_run_contradicts_a_verdict() {
    let mut results = trial::Results::default();
    seeds().for_each(|seed| trial::judge(seed, &mut results));
    let mut counts = BTreeMap::new();
    results.kinds.iter().for_each(|&kind| *counts.entry(kind).or_insert(0) += 1);
    println!("answers: {counts:?}");

    // One fault often spoils several answers about a sketch, and the first of them shows it.
    let mut shown = BTreeSet::new();
    results.failures.retain(|(line, _)| shown.insert(line.clone()));
    results.failures.iter().for_each(|(line, details)| println!("\n=== {line}\n{details}"));
    let lines: Vec<_> = results.failures.iter().map(|(line, _)| line.as_str()).collect();
    assert!(lines.is_empty(), "these answers, shown above, are wrong:\n{}", lines.join("\n"));

    for (kind, least) in LEAST_ANSWERS {
        let (count, least) = (counts.get(kind).unwrap_or(&0), seeds().count() as u64 / 10 * least);
        assert!(*count >= least, "only {count} answers were \"{kind}\", and {least} are needed");
    }
}

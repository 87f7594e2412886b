//! How quickly the page answers under load.

use anyhow::{Context, Result};

use super::Bench;
use crate::shell::{Run, command, root};

const MOST_MILLISECONDS: f64 = 100.0;

pub fn run(bench: &Bench) -> Result<()> {
    let mut node = command("node");
    node.arg(root().join("tests/web/responsiveness.mjs"));
    for line in node.env("WHATIF_BINARY", bench.whatif()?.get_program()).read()?.lines() {
        let (time, what) = line.split_once(' ').context("a line has no figure")?;
        let (time, wanted) = (time.parse::<f64>()?, format!("{MOST_MILLISECONDS} ms"));
        bench.target(what, format!("{time:.0} ms"), wanted, time < MOST_MILLISECONDS);
    }
    Ok(())
}

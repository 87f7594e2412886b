//! From a sketch to its tree, with nothing in the cache and with everything.

use std::fs;

use anyhow::{Result, ensure};
use serde_json::Value;

use super::{Bench, median_seconds};
use crate::shell::{root, tools};

const RUNS: usize = 5;
const MOST_SECONDS: f64 = 2.0;

pub fn run(bench: &Bench) -> Result<()> {
    let official = tools().join("arduino/usr/share/doc/arduino/examples");
    let sketches = [
        ("Knock", official.join("06.Sensors/Knock")),
        ("p11_CrystalBall", official.join("10.StarterKit_BasicKit/p11_CrystalBall")),
        ("Greenhouse", root().join("examples/arduino/Greenhouse")),
    ];
    let cache = bench.scratch.join("sketch-cache");
    for (name, folder) in sketches {
        let mut explore = bench.whatif()?;
        explore.env("WHATIF_CACHE", &cache).arg("explore").arg(folder);
        explore.args(["--loops", "1", "--json"]);
        let mut times = Vec::new();
        for _ in 0..RUNS {
            if cache.exists() {
                fs::remove_dir_all(&cache)?;
            }
            let (seconds, report) = median_seconds(&mut explore, 1)?;
            let is_complete = serde_json::from_str::<Value>(&report)?["complete"] == true;
            ensure!(is_complete, "the tree of {name} is incomplete");
            times.push(seconds);
        }
        times.sort_by(f64::total_cmp);
        let (cold, (warm, _)) = (times[RUNS / 2], median_seconds(&mut explore, RUNS)?);
        let (what, wanted) = (format!("{name}, cold cache"), format!("under {MOST_SECONDS} s"));
        bench.target(&what, format!("{cold:.2} s"), wanted, cold < MOST_SECONDS);
        println!("{name}, warm cache: {:.0} ms", warm * 1000.0);
    }
    Ok(())
}

//! The interpreter, counting exactly, beside wasm3, wasmi and WARDuino.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{Bench, median_seconds};
use crate::shell::{Run, command, find, root};

const RUNS: usize = 5;
const MOST_TIMES_WASM3: f64 = 2.5;

pub fn run(bench: &Bench) -> Result<()> {
    let workloads = [
        ("compute.ts", bench.assemblyscript("compute")?),
        ("filter.c at -O2", clang(bench, "filter", "-O2")?),
        ("packets.c at -O0", clang(bench, "packets", "-O0")?),
    ];
    let wasmi = bench.example("whatif-vm", "wasmi_peer")?;
    let (wasm3, warduino) = (bench.peer("wasm3"), bench.peer("warduino"));
    for (name, wasm) in &workloads {
        let (ours, printed) = median_seconds(bench.whatif()?.arg("run").arg(wasm), RUNS)?;

        println!("{name}: whatif {ours:.3} s");
        let compare = |peer: &str, theirs: f64| {
            println!("  {peer} {theirs:.3} s: whatif takes {:.3} times as long", ours / theirs);
            ours / theirs
        };
        let (seconds, theirs) = median_seconds(command(&wasmi).arg(wasm), RUNS)?;
        ensure!(printed == theirs, "on {name}, whatif printed {printed:?} but wasmi {theirs:?}");
        compare("wasmi", seconds);
        if let Some(warduino) = warduino {
            compare(
                "WARDuino",
                median_seconds(command(warduino).arg(wasm).args(["--no-debug", "--no-socket"]), 1)?
                    .0,
            );
        }
        if let Some(wasm3) = wasm3 {
            let ratio = compare(
                "wasm3",
                median_seconds(
                    command(wasm3).args(["--func", "main"]).arg(for_wasm3(wasm)?),
                    RUNS,
                )?
                .0,
            );
            bench.target(
                "  against wasm3",
                format!("{ratio:.2}"),
                format!("at most {MOST_TIMES_WASM3}"),
                ratio <= MOST_TIMES_WASM3,
            );
        }
    }
    Ok(())
}

fn clang(bench: &Bench, name: &str, optimisation: &str) -> Result<PathBuf> {
    let wasm = bench.scratch.join(name).with_extension("wasm");
    let mut clang = command("clang-19");
    // Or clang would run the wasm-opt that comes with asc.
    clang.env(
        "PATH",
        find("clang-19").as_deref().and_then(Path::parent).context("run `cargo xtask setup`")?,
    );
    clang.args(["--target=wasm32", "-mcpu=mvp", "-nostdlib", "-fno-builtin", optimisation]);
    clang.args(["-Wl,--no-entry", "-Wl,-z,stack-size=4096", "-Wl,--strip-all", "-o"]).arg(&wasm);
    clang.arg(root().join("xtask/workloads").join(name).with_extension("c")).run()?;
    Ok(wasm)
}

/// wasm3 has no `env.print_int`, so the import is renamed to the one it has for the spec scripts.
fn for_wasm3(wasm: &Path) -> Result<PathBuf> {
    const OURS: &[u8] = b"\x03env\x09print_int";
    const THEIRS: &[u8] = b"\x08spectest\x09print_i32";
    let mut bytes = fs::read(wasm)?;
    let at = bytes
        .windows(OURS.len())
        .position(|window| window == OURS)
        .context("the workload prints nothing")?;
    // It is the only import, so the count and then the section's one-byte size lie just before it.
    bytes[at - 2] += (THEIRS.len() - OURS.len()) as u8;
    bytes.splice(at..at + OURS.len(), THEIRS.iter().copied());
    let renamed = wasm.with_extension("wasm3.wasm");
    fs::write(&renamed, bytes)?;
    Ok(renamed)
}

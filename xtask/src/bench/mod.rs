//! Benchmarks. Each prints its figures, and says of every target whether it was met.

mod checks;
mod cores;
mod explore;
mod firmware;
mod folding;
mod history;
mod interpreter;
mod limits;
mod page;
mod reach;
mod rebuild;
mod sketch;

use std::cell::{Cell, OnceCell};
use std::fmt::Display;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use wait4::Wait4;

use crate::shell::{Run, cargo, command, root, target};

type Benchmark = fn(&Bench) -> Result<()>;

const BENCHMARKS: &[(&str, Benchmark)] = &[
    ("history", history::run),
    ("checks", checks::run),
    ("cores", cores::run),
    ("explore", explore::run),
    ("firmware", firmware::run),
    ("folding", folding::run),
    ("interpreter", interpreter::run),
    ("limits", limits::run),
    ("page", page::run),
    ("reach", reach::run),
    ("rebuild", rebuild::run),
    ("sketch", sketch::run),
];

#[derive(clap::Args)]
pub struct Arguments {
    /// Which to run [default: all]
    names: Vec<String>,
    /// A peer's binary: wasm3, warduino, reference (WARDuino's concolic engine), or unchecked (a
    /// whatif that looks only for traps, such as the first release). `projects` is a file with a
    /// sketch and its flags on each line, with tabs between them
    #[arg(long = "peer", value_name = "NAME=PATH", value_parser = parse_peer)]
    peers: Vec<(String, PathBuf)>,
}

fn parse_peer(text: &str) -> Result<(String, PathBuf)> {
    let (name, path) = text.split_once('=').context("write it as NAME=PATH")?;
    Ok((name.to_owned(), dunce::canonicalize(path).with_context(|| format!("cannot find {path}"))?))
}

pub fn run(Arguments { names, peers }: Arguments) -> Result<()> {
    let known: Vec<&str> = BENCHMARKS.iter().map(|&(name, _)| name).collect();
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!("there is no benchmark `{unknown}`; choose from {}", known.join(", "));
    }
    let bench = Bench {
        peers,
        scratch: target().join("bench"),
        binary: OnceCell::new(),
        missed: Cell::new(0),
    };
    fs::create_dir_all(&bench.scratch)?;
    for (name, benchmark) in
        BENCHMARKS.iter().filter(|(name, _)| names.is_empty() || names.iter().any(|n| n == name))
    {
        println!("\n## {name}\n");
        benchmark(&bench)?;
    }
    ensure!(bench.missed.get() == 0, "{} targets were missed", bench.missed.get());
    Ok(())
}

/// What benchmarks share.
pub struct Bench {
    peers: Vec<(String, PathBuf)>,
    /// A folder for files that a benchmark makes.
    pub scratch: PathBuf,
    binary: OnceCell<PathBuf>,
    missed: Cell<u32>,
}

impl Bench {
    /// A command for the release binary, which is built on first use.
    pub fn whatif(&self) -> Result<Command> {
        if self.binary.get().is_none() {
            cargo()
                .args(["build", "--quiet", "--release", "--package", "whatif-debugger"])
                .run()?;
        }
        Ok(command(self.binary.get_or_init(|| target().join("release/whatif"))))
    }

    /// Builds a crate's example for release, and returns its path.
    pub fn example(&self, package: &str, name: &str) -> Result<PathBuf> {
        cargo()
            .args(["build", "--quiet", "--release", "--package", package, "--example", name])
            .run()?;
        Ok(target().join("release/examples").join(name))
    }

    /// A peer's binary. Where it was not given, says that it is not measured.
    pub fn peer(&self, name: &str) -> Option<&Path> {
        let path =
            self.peers.iter().find(|(other, _)| other == name).map(|(_, path)| path.as_path());
        if path.is_none() {
            println!("{name}: not measured; pass --peer {name}=PATH");
        }
        path
    }

    /// Builds one of `examples/assemblyscript` as WebAssembly 1.0, which every peer reads.
    pub fn assemblyscript(&self, name: &str) -> Result<PathBuf> {
        command("node")
            .arg(root().join("tests/referee/build.mjs"))
            .arg(&self.scratch)
            .arg(name)
            .run()?;
        Ok(self.scratch.join(name).with_extension("wasm"))
    }

    /// Prints a figure beside its target. A miss fails the run, after all has been measured.
    pub fn target(&self, what: &str, measured: impl Display, wanted: impl Display, is_met: bool) {
        println!("{what}: {measured} (target {wanted}: {})", if is_met { "met" } else { "MISSED" });
        self.missed.set(self.missed.get() + u32::from(!is_met));
    }
}

/// The median wall time of a whole process in seconds, and what it printed last.
pub fn median_seconds(command: &mut Command, runs: usize) -> Result<(f64, String)> {
    let mut times = Vec::new();
    let mut printed = String::new();
    for _ in 0..runs {
        let start = Instant::now();
        printed = command.stdin(Stdio::null()).read()?;
        times.push(start.elapsed().as_secs_f64());
    }
    times.sort_by(f64::total_cmp);
    Ok((*times.get(runs / 2).context("nothing was run")?, printed))
}

/// What one run of a whole process took.
pub struct Cost {
    pub seconds: f64,
    pub processor_seconds: f64,
    pub megabytes: f64,
}

/// Runs a process, and gives its cost and what it printed.
pub fn cost_of(command: &mut Command) -> Result<(Cost, Vec<u8>)> {
    let (start, mut printed) = (Instant::now(), Vec::new());
    let mut child = command.stdout(Stdio::piped()).spawn()?;
    child.stdout.take().context("no output")?.read_to_end(&mut printed)?;
    let usage = child.wait4()?.rusage;
    let cost = Cost {
        seconds: start.elapsed().as_secs_f64(),
        processor_seconds: (usage.utime + usage.stime).as_secs_f64(),
        megabytes: usage.maxrss as f64 / 1e6,
    };
    Ok((cost, printed))
}

//! Measures going back and the size of a history. `cargo xtask bench history` runs it.
//!
//! Each measurement has a process to itself, and prints its figures on one line.

use std::time::Instant;

use whatif_client::{Debugger, Direction, Motion, Options, Result, Window};
use whatif_program::Program;

/// Computes for ever, and keeps changing all of its memory.
const BUSY: &str = r#"(module (memory PAGES)
  (func (export "main") (local $at i32) (local $hash i32)
    (loop $again
      (local.set $hash (i32.add (i32.mul (local.get $hash) (i32.const 31)) (i32.const 7)))
      (i32.store (local.get $at) (local.get $hash))
      (local.set $at (i32.rem_u (i32.add (local.get $at) (i32.const 68))
                                (i32.const LAST)))
      (br $again))))"#;

/// Reads flat out: four instructions for each input.
const READER: &str = r#"(module (import "env" "random_int" (func $read (result i32))) (memory 1)
  (global $last (mut i32) (i32.const 0))
  (func (export "main") (loop $again (global.set $last (call $read)) nop (br $again))))"#;

fn start(wat: &str, instructions: u64) -> Result<Debugger> {
    let debugger = Debugger::new(Program::from_wat("history.wat", wat)?, Options::default())?;
    debugger.resume(Motion::Instructions(instructions), Direction::Forward)?;
    assert_eq!(debugger.now().instructions(), instructions);
    Ok(debugger)
}

fn busy(pages: u32, instructions: u64) -> Result<Debugger> {
    let last = (pages * 65_536 - 4).to_string();
    start(&BUSY.replace("PAGES", &pages.to_string()).replace("LAST", &last), instructions)
}

fn milliseconds<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let done = work();
    (start.elapsed().as_secs_f64() * 1e3, done)
}

/// The slowest of steps back from places all along the stretch between two checkpoints.
fn slowest_step_back(debugger: &Debugger, motion: Motion) -> Result<f64> {
    let mut slowest: f64 = 0.0;
    for _ in 0..12 {
        let (time, stop) = milliseconds(|| debugger.resume(motion, Direction::Backward));
        slowest = stop.map(|_| slowest.max(time))?;
        debugger.resume(Motion::Instructions(100_003), Direction::Forward)?;
    }
    Ok(slowest)
}

/// Only Linux tells it this way.
fn peak_megabytes() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kibibytes = line.and_then(|line| line.trim_end_matches("kB").trim().parse::<f64>().ok());
    kibibytes.map_or(f64::NAN, |kibibytes| kibibytes * 1024.0 / 1e6)
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let size = arguments.get(1).and_then(|size| size.parse().ok()).unwrap_or(0);
    match arguments.first().map(String::as_str) {
        Some("back") => {
            let debugger = busy(1, size)?;
            let by_instruction = slowest_step_back(&debugger, Motion::Instructions(1))?;
            println!("{by_instruction} {}", slowest_step_back(&debugger, Motion::Step)?);
        }
        Some("inputs") => {
            let (recording, debugger) = milliseconds(|| start(READER, 4 * size));
            let debugger = debugger?;
            assert_eq!(debugger.depth(debugger.now().node()), size);
            let (view, _) = milliseconds(|| debugger.tree(&Window::default()));
            let back = slowest_step_back(&debugger, Motion::Instructions(1))?;
            println!("{} {recording} {view} {back}", peak_megabytes());
        }
        _ => {
            let footprint = busy(16, size)?.footprint();
            let [used, budget] = [footprint.checkpoint_bytes, footprint.checkpoint_budget];
            println!("{} {} {}", peak_megabytes(), used as f64 / 1e6, budget as f64 / 1e6);
        }
    }
    Ok(())
}

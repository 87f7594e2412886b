//! Measures the STM32F405 firmware in emulated instructions, for `cargo xtask bench firmware`.
//!
//! Takes the firmware, a program that reads inputs, and one that only computes. Prints JSON.

mod qemu;

use std::error::Error;
use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use serde_json::json;
use whatif_build::LoadOptions;
use whatif_target::{Device, DeviceError, Run, Target, Transport};

use crate::qemu::Qemu;

const RUN_TIME: Duration = Duration::from_secs(8);

static TO_BOARD: AtomicU64 = AtomicU64::new(0);
static FROM_BOARD: AtomicU64 = AtomicU64::new(0);

struct Counted(TcpStream);

impl Transport for Counted {
    fn open(&mut self) -> Result<(), DeviceError> {
        Ok(self.0.set_nodelay(true)?)
    }

    fn send(&mut self, bytes: &[u8]) -> io::Result<()> {
        TO_BOARD.fetch_add(bytes.len() as u64, Relaxed);
        self.0.write_all(bytes)
    }

    fn receive(&mut self, into: &mut Vec<u8>, wait: Duration) -> io::Result<()> {
        let mut buffer = [0; 1024];
        self.0.set_read_timeout(Some(wait.max(Duration::from_millis(1))))?;
        // A time-out is no failure, and the link notices any other by its silence.
        let length = self.0.read(&mut buffer).unwrap_or(0);
        FROM_BOARD.fetch_add(length as u64, Relaxed);
        into.extend(&buffer[..length]);
        Ok(())
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [firmware, reading, computing] = &paths[..] else {
        return Err("usage: firmware FIRMWARE.elf READING.wasm COMPUTING.wasm".into());
    };
    let load =
        |path| whatif_build::load(path, &LoadOptions::default()).map(|it| Arc::clone(it.module()));
    let mut qemu = Qemu::start(firmware, qemu::TCP, &["-icount", "shift=2"]);
    let target = qemu.target();
    let connect = || -> Result<Device, Box<dyn Error>> {
        let stream = TcpStream::connect(target.trim_start_matches("tcp:"))?;
        Ok(Device::over(Box::new(Counted(stream)), target.parse::<Target>()?)?)
    };
    let mut native =
        || qemu.execute("query-replay", json!({}))["icount"].as_f64().unwrap_or(f64::NAN);
    let mut trace = Vec::new();

    let mut device = connect()?;
    device.upload(&load(computing)?)?;
    let (before, steps) = (native(), 10_000_000);
    device.run(Run::steps(steps))?;
    while device.poll(RUN_TIME, &mut trace)?.stop.is_none() {}
    let computed = (native() - before) / steps as f64;

    // Both measurements start after the program's set-up, and end with a pause.
    device.upload(&load(reading)?)?;
    device.run(Run::steps(10_000))?;
    while device.poll(RUN_TIME, &mut trace)?.stop.is_none() {}
    let (before, began) = (native(), Instant::now());
    trace.clear();
    TO_BOARD.store(0, Relaxed);
    FROM_BOARD.store(0, Relaxed);
    device.run(Run::PLAY)?;
    while began.elapsed() < RUN_TIME {
        device.poll(Duration::from_millis(100), &mut trace)?;
    }
    device.pause()?;
    let middle = device.poll(Duration::ZERO, &mut trace)?.instructions;
    let per_input = |bytes: &AtomicU64| bytes.load(Relaxed) as f64 / trace.len() as f64;
    let (to_board, from_board, between) = (per_input(&TO_BOARD), per_input(&FROM_BOARD), native());

    drop(device);
    std::thread::sleep(RUN_TIME);
    let mut device = connect()?;
    let after = native();
    let end = device.state()?.instructions;
    let figures = json!({
        "computed": computed,
        "traced": (between - before) / (middle - 10_000) as f64,
        "untraced": (after - between) / (end - middle) as f64,
        "inputs": trace.len(),
        "to_board": to_board,
        "from_board": from_board,
    });
    Ok(writeln!(io::stdout(), "{figures}")?)
}

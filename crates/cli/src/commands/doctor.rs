use std::fmt::Display;
use std::io::Write;

use anyhow::Result;
use whatif_build::compile::{StandardLibrary, Toolchain, library_folders};
use whatif_program::text::printable;
use whatif_target::{Device, Info, Target, ports};

use crate::Exit;
use crate::output::Output;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  whatif doctor\n  whatif doctor --target serial:/dev/ttyUSB0")]
pub struct Arguments {
    /// Also greet this board, which pauses its program for a moment
    #[arg(long, value_name = "TARGET")]
    target: Option<Target>,
}

pub fn run(Arguments { target }: Arguments) -> Result<Exit> {
    let mut output = Output::new();
    let mut row =
        |subject: &str, text: String| writeln!(output, "{subject:<22}{}", printable(&text));
    let toolchain = Toolchain::find();
    let clang = toolchain.as_ref().map(|found| format!("{}, {}", found.clang, found.linker));
    row("Sketches, C and C++", or_missing(clang))?;
    if let Some(warning) = toolchain.as_ref().ok().and_then(Toolchain::warning) {
        row("", format!("warning: {warning}"))?;
    }
    if let Ok(tools) = &toolchain {
        let found =
            StandardLibrary::find(tools).map(|it| format!("libc++ in {}", it.headers.display()));
        let advice =
            || format!("only ESP and Pico sketches use libc++; {}", StandardLibrary::advice(tools));
        row("C++ standard library", or_missing(found.ok_or_else(advice)))?;
    }
    row("Arduino libraries", list(library_folders().iter().map(|folder| folder.display())))?;
    let asc = whatif_build::assemblyscript_compiler().map(|path| path.display().to_string());
    row("AssemblyScript", or_missing(asc))?;
    row("Rust", tools(&["cargo"], "install it from https://rustup.rs"))?;
    let solver_hint = "few searches need one; get Z3 with `pip install z3-solver`";
    row("SMT solvers", tools(&["z3", "bitwuzla", "cvc5"], solver_hint))?;
    row("Flashing by probe", tools(&["probe-rs"], "run `cargo install probe-rs-tools --locked`"))?;
    row("Emulated STM32", tools(&["qemu-system-arm"], "install QEMU's ARM system emulator"))?;
    row("Serial ports", list(ports()))?;
    row("UF2 drives", list(super::flash::uf2_drives().iter().map(|drive| drive.display())))?;
    let board = target.map(|target| Device::connect(&target).map(|device| describe(device.info())));
    for (subject, text) in board.iter().flatten().flatten() {
        row(subject, text.clone())?;
    }
    output.flush()?;
    board.transpose()?;
    Ok(Exit::Done)
}

fn or_missing(found: Result<String, impl Display>) -> String {
    found.unwrap_or_else(|reason| format!("missing: {reason}"))
}

fn tools(names: &[&str], hint: &str) -> String {
    let found: Vec<_> = names.iter().filter_map(|name| which::which(name).ok()).collect();
    let paths = list(found.iter().map(|path| path.display()));
    or_missing(if found.is_empty() { Err(hint) } else { Ok(paths) })
}

fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    let texts: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    if texts.is_empty() { "none".into() } else { texts.join(", ") }
}

fn ranges(numbers: impl Iterator<Item = u8>) -> String {
    list(Some(whatif_program::text::pin_ranges(numbers)).filter(|text| !text.is_empty()))
}

fn describe(info: &Info) -> [(&'static str, String); 6] {
    let (pins, limits) = (info.pinout, info.limits);
    let program = match (info.program, info.was_running) {
        (None, _) => "no program",
        (Some(_), true) => "running a program",
        (Some(_), false) => "a program, paused or ended",
    };
    let memory = format!(
        "{} KiB, {} stack slots, {} nested calls, {} bytes of code and data",
        limits.memory_pages * 64,
        limits.stack_slots,
        limits.call_depth,
        info.image_room
    );
    [
        ("Board", format!("{}; {program}", info.board)),
        ("  Memory", memory),
        ("  Pins", ranges(pins.digital.iter())),
        ("  PWM and tones", ranges(pins.pwm.iter())),
        ("  Analog inputs", format!("{} ({} bits)", ranges(pins.analog.iter()), pins.adc_bits)),
        ("  SPI", if pins.has_spi { "yes" } else { "no" }.into()),
    ]
}

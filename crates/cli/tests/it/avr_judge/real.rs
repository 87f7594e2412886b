//! Builds a sketch with avr-gcc and the real core, and runs it on avr8js.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use serde_json::json;

use super::{Behaviour, Board, Round};
use crate::support::{Folder, node};

const ARDUINO: &str = "/usr/share/arduino/hardware/arduino/avr";

fn compiler(board: Board) -> Command {
    let (chip, variant, name) = match board {
        Board::Uno => ("atmega328p", "standard", "UNO"),
        Board::Mega => ("atmega2560", "mega", "MEGA2560"),
    };
    let mut command = Command::new("avr-gcc");
    command.args(["-Os", "-w", "-ffunction-sections", "-fdata-sections", "-DF_CPU=16000000L"]);
    command.args(["-DARDUINO=10819", "-DARDUINO_ARCH_AVR", "-DDECIMAL_DIG=__DECIMAL_DIG__"]);
    command.args([format!("-mmcu={chip}"), format!("-DARDUINO_AVR_{name}")]);
    command.args([format!("-I{ARDUINO}/cores/arduino"), format!("-I{ARDUINO}/variants/{variant}")]);
    command
}

/// The simulator stands in for some functions, so no call of them may be inlined.
const CPP: [&str; 5] =
    ["-std=gnu++11", "-fpermissive", "-fno-exceptions", "-fno-threadsafe-statics", "-fno-inline"];

fn output(command: &mut Command) -> Vec<u8> {
    let output = command.output().expect("gcc-avr is not installed; run `cargo xtask ci`");
    assert!(output.status.success(), "{command:?}\n{}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}

/// The real core as an archive, which is kept between runs.
fn core(board: Board) -> &'static Path {
    static ARCHIVES: [OnceLock<PathBuf>; 2] = [OnceLock::new(), OnceLock::new()];
    ARCHIVES[board as usize].get_or_init(|| {
        let kept =
            Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("avr-core-{}.a", board as u8));
        if kept.exists() {
            return kept;
        }
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let (archive, mut objects) = (folder.path().join("core.a"), Vec::new());
        for entry in fs::read_dir(format!("{ARDUINO}/cores/arduino")).unwrap() {
            let source = entry.unwrap().path();
            let flags = match source.extension().and_then(|it| it.to_str()) {
                Some("cpp") => &CPP[..],
                Some("c" | "S") => &["-std=gnu11", "-fno-inline"],
                _ => continue,
            };
            let object = folder.path().join(format!("{}.o", objects.len()));
            output(compiler(board).args(flags).arg("-c").arg(source).arg("-o").arg(&object));
            objects.push(object);
        }
        output(Command::new("avr-ar").arg("rcs").arg(&archive).args(objects));
        fs::rename(archive, &kept).unwrap();
        kept
    })
}

/// As the IDE does. It is enough for code whose functions start at the margin.
fn with_prototypes(source: &str) -> String {
    let heading = |line: &str| {
        let (start, _) = line.split_once('(').filter(|_| line.starts_with(char::is_lowercase))?;
        let is_definition =
            start.trim().contains(' ') && !start.contains('=') && !line.contains(';');
        Some(line[..=line.find(')').filter(|_| is_definition && line.contains('{'))?].to_owned())
    };
    let prototypes: String = source.lines().filter_map(heading).map(|it| it + ";\n").collect();
    let (mut lines, mut text) =
        (source.lines().peekable(), String::from("#include <Arduino.h>\n#line 1\n"));
    while let Some(line) = lines.next_if(|line| heading(line).is_none()) {
        text += &format!("{line}\n");
    }
    let (line, rest) = (text.lines().count() - 1, lines.collect::<Vec<_>>().join("\n"));
    format!("{text}{prototypes}#line {line}\n{rest}\n")
}

/// What avr-gcc says of some C++.
pub fn errors_in(source: &str, board: Board) -> String {
    let folder = Folder::with(&[("checks.cpp", source)]);
    let mut command = compiler(board);
    let output = command.args(CPP).arg("-fsyntax-only").arg(folder.path("checks.cpp")).output();
    String::from_utf8(output.unwrap().stderr).unwrap()
}

pub fn run(sketch: &Path, board: Board, rounds: &[Round], seed: u64) -> Behaviour {
    let source = fs::read_to_string(sketch).unwrap();
    let folder = Folder::with(&[("sketch.cpp", &with_prototypes(&source))]);
    let [text, elf, flash, symbols] =
        ["sketch.cpp", "elf", "flash", "symbols"].map(|it| folder.path(it));
    let mut command = compiler(board);
    command.args(CPP).arg("-I").arg(sketch.parent().unwrap()).arg(text).arg(core(board));
    // The simulator finds the pins by the tables that `analogWrite` brings along.
    output(command.args(["-Wl,--gc-sections,-u,analogWrite", "-lm", "-o"]).arg(&elf));
    output(
        Command::new("avr-objcopy").args(["-O", "binary", "-R", ".eeprom"]).args([&elf, &flash]),
    );
    fs::write(&symbols, output(Command::new("avr-nm").args(["-S", "-C"]).arg(&elf))).unwrap();
    let job = json!({
        "flash": flash, "symbols": symbols, "rounds": rounds, "seed": seed,
        "isMega": board == Board::Mega, "hasTimers": source.contains("ISR("),
    });
    let outcome = node("avr/board.mjs").arg(job.to_string()).assert().success();
    serde_json::from_slice(&outcome.get_output().stdout).unwrap()
}

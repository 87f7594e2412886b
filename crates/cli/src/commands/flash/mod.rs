mod build;
mod drive;

use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use whatif_firmware::{CHIPS, Chip, Image};
use whatif_target::Target;

pub use self::drive::uf2_drives;
use self::drive::{Route, UF2_START};
use crate::Exit;
use crate::output::note;

/// More than any board's flash, even as UF2.
const LARGEST_FILE: u64 = 64 << 20;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  whatif flash pico\n  whatif flash stm32f405\n  \
                        whatif flash pico --output whatif.uf2\n  whatif flash whatif.uf2")]
pub struct Arguments {
    /// pico or stm32f405, whose firmware is then built; or a .uf2 file to copy to a board's drive,
    /// or an .elf file to write with probe-rs
    #[arg(value_name = "BOARD|FILE")]
    file: PathBuf,
    /// The board's drive, for a Pico or a .uf2 file [default: the one that is plugged in]
    #[arg(long, value_name = "FOLDER", conflicts_with = "chip")]
    drive: Option<PathBuf>,
    /// A running Pico to restart in its boot loader [default: the one on USB, if no drive is there]
    #[arg(long, value_name = "TARGET", conflicts_with = "chip")]
    target: Option<Target>,
    /// The chip's name in probe-rs, to write with a probe [default: from whatif's firmware]
    #[arg(long, value_name = "NAME")]
    chip: Option<String>,
    /// Write a board's firmware to this new file, and flash nothing
    #[arg(long, short, value_name = "FILE", conflicts_with_all = ["drive", "target", "chip"])]
    output: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<Exit> {
    let name = arguments.file.to_string_lossy().to_lowercase();
    let named = CHIPS.into_iter().find(|chip| [chip.board, chip.name].contains(&&*name));
    match (named.filter(|_| !arguments.file.is_file()), &arguments.output) {
        (Some(chip), Some(output)) => return save(chip, output),
        (None, Some(_)) => {
            bail!("--output is for a board's name, as in `whatif flash pico --output FILE`")
        }
        (Some(chip), None) => flash_board(chip, arguments)?,
        (None, None) => flash_file(arguments)?,
    }
    note(
        "Flashed. Check the link with `whatif doctor --target serial` for a Pico on USB, or with \
         `--target serial:PORT` for an adapter.",
    );
    Ok(Exit::Done)
}

/// As a UF2 file where the chip takes those, and else as ELF.
fn built_file(chip: &Chip) -> Result<Vec<u8>> {
    let elf = fs::read(build::build(chip)?)?;
    Ok(match chip.uf2_family {
        Some(family) => Image::read(&elf)?.uf2(family),
        None => elf,
    })
}

fn save(chip: &Chip, output: &Path) -> Result<Exit> {
    let is_firmware = |old: Vec<u8>| old.starts_with(UF2_START) || Image::read(&old).is_ok();
    ensure!(
        !output.exists() || read(output).is_ok_and(is_firmware),
        "{} is there already, and is no firmware; name another file",
        output.display()
    );
    whatif_program::user_file::write_atomically(output, &built_file(chip)?)
        .with_context(|| format!("cannot write {}", output.display()))?;
    Ok(Exit::Done)
}

fn flash_board(board: &Chip, Arguments { drive, target, chip, .. }: Arguments) -> Result<()> {
    if board.uf2_family.is_some() && chip.is_none() {
        let route = Route::find(drive, target)?;
        return route.copy(&built_file(board)?);
    }
    ensure!(
        drive.is_none() && target.is_none(),
        "the {} is flashed with a debug probe, so --drive and --target do not apply",
        board.title
    );
    let probe_rs = find_probe_rs()?;
    write_with_probe(&probe_rs, &build::build(board)?, chip.as_deref().unwrap_or(board.probe_name))
}

fn read(file: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(file)
        .and_then(|opened| opened.take(LARGEST_FILE).read_to_end(&mut bytes))
        .with_context(|| {
            format!("cannot read {} (the boards are pico and stm32f405)", file.display())
        })?;
    ensure!((bytes.len() as u64) < LARGEST_FILE, "{} is too large to be firmware", file.display());
    Ok(bytes)
}

fn flash_file(Arguments { file, drive, target, chip, .. }: Arguments) -> Result<()> {
    let bytes = read(&file)?;
    if bytes.starts_with(UF2_START) {
        ensure!(chip.is_none(), "--chip is for .elf files; a .uf2 file is copied to a drive");
        return Route::find(drive, target)?.copy(&bytes);
    }
    ensure!(
        bytes.starts_with(b"\x7fELF"),
        "{} is neither a UF2 nor an ELF file; `flash` takes firmware, or pico or stm32f405, and \
         programs go on a board with `whatif debug PROGRAM --target serial`",
        file.display()
    );
    ensure!(
        drive.is_none() && target.is_none(),
        "a drive takes only .uf2 files; try `whatif flash pico`"
    );
    // Every STM32 has its flash at the same address, so only whatif's own firmware tells its chip.
    let own = || Some(Image::read(&bytes).ok()?.chip()?.probe_name.to_owned());
    let chip = chip.or_else(own).with_context(|| {
        format!("{} is not whatif's firmware, so its chip is unknown; pass --chip", file.display())
    })?;
    write_with_probe(&find_probe_rs()?, &file, &chip)
}

fn find_probe_rs() -> Result<PathBuf> {
    which::which("probe-rs").ok().context(
        "a debug probe is driven by probe-rs, which is not on PATH; install it with \
         `cargo install probe-rs-tools --locked`",
    )
}

fn write_with_probe(probe_rs: &Path, file: &Path, chip: &str) -> Result<()> {
    for (verb, file) in [("download", Some(std::path::absolute(file)?)), ("reset", None)] {
        let status =
            Command::new(probe_rs).arg(verb).arg(format!("--chip={chip}")).args(file).status();
        let status = status.context("cannot start probe-rs")?;
        ensure!(
            status.success(),
            "`probe-rs {verb}` failed ({status}); check that `probe-rs list` shows the probe, and \
             that the board has power"
        );
    }
    Ok(())
}

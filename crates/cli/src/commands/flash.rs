use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};

use crate::Exit;
use crate::output::note;

/// More than any board's flash, even as UF2.
const LARGEST_FILE: u64 = 64 << 20;
const UF2_BLOCK: usize = 512;
const UF2_START: &[u8] = b"UF2\nWQ]\x9e";
const UF2_END: &[u8] = b"0o\xb1\n";
/// Every UF2 bootloader's drive has this file.
const DRIVE_MARK: &str = "INFO_UF2.TXT";
const RP2040_FAMILY: u32 = 0xe48b_ff56;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  whatif flash firmware/dist/rp2040.uf2\n  \
                        whatif flash firmware/dist/stm32f405.elf")]
pub struct Arguments {
    /// A .uf2 file to copy to a board's drive, or an .elf file to write with probe-rs
    file: PathBuf,
    /// The board's drive, for a .uf2 file [default: the one that is plugged in]
    #[arg(long, value_name = "FOLDER", conflicts_with = "chip")]
    drive: Option<PathBuf>,
    /// The chip's name in probe-rs, for an .elf file [default: from the file]
    #[arg(long, value_name = "NAME")]
    chip: Option<String>,
}

pub fn run(Arguments { file, drive, chip }: Arguments) -> Result<Exit> {
    let mut bytes = Vec::new();
    File::open(&file)
        .and_then(|opened| opened.take(LARGEST_FILE).read_to_end(&mut bytes))
        .with_context(|| {
            format!("cannot read {} (`cargo xtask firmware` builds the firmware)", file.display())
        })?;
    ensure!((bytes.len() as u64) < LARGEST_FILE, "{} is too large to be firmware", file.display());
    if bytes.starts_with(UF2_START) {
        ensure!(chip.is_none(), "--chip is for .elf files; a .uf2 file is copied to a drive");
        copy_to_drive(&bytes, drive)?;
    } else if bytes.starts_with(b"\x7fELF") {
        ensure!(drive.is_none(), "a drive takes only .uf2 files; give it firmware/dist/rp2040.uf2");
        let chip = chip.or_else(|| chip_of(&bytes).map(String::from));
        write_with_probe(&file, &chip.context("cannot tell which chip it is for; pass --chip")?)?;
    } else {
        bail!(
            "{} is neither a UF2 nor an ELF file; `flash` takes firmware from firmware/dist, and \
             programs go on a board with `whatif debug PROGRAM --target serial:PORT`",
            file.display()
        );
    }
    note("Flashed. Check the link with `whatif doctor --target serial:PORT`.");
    Ok(Exit::Done)
}

fn word(bytes: &[u8], offset: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(offset..)?.first_chunk()?))
}

fn copy_to_drive(uf2: &[u8], drive: Option<PathBuf>) -> Result<()> {
    let (blocks, rest) = uf2.as_chunks::<UF2_BLOCK>();
    let is_whole = rest.is_empty()
        && blocks.iter().all(|block| block.starts_with(UF2_START) && block.ends_with(UF2_END))
        && word(uf2, 24).is_some_and(|count| count as usize <= blocks.len());
    ensure!(is_whole, "the UF2 file is cut short or damaged; build or copy it again");
    let drive = match (drive, &uf2_drives()[..]) {
        (Some(drive), _) => drive,
        (None, [drive]) => drive.clone(),
        (None, []) => bail!(
            "no board is waiting for firmware; hold BOOTSEL while you plug the Pico in, let its \
             drive be mounted, and try again, or name the drive with --drive"
        ),
        (None, drives) => bail!("several boards are waiting; choose with --drive from {drives:?}"),
    };
    let about = fs::read(drive.join(DRIVE_MARK)).with_context(|| {
        format!("{} is not a board's drive, which holds {DRIVE_MARK}", drive.display())
    })?;
    let is_rp2040 = String::from_utf8_lossy(&about).contains("RPI-RP2");
    ensure!(
        is_rp2040 == (word(uf2, 28) == Some(RP2040_FAMILY)),
        "the file is for another chip than the board at {}, which would ignore it",
        drive.display()
    );
    let failure = || format!("cannot write to {}", drive.display());
    let mut copy = File::create(drive.join("whatif.uf2")).with_context(failure)?;
    copy.write_all(uf2).with_context(failure)?;
    // The board restarts as the last block arrives, which takes the drive away.
    let flushed = copy.sync_all();
    if drive.join(DRIVE_MARK).exists() {
        flushed.with_context(failure)?;
    }
    Ok(())
}

/// The mounted drives of boards that wait for firmware.
pub fn uf2_drives() -> Vec<PathBuf> {
    let inside = |folder: &Path| -> Vec<PathBuf> {
        fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
    };
    let mut drives: Vec<PathBuf> = if cfg!(windows) {
        ('D'..='Z').map(|letter| format!("{letter}:\\").into()).collect()
    } else {
        // Linux desktops mount a drive in a folder named after the user.
        let user = std::env::var_os("SUDO_USER").or(std::env::var_os("USER")).unwrap_or_default();
        let parents = ["/Volumes", "/mnt", "/media", "/run/media"].map(Path::new);
        parents
            .iter()
            .flat_map(|parent| [inside(parent), inside(&parent.join(&user))])
            .flatten()
            .collect()
    };
    drives.retain(|drive| drive.join(DRIVE_MARK).is_file());
    drives.sort();
    drives.dedup();
    drives
}

/// By where an ARM file's entry point lies.
fn chip_of(elf: &[u8]) -> Option<&'static str> {
    const ARM: u32 = 40;
    match (word(elf, 16)? >> 16, word(elf, 24)? >> 24) {
        (ARM, 0x08) => Some("STM32F405RG"),
        (ARM, 0x10) => Some("RP2040"),
        _ => None,
    }
}

fn write_with_probe(file: &Path, chip: &str) -> Result<()> {
    let probe_rs = which::which("probe-rs").ok().context(
        "an .elf file is written with probe-rs, which is not on PATH; install it with \
         `cargo install probe-rs-tools --locked`",
    )?;
    for (verb, file) in [("download", Some(std::path::absolute(file)?)), ("reset", None)] {
        let status =
            Command::new(&probe_rs).arg(verb).arg(format!("--chip={chip}")).args(file).status();
        let status = status.context("cannot start probe-rs")?;
        ensure!(
            status.success(),
            "`probe-rs {verb}` failed ({status}); check that `probe-rs list` shows the probe, and \
             that the board has power"
        );
    }
    Ok(())
}

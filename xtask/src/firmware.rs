//! Builds and lints the firmware, which is a workspace of its own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use object::elf::PT_LOAD;
use object::read::elf::{ElfFile32, ProgramHeader};
use object::{LittleEndian, Object, ObjectSymbol};

use crate::shell::{Run, cargo, command, root, target};

struct Chip {
    name: &'static str,
    target: &'static str,
    /// For a chip that takes UF2 files, its family in that format.
    uf2_family: Option<u32>,
}

const STM32: Chip = Chip { name: "stm32f405", target: "thumbv7em-none-eabihf", uf2_family: None };
const PICO: Chip =
    Chip { name: "rp2040", target: "thumbv6m-none-eabi", uf2_family: Some(0xe48b_ff56) };

/// Where RAM starts on every Cortex-M.
const RAM: u64 = 0x2000_0000;
/// Debian's own Rust, which can build `core` for a target that rustup has not installed.
const DEBIAN: &str = "/usr/bin";

/// In bytes.
pub struct Sizes {
    pub flash: usize,
    /// For the program's image, stacks and memory.
    pub program_ram: u64,
    /// All other RAM, the native stack included.
    pub own_ram: u64,
}

/// Writes every board's files to `firmware/dist`.
pub fn build_all() -> Result<()> {
    for chip in [STM32, PICO] {
        let Sizes { flash, program_ram, own_ram } = build(&chip)?;
        println!(
            "firmware/dist/{}.elf: {flash} bytes of flash; {own_ram} bytes of RAM, and \
             {program_ram} for the program",
            chip.name
        );
    }
    Ok(())
}

pub fn build_stm32() -> Result<(PathBuf, Sizes)> {
    Ok((distributed(&STM32, "elf"), build(&STM32)?))
}

pub fn lint() -> Result<()> {
    let names = ["whatif-runtime", STM32.name, PICO.name];
    let packages = names.iter().flat_map(|name| ["--package", name]);
    cargo().args(["fmt", "--check"]).args(packages).current_dir(root().join("firmware")).run()?;
    for chip in [STM32, PICO] {
        cross("clippy", &chip)?
            .args(["--package", "whatif-runtime", "--", "-D", "warnings"])
            .run()?;
    }
    Ok(())
}

fn distributed(chip: &Chip, extension: &str) -> PathBuf {
    root().join("firmware/dist").join(chip.name).with_extension(extension)
}

fn build(chip: &Chip) -> Result<Sizes> {
    cross("build", chip)?.run()?;
    let bytes =
        fs::read(target().join("firmware").join(chip.target).join("release").join(chip.name))?;
    let elf = ElfFile32::<LittleEndian>::parse(&bytes[..])?;
    let (start, flash) = flash_contents(&elf)?;
    fs::create_dir_all(root().join("firmware/dist"))?;
    publish(&distributed(chip, "elf"), &bytes)?;
    if let Some(family) = chip.uf2_family {
        publish(&distributed(chip, "uf2"), &uf2(start, &flash, family))?;
    }
    let symbol = |name| {
        elf.symbol_by_name(name).map(|symbol| symbol.address()).context(format!("no symbol {name}"))
    };
    // The stack lies lowest, and cortex-m-rt puts this symbol after all other RAM.
    let (ram, program_ram) = (symbol("__sheap")? - RAM, symbol("whatif_program_bytes")?);
    Ok(Sizes { flash: flash.len(), program_ram, own_ram: ram - program_ram })
}

fn publish(path: &Path, bytes: &[u8]) -> Result<()> {
    let partial = path.with_extension(format!("partial{}", std::process::id()));
    fs::write(&partial, bytes)?;
    Ok(fs::rename(partial, path)?)
}

/// A cargo command for a chip, from a toolchain that can build for it.
fn cross(verb: &str, chip: &Chip) -> Result<Command> {
    let rustc = |what| command("rustc").args(["--print", what]).read();
    let libraries = Path::new(rustc("sysroot")?.trim()).join("lib/rustlib");
    let mut cross = cargo();
    cross.arg(verb);
    if !libraries.join(chip.target).exists() {
        let debian = Path::new(DEBIAN);
        ensure!(
            debian.join("cargo").exists(),
            "Rust cannot build for the {} yet; run `rustup target add {}`",
            chip.name,
            chip.target
        );
        let linker = libraries.join(rustc("host-tuple")?.trim()).join("bin/rust-lld");
        // Called by name, `cargo clippy` would be rustup's.
        cross = command(debian.join(if verb == "clippy" { "cargo-clippy" } else { "cargo" }));
        cross.args([verb, "-Zbuild-std=core,alloc"]).env("RUSTC_BOOTSTRAP", "1");
        cross.env("RUSTC", debian.join("rustc")).env("CARGO", debian.join("cargo"));
        let triple = chip.target.to_uppercase().replace('-', "_");
        cross.env(format!("CARGO_TARGET_{triple}_LINKER"), linker).env_remove("LD_LIBRARY_PATH");
    }
    cross.args([
        "--quiet",
        "--locked",
        "--release",
        "--package",
        chip.name,
        "--target",
        chip.target,
    ]);
    cross.env("CARGO_TARGET_DIR", target().join("firmware")).current_dir(root().join("firmware"));
    Ok(cross)
}

/// The first address in flash, and all from there on.
fn flash_contents(elf: &ElfFile32<LittleEndian>) -> Result<(u32, Vec<u8>)> {
    let loaded = elf.elf_program_headers().iter().filter(|segment| {
        segment.p_type(LittleEndian) == PT_LOAD && segment.p_filesz(LittleEndian) > 0
    });
    let start = loaded.clone().map(|segment| segment.p_paddr(LittleEndian)).min();
    let (start, mut flash) = (start.context("the firmware is empty")?, Vec::new());
    for segment in loaded {
        let bytes = segment.data(LittleEndian, elf.data()).ok().context("a segment is cut off")?;
        let offset = (segment.p_paddr(LittleEndian) - start) as usize;
        flash.resize(flash.len().max(offset + bytes.len()), 0);
        flash[offset..][..bytes.len()].copy_from_slice(bytes);
    }
    Ok((start, flash))
}

/// Blocks of 512 bytes, each with 256 bytes of flash.
fn uf2(start: u32, flash: &[u8], family: u32) -> Vec<u8> {
    const HAS_FAMILY: u32 = 0x2000;
    let (pages, mut file) = (flash.chunks(256), Vec::new());
    let count = pages.len() as u32;
    for (index, page) in (0..).zip(pages) {
        let header =
            [0x0a32_4655, 0x9e5d_5157, HAS_FAMILY, start + 256 * index, 256, index, count, family];
        let end = file.len() + 508;
        file.extend(header.into_iter().flat_map(u32::to_le_bytes));
        file.extend(page);
        file.resize(end, 0);
        file.extend(0x0ab1_6f30_u32.to_le_bytes());
    }
    file
}

//! Builds the firmware, for `cargo xtask firmware` in a checkout and for `whatif flash` anywhere.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod image;
pub mod source;
mod toolchain;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

pub use image::{Image, Sizes};
pub use toolchain::cargo;

pub struct Chip {
    /// That of its package in `firmware`.
    pub name: &'static str,
    /// What `whatif flash` takes.
    pub board: &'static str,
    /// What its firmware calls itself.
    pub title: &'static str,
    pub probe_name: &'static str,
    target: &'static str,
    /// For a chip that takes UF2 files, its family in that format.
    pub uf2_family: Option<u32>,
}

pub const STM32: Chip = Chip {
    name: "stm32f405",
    board: "stm32f405",
    title: "STM32F405",
    probe_name: "STM32F405RG",
    target: "thumbv7em-none-eabihf",
    uf2_family: None,
};
pub const PICO: Chip = Chip {
    name: "rp2040",
    board: "pico",
    title: "Raspberry Pi Pico",
    probe_name: "RP2040",
    target: "thumbv6m-none-eabi",
    uf2_family: Some(0xe48b_ff56),
};
pub const CHIPS: [&Chip; 2] = [&STM32, &PICO];

/// Where a build finds and puts its files.
pub struct Folders {
    /// It holds `firmware`, and the crates that this needs.
    pub source: PathBuf,
    pub target: PathBuf,
}

impl Chip {
    /// Gives the path of the ELF file.
    pub fn build(&self, folders: &Folders) -> Result<PathBuf> {
        let status = cargo("build", self, folders)?.status().context("cannot start cargo")?;
        ensure!(
            status.success(),
            "the firmware did not build; it needs Rust {} or later with `rustup target add {}`, \
             and the first time a network to fetch its crates",
            env!("CARGO_PKG_RUST_VERSION"),
            self.target
        );
        Ok(folders.target.join(self.target).join("release").join(self.name))
    }
}

/// Writes a file so that no reader finds half of it.
pub fn publish(path: &Path, bytes: &[u8]) -> Result<()> {
    let partial = path.with_added_extension(format!("partial{}", std::process::id()));
    let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
    let written = folder.and_then(|()| fs::write(&partial, bytes));
    written
        .and_then(|()| fs::rename(partial, path))
        .with_context(|| format!("cannot write {}", path.display()))
}

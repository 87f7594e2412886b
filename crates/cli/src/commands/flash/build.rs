//! Builds the firmware from the source that is embedded in this binary.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use whatif_build::cache;
use whatif_firmware::{Chip, Folders, source};

use crate::output::note;

static SOURCE: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/firmware_source.rs"));

/// Gives the path of the ELF file.
pub fn build(chip: &Chip) -> Result<PathBuf> {
    ensure!(
        !SOURCE.is_empty(),
        "this whatif was packaged without the firmware's source; install it from its repository"
    );
    let cache = cache::directory("firmware")
        .context("there is no folder to build the firmware in; name one with WHATIF_CACHE")?;
    // Cargo tells what has changed by the files' times, so each release's source replaces the last.
    let folders = Folders { source: cache.join("source"), target: cache.join("target") };
    source::unpack(SOURCE, &folders.source)?;
    note(format_args!(
        "Building the firmware for the {}. The first time takes a few minutes.",
        chip.title
    ));
    chip.build(&folders)
}

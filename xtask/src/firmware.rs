//! Builds and lints the firmware, which is a workspace of its own.

use std::fs;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use whatif_firmware::{CHIPS, Chip, Folders, Image, Sizes, publish};

use crate::shell::{Run, cargo, root, target};

/// The most flash that a firmware may take, in bytes.
pub const FLASH_BUDGET: usize = 192 << 10;
const SHARED_PACKAGES: [&str; 4] = ["--package", "whatif-runtime", "--package", "whatif-drivers"];

/// Writes every board's files to `firmware/dist`.
pub fn build_all() -> Result<()> {
    for chip in CHIPS {
        let Sizes { flash, program_ram, own_ram } = build(chip)?.1;
        println!(
            "firmware/dist/{}.elf: {flash} bytes of flash; {own_ram} bytes of RAM, and \
             {program_ram} for the program",
            chip.name
        );
        ensure!(flash <= FLASH_BUDGET, "that is over the budget of {FLASH_BUDGET} bytes of flash");
    }
    Ok(())
}

pub fn lint() -> Result<()> {
    let packages = CHIPS.iter().flat_map(|chip| ["--package", chip.name]).chain(SHARED_PACKAGES);
    cargo().args(["fmt", "--check"]).args(packages).current_dir(root().join("firmware")).run()?;
    for chip in CHIPS {
        let mut clippy = whatif_firmware::cargo("clippy", chip, &folders())?;
        clippy.args(SHARED_PACKAGES).args(["--", "-D", "warnings"]).run()?;
    }
    Ok(())
}

fn folders() -> Folders {
    Folders { source: root().into(), target: target().join("firmware") }
}

/// Gives the path of the ELF file in `firmware/dist`.
pub fn build(chip: &Chip) -> Result<(PathBuf, Sizes)> {
    let bytes = fs::read(chip.build(&folders())?)?;
    let (image, path) = (Image::read(&bytes)?, root().join("firmware/dist").join(chip.name));
    publish(&path.with_extension("elf"), &bytes)?;
    if let Some(family) = chip.uf2_family {
        publish(&path.with_extension("uf2"), &image.uf2(family))?;
    }
    Ok((path.with_extension("elf"), image.sizes))
}

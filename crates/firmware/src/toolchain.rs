//! Finds a Rust that can build for a chip.

use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::{Chip, Folders};

/// Debian's own Rust, which can build `core` for a target that rustup has not installed.
const DEBIAN: &str = "/usr/bin";

fn ask(rustc: &Path, what: &str) -> Option<String> {
    let output = Command::new(rustc).args(["--print", what]).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// A cargo command for a chip's firmware.
pub fn cargo(verb: &str, chip: &Chip, folders: &Folders) -> Result<Command> {
    let rustc = |what| {
        ask("rustc".as_ref(), what).context(
            "the firmware is built with Rust, which is not on PATH; get it from https://rustup.rs",
        )
    };
    let libraries = Path::new(&rustc("sysroot")?).join("lib/rustlib");
    let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    cargo.arg(verb);
    if !libraries.join(chip.target).exists() {
        let debian = Path::new(DEBIAN);
        let has_source =
            |root: String| Path::new(&root).join("lib/rustlib/src/rust/library").exists();
        ensure!(
            debian.join("cargo").exists()
                && ask(&debian.join("rustc"), "sysroot").is_some_and(has_source),
            "Rust cannot build for the {} yet; run `rustup target add {}`",
            chip.title,
            chip.target
        );
        let linker = libraries.join(rustc("host-tuple")?).join("bin/rust-lld");
        // Called by name, `cargo clippy` would be rustup's.
        cargo = Command::new(debian.join(if verb == "clippy" { "cargo-clippy" } else { "cargo" }));
        cargo.args([verb, "-Zbuild-std=core,alloc"]).env("RUSTC_BOOTSTRAP", "1");
        cargo.env("RUSTC", debian.join("rustc")).env("CARGO", debian.join("cargo"));
        let triple = chip.target.to_uppercase().replace('-', "_");
        cargo.env(format!("CARGO_TARGET_{triple}_LINKER"), linker).env_remove("LD_LIBRARY_PATH");
    }
    cargo.args([
        "--quiet",
        "--locked",
        "--release",
        "--package",
        chip.name,
        "--target",
        chip.target,
    ]);
    // The user's flags are meant for this computer.
    cargo.env("CARGO_ENCODED_RUSTFLAGS", "").env("CARGO_TARGET_DIR", &folders.target);
    cargo.current_dir(folders.source.join("firmware"));
    Ok(cargo)
}

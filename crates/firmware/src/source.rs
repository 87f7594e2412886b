//! The files that the firmware is built from, which `whatif` carries with it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::publish;

/// Within a checkout. The first holds what the crates' manifests inherit.
pub const PARTS: [&str; 11] = [
    "Cargo.toml",
    "crates/primitives",
    "crates/protocol",
    "crates/stub",
    "crates/vm",
    "firmware/Cargo.lock",
    "firmware/Cargo.toml",
    "firmware/drivers",
    "firmware/rp2040",
    "firmware/runtime",
    "firmware/stm32f405",
];

/// Each file's path within the checkout, with slashes, and where it is now.
pub fn in_checkout(root: &Path) -> Vec<(String, PathBuf)> {
    let (mut found, mut left) = (Vec::new(), Vec::from(PARTS.map(String::from)));
    while let Some(name) = left.pop() {
        let path = root.join(&name);
        match names_in(&path) {
            inner if path.is_dir() => left.extend(inner.iter().map(|it| format!("{name}/{it}"))),
            _ => found.push((name, path)),
        }
    }
    found.sort();
    found
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let is_needed =
        |name: &String| !name.starts_with('.') && !["tests", "target"].contains(&&**name);
    names.filter(is_needed).collect()
}

/// Copies the files to one folder, each named by its path. `cargo package` leaves out any folder
/// that holds a manifest.
pub fn pack(root: &Path, folder: &Path) -> Result<()> {
    for (name, path) in in_checkout(root) {
        publish(&folder.join(format!("/{name}").replace('/', "+")), &fs::read(path)?)?;
    }
    Ok(())
}

/// As [`in_checkout`], for what [`pack`] has left.
pub fn in_pack(folder: &Path) -> Vec<(String, PathBuf)> {
    let mut names = names_in(folder);
    names.sort();
    names
        .iter()
        .map(|name| (name.trim_start_matches('+').replace('+', "/"), folder.join(name)))
        .collect()
}

/// A file that is there already is left alone, so that cargo does not build it again.
pub fn unpack(files: &[(&str, &[u8])], folder: &Path) -> Result<()> {
    for (name, bytes) in files {
        if !fs::read(folder.join(name)).is_ok_and(|old| old == *bytes) {
            publish(&folder.join(name), bytes)?;
        }
    }
    Ok(())
}

//! Installs what the tests and benchmarks use. Whatever is there already is left alone.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::shell::{Run, command, find, root, tools};

/// A program or file that tests use, and the Debian package that has it.
const SYSTEM: &[(&str, &str)] = &[
    ("clang-19", "clang-19"),
    ("wasm-ld-19", "lld-19"),
    ("chromium", "chromium"),
    ("qemu-system-arm", "qemu-system-arm"),
    ("node", "nodejs"),
    ("npm", "npm"),
    ("pip3", "python3-pip"),
];

/// The real toolchain of an Uno, which judges whatif's AVR boards.
const AVR: &[&str] = &["gcc-avr", "avr-libc", "arduino-core-avr"];

/// The C++ standard library of the ESP and Pico boards.
const STANDARD_LIBRARY: &str = "libc++-19-dev-wasm32";

/// Debian's Rust builds `core` from source for the targets that rustup has not installed.
const DEBIAN_RUST: &[&str] = &["rustc-web", "cargo-web", "rust-web-src", "rust-web-clippy"];
const CROSS_TARGETS: &[&str] =
    &["thumbv6m-none-eabi", "thumbv7em-none-eabihf", "wasm32-unknown-unknown"];

/// Debian's own Z3 is old, and several times slower.
const Z3: &str = "z3-solver==4.15.3.0";
/// An emulator that has the STM32's clock and pins.
const LABWIRED: &str = "labwired==0.25.0";

pub fn install() -> Result<()> {
    let mut apt = Apt { is_updated: false };
    let mut packages: Vec<&str> = SYSTEM
        .iter()
        .filter(|(program, _)| find(program).is_none())
        .map(|&(_, package)| package)
        .collect();
    if !has_cross_targets()? {
        packages.extend(DEBIAN_RUST.iter().filter(|package| !is_installed(package)));
    }
    packages.extend(AVR.iter().chain([&STANDARD_LIBRARY]).filter(|package| !is_installed(package)));
    apt.install(&packages)?;
    node_packages()?;
    python_package(Z3, "bin/z3")?;
    python_package(LABWIRED, "labwired")?;
    arduino_examples(&mut apt)
}

fn has_cross_targets() -> Result<bool> {
    let sysroot = command("rustc").args(["--print", "sysroot"]).read()?;
    Ok(CROSS_TARGETS
        .iter()
        .all(|target| Path::new(sysroot.trim()).join("lib/rustlib").join(target).exists()))
}

fn is_installed(package: &str) -> bool {
    let status = command("dpkg-query")
        .args(["--show", "--showformat=${db:Status-Status}", package])
        .output();
    status.is_ok_and(|output| output.stdout == b"installed")
}

struct Apt {
    is_updated: bool,
}

impl Apt {
    fn install(&mut self, packages: &[&str]) -> Result<()> {
        if packages.is_empty() {
            return Ok(());
        }
        self.update(packages)?;
        as_root()?.args(["install", "--yes", "-qq", "--no-install-recommends"]).args(packages).run()
    }

    fn update(&mut self, wanted: &[&str]) -> Result<()> {
        let wanted = wanted.join(" ");
        ensure!(
            find("apt-get").is_some(),
            "there is no apt-get; install your system's equivalents of: {wanted}"
        );
        if !std::mem::replace(&mut self.is_updated, true) {
            as_root()?.args(["update", "-qq"]).run()?;
        }
        Ok(())
    }
}

fn as_root() -> Result<Command> {
    let is_root = command("id").arg("-u").read()?.trim() == "0";
    let mut apt = command(if is_root { "env" } else { "sudo" });
    apt.args(["DEBIAN_FRONTEND=noninteractive", "apt-get"]);
    Ok(apt)
}

fn node_packages() -> Result<()> {
    let manifest = |folder: &Path| {
        serde_json::from_slice::<Value>(&fs::read(folder.join("package.json")).ok()?).ok()
    };
    let ours = manifest(root()).context("cannot read package.json")?;
    let is_current = |(name, version): (&String, &Value)| {
        manifest(&root().join("node_modules").join(name))
            .is_some_and(|installed| installed["version"] == *version)
    };
    if ours["devDependencies"].as_object().into_iter().flatten().all(is_current) {
        return Ok(());
    }
    command("npm").args(["ci", "--ignore-scripts", "--no-audit", "--no-fund"]).run()
}

/// `mark` is a path that the package brings.
fn python_package(package: &str, mark: &str) -> Result<()> {
    if tools().join(mark).exists() {
        return Ok(());
    }
    command("pip3")
        .args(["install", "--quiet", "--no-deps", "--upgrade", "--target"])
        .arg(tools())
        .arg(package)
        .run()
}

/// Unpacks the package without installing it, which would bring a Java runtime.
fn arduino_examples(apt: &mut Apt) -> Result<()> {
    let (unpacked, scratch) = (tools().join("arduino"), tools().join("arduino.partial"));
    if unpacked.exists() {
        return Ok(());
    }
    apt.update(&["arduino"])?;
    if scratch.exists() {
        fs::remove_dir_all(&scratch)?;
    }
    fs::create_dir_all(&scratch)?;
    command("apt-get").args(["download", "-qq", "arduino"]).current_dir(&scratch).run()?;
    let package = fs::read_dir(&scratch)?.next().context("apt-get downloaded nothing")??.path();
    command("dpkg").arg("-x").arg(&package).arg(&scratch).run()?;
    fs::remove_file(package)?;
    Ok(fs::rename(scratch, unpacked)?)
}

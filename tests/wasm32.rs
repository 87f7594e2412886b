//! Lets tests build Rust for Wasm, with rustup's target or else with Debian's Rust.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

/// The environment for Cargo, whose own path is the value of `CARGO`. All projects share one target
/// folder, so that `core` is built once for those whose profiles and flags agree.
pub fn environment() -> Vec<(&'static str, OsString)> {
    let target = Path::new(env!("CARGO_TARGET_TMPDIR")).join("wasm32");
    let sysroot = Command::new("rustc").args(["--print", "sysroot"]).output().unwrap().stdout;
    let sysroot = String::from_utf8(sysroot).unwrap();
    let mut variables = vec![("CARGO_TARGET_DIR", target.into())];
    if Path::new(sysroot.trim()).join("lib/rustlib/wasm32-unknown-unknown").exists() {
        variables.push(("CARGO", env!("CARGO").into()));
    } else {
        let debian = [
            ("CARGO", "/usr/bin/cargo"),
            ("RUSTC", "/usr/bin/rustc"),
            ("RUSTC_BOOTSTRAP", "1"),
            ("CARGO_UNSTABLE_BUILD_STD", "core,alloc"),
            ("CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER", "wasm-ld-19"),
        ];
        variables.extend(debian.map(|(name, value)| (name, value.into())));
    }
    variables
}

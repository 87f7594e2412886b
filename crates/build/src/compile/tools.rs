//! Finds and runs clang and lld.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use super::CompileError;
use crate::cache::Key;

/// Distributions install LLVM's tools as `clang-19` and the like.
const VERSIONS: std::ops::RangeInclusive<u32> = 15..=40;

/// Where installers put LLVM without adding it to `PATH`.
const KNOWN_FOLDERS: &[&str] = if cfg!(target_os = "macos") {
    &[
        "/opt/homebrew/opt/llvm/bin",
        "/opt/homebrew/opt/lld/bin",
        "/usr/local/opt/llvm/bin",
        "/usr/local/opt/lld/bin",
    ]
} else if cfg!(windows) {
    &[r"C:\Program Files\LLVM\bin"]
} else {
    &[]
};

/// The compiler and linker for sketches, C and C++.
#[derive(Clone, Debug)]
pub struct Toolchain {
    pub clang: PathBuf,
    pub linker: PathBuf,
}

impl Toolchain {
    /// Takes `WHATIF_CLANG` and `WHATIF_WASM_LD` where they are set.
    pub fn find() -> Result<Self, CompileError> {
        Ok(Self {
            clang: find("WHATIF_CLANG", "clang", "clang")?,
            linker: find("WHATIF_WASM_LD", "wasm-ld", "lld (wasm-ld)")?,
        })
    }
}

fn find(variable: &'static str, name: &str, tool: &'static str) -> Result<PathBuf, CompileError> {
    if let Some(setting) = std::env::var_os(variable).filter(|value| !value.is_empty()) {
        return which::which(&setting)
            .map_err(|_| CompileError::BadSetting { variable, path: setting.into() });
    }
    // Apple's clang cannot build Wasm, so Homebrew's comes before what is on the path.
    let known = KNOWN_FOLDERS.iter().map(|folder| Path::new(folder).join(name));
    let versioned = VERSIONS.rev().map(|version| format!("{name}-{version}").into());
    known
        .chain([name.into()])
        .chain(versioned)
        .find_map(|candidate| which::which(candidate).ok())
        .ok_or_else(|| CompileError::MissingTool { tool, command: install_command() })
}

pub(super) fn install_command() -> &'static str {
    let has = |path| Path::new(path).exists();
    if cfg!(target_os = "macos") {
        "brew install llvm lld"
    } else if cfg!(windows) {
        "winget install LLVM.LLVM"
    } else if has("/etc/fedora-release") || has("/etc/redhat-release") {
        "sudo dnf install clang lld"
    } else if has("/etc/arch-release") {
        "sudo pacman -S clang lld"
    } else if has("/etc/alpine-release") {
        "apk add clang lld"
    } else {
        "sudo apt install clang lld"
    }
}

/// Tells one installation of a tool from another without running it.
pub(super) fn add_identity(key: &mut Key, tool: &Path) {
    let stamp = tool.metadata().map(|metadata| (metadata.len(), metadata.modified().ok())).ok();
    key.add(format!("{:?} {stamp:?}", dunce::canonicalize(tool).ok()));
}

pub(super) fn run(command: &mut Command) -> Result<Output, CompileError> {
    let output = command.stdin(Stdio::null()).output();
    output.map_err(|cause| CompileError::Run { path: command.get_program().into(), cause })
}

/// What a tool wrote to standard error, or how it ended if it failed without a word.
pub(super) fn complaints(command: &Command, output: &Output) -> String {
    if output.stderr.is_empty() && !output.status.success() {
        return format!("{} failed ({})", command.get_program().display(), output.status);
    }
    // On Windows lines end in CRLF, and the CR would be shown as an escape.
    String::from_utf8_lossy(&output.stderr).replace("\r\n", "\n")
}

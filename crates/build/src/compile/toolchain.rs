//! Chooses among the installed versions of clang and lld.

use std::cmp::Reverse;
use std::fmt;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::error::CompileError;
use super::{install, process, store};
use crate::cache::{self, Key};

/// An older clang builds programs, but loses track of a struct that a function is about to return.
const OLDEST_SUPPORTED: u32 = 16;

/// Distributions install LLVM's tools as `clang-19` and the like.
const VERSIONS_IN_NAMES: std::ops::RangeInclusive<u32> = 13..=40;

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
    pub clang: Tool,
    pub linker: Tool,
    /// Whether `WHATIF_CLANG` named the compiler, in which case installing another changes nothing.
    is_from_setting: bool,
}

#[derive(Clone, Debug)]
pub struct Tool {
    pub path: PathBuf,
    /// LLVM's major version, if the tool's name or its `--version` gives one.
    pub version: Option<u32>,
}

impl Toolchain {
    /// The newest clang that has a linker of the same version, or else the newest of each.
    /// `WHATIF_CLANG` and `WHATIF_WASM_LD` are obeyed where they are set.
    pub fn find() -> Result<Self, CompileError> {
        let (set_clang, set_linker) = (setting("WHATIF_CLANG")?, setting("WHATIF_WASM_LD")?);
        let is_from_setting = set_clang.is_some();
        let compilers = set_clang.map_or_else(|| installed("clang", &[]), |tool| vec![tool]);
        // An LLVM that is unpacked somewhere has its linker beside its compiler.
        let folder = |tool: &Tool| Some(dunce::canonicalize(&tool.path).ok()?.parent()?.into());
        let folders: Vec<PathBuf> = compilers.iter().filter_map(folder).collect();
        let linkers = set_linker.map_or_else(|| installed("wasm-ld", &folders), |tool| vec![tool]);

        let matching = compilers.iter().find_map(|clang| {
            Some((clang, linkers.iter().find(|linker| linker.version == clang.version)?))
        });
        let Some((clang, linker)) = matching.or(compilers.first().zip(linkers.first())) else {
            let tool = if compilers.is_empty() { "clang" } else { "lld (wasm-ld)" };
            return Err(CompileError::MissingTool { tool, command: install::command() });
        };
        Ok(Self { clang: clang.clone(), linker: linker.clone(), is_from_setting })
    }

    /// If clang is too old, says what will not work and how to get a newer one.
    pub fn warning(&self) -> Option<String> {
        let version = self.clang.version.filter(|&version| version < OLDEST_SUPPORTED)?;
        Some(format!(
            "clang {version} is too old to show every variable; install version \
             {OLDEST_SUPPORTED} or later with `{}`{}",
            install::command(),
            if self.is_from_setting { ", and unset WHATIF_CLANG" } else { "" }
        ))
    }
}

impl fmt::Display for Tool {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let version = self.version.map_or("unknown".into(), |version| version.to_string());
        write!(formatter, "{} (version {version})", self.path.display())
    }
}

/// The tool that an environment variable names, if it is set.
fn setting(variable: &'static str) -> Result<Option<Tool>, CompileError> {
    let Some(name) = std::env::var_os(variable).filter(|value| !value.is_empty()) else {
        return Ok(None);
    };
    let path = which::which(&name)
        .map_err(|_| CompileError::BadSetting { variable, path: name.into() })?;
    Ok(Some(Tool { version: version_in(&version_text(&path)), path }))
}

/// Every installed version of a tool, the newest first. `folders` are searched as well as `PATH`.
fn installed(name: &str, folders: &[PathBuf]) -> Vec<Tool> {
    let in_folder = |folder: &Path| which::which(folder.join(name)).ok();
    let mut tools: Vec<Tool> = VERSIONS_IN_NAMES
        .filter_map(|version| {
            let path = which::which(format!("{name}-{version}")).ok()?;
            Some(Tool { path, version: Some(version) })
        })
        .collect();
    let unversioned = (KNOWN_FOLDERS.iter().map(Path::new).filter_map(in_folder))
        .chain(which::which_all(name).into_iter().flatten())
        .chain(folders.iter().filter_map(|folder| in_folder(folder)));
    for path in unversioned {
        let text = version_text(&path);
        // Apple's clang cannot build WebAssembly.
        if !text.starts_with("Apple") {
            tools.push(Tool { path, version: version_in(&text) });
        }
    }
    tools.sort_by_key(|tool| Reverse(tool.version));
    tools
}

/// What a tool prints for `--version`. It is cached, since asking takes longer than a cached build.
fn version_text(tool: &Path) -> String {
    let mut key = Key::new();
    process::add_identity(key.add(tool.as_os_str().as_encoded_bytes()), tool);
    let cached = cache::directory("versions").map(|folder| folder.join(key.finish()));
    let known = cached.as_ref().and_then(|path| std::fs::read_to_string(path).ok());
    known.filter(|text| version_in(text).is_some()).unwrap_or_else(|| {
        let output = process::run(Command::new(tool).arg("--version"));
        let printed = output.map(|output| output.stdout).unwrap_or_default();
        if let Some(path) = &cached {
            // A cache that cannot be written only costs time.
            let _ = store::replace(path, &printed);
        }
        String::from_utf8_lossy(&printed).into_owned()
    })
}

/// Reads the 14 in "Debian clang version 14.0.6" or "Debian LLD 14.0.6".
fn version_in(text: &str) -> Option<u32> {
    let (_, number) = text.split_once("clang version ").or_else(|| text.split_once("LLD "))?;
    number.split('.').next()?.parse().ok()
}

//! From a path to a program, by way of whichever compiler it needs.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::compile::{self, CompileOptions, Compiled};
use crate::lines::{absolute, has_extension};
use crate::lower::{DeclaredImport, LowerError, lower};
use crate::{Program, assemblyscript, text, text_format};

#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// Imports that the user declared, beyond the primitives.
    pub declared: Vec<DeclaredImport>,
    pub compile: CompileOptions,
}

/// Why a program cannot be loaded, with the way out. It may have several lines.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct LoadError(String);

impl LoadError {
    pub(crate) fn new(message: impl AsRef<str>) -> Self {
        Self(text::printable(message.as_ref().trim_end()).into_owned())
    }
}

/// A module, with the debug information that is not inside it.
#[derive(Default)]
pub(crate) struct Built {
    pub wasm: Vec<u8>,
    pub source_map: Option<String>,
    /// Source texts, by the path that the debug information gives.
    pub sources: BTreeMap<String, String>,
    pub layout: Layout,
    pub compiler_warnings: String,
}

/// Whose files are whose, as far as the build knows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Layout {
    pub main_file: Option<String>,
    pub library_folders: Vec<String>,
}

impl From<Compiled> for Built {
    fn from(compiled: Compiled) -> Self {
        let text = |path: &PathBuf| path.to_string_lossy().into_owned();
        let layout = Layout {
            main_file: Some(text(&compiled.main_file)),
            library_folders: compiled.library_roots.iter().map(text).collect(),
        };
        Self {
            wasm: compiled.wasm,
            layout,
            compiler_warnings: compiled.warnings,
            ..Self::default()
        }
    }
}

const KINDS: &str = "a program is a .wasm, .wat, .ts, .ino, .c or .cpp file, a sketch folder or \
                     a Cargo project";

impl Program {
    /// Loads a `.wasm` file, or builds one from source.
    pub fn load(path: &Path, options: &LoadOptions) -> Result<Self, LoadError> {
        let unreadable = |error| unreadable(path, &error);
        path.metadata().map_err(unreadable)?;
        let full_path = absolute(path);
        let name = full_path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let built = match extension.as_str() {
            _ if compile::handles(path) => {
                let compiled = compile::compile(path, &options.compile);
                compiled.map_err(|error| LoadError::new(error.to_string()))?.into()
            }
            "ts" => assemblyscript::build(&full_path)?,
            "wat" | "wast" => text_format::assemble(&name, &text::read(path).map_err(unreadable)?)?,
            _ => {
                let wasm = text::read_bytes(path).map_err(unreadable)?;
                if extension != "wasm" && !wasm.starts_with(b"\0asm") {
                    return Err(LoadError::new(format!("{name} is not a program; {KINDS}")));
                }
                Built { wasm, ..Built::default() }
            }
        };
        Self::link(&name, Some(full_path.clone()), built, &options.declared)
    }

    /// A program from a module in memory, with no source beyond what the module holds.
    pub fn from_wasm(
        name: &str,
        wasm: Vec<u8>,
        declared: &[DeclaredImport],
    ) -> Result<Self, LoadError> {
        Self::link(name, None, Built { wasm, ..Built::default() }, declared)
    }

    /// A program from the text format, whose source is `text` under the name `name`.
    pub fn from_wat(name: &str, text: &str) -> Result<Self, LoadError> {
        Self::link(name, None, text_format::assemble(name, text)?, &[])
    }

    pub(crate) fn link(
        name: &str,
        path: Option<PathBuf>,
        built: Built,
        declared: &[DeclaredImport],
    ) -> Result<Self, LoadError> {
        let name = text::printable(name).into_owned();
        match lower(&built.wasm, declared) {
            Ok(lowered) => Ok(Self::new(name, path, built, declared, lowered)),
            // Text that assembles may still not validate, and then nothing is damaged.
            Err(LowerError::Invalid { message, offset })
                if has_extension(&name, &["wat", "wast"]) =>
            {
                let line = text_format::line_at(&built, offset);
                let line = line.map(|line| format!(":{line}")).unwrap_or_default();
                Err(LoadError::new(format!("{name}{line}: {message}")))
            }
            Err(error) => Err(LoadError::new(format!("{name}: {error}"))),
        }
    }
}

fn unreadable(path: &Path, error: &std::io::Error) -> LoadError {
    let shown = path.display();
    if error.kind() != ErrorKind::NotFound {
        return LoadError::new(format!("cannot read {shown}: {error}"));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let entries = folder.unwrap_or(Path::new(".")).read_dir().into_iter().flatten().flatten();
    let names: Vec<String> = entries.filter_map(|e| e.file_name().into_string().ok()).collect();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    LoadError::new(match text::nearest(&wanted, names.iter().map(String::as_str)) {
        Some(name) => {
            format!("{shown} does not exist; did you mean {}?", path.with_file_name(name).display())
        }
        None => format!("{shown} does not exist; {KINDS}"),
    })
}

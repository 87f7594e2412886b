//! From a module and its debug information to a program.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::binary::append_custom_section;
use crate::lines::has_extension;
use crate::lower::{DeclaredImport, LowerError, lower};
use crate::parts::Parts;
use crate::symbols::TYPES_SECTION;
use crate::{Program, text, text_format};

/// The folder in which debug information places the files of the Arduino core.
pub const CORE_ROOT: &str = "/whatif-core";

/// Why a program cannot be loaded, with the way out. It may have several lines.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct LoadError {
    message: String,
    is_in_source: bool,
}

impl LoadError {
    pub fn new(message: impl AsRef<str>) -> Self {
        let message = text::printable(message.as_ref().trim_end()).into_owned();
        Self { message, is_in_source: false }
    }

    /// Marks it as a mistake in the program's files, and not in how whatif was called or set up.
    pub fn in_source(self) -> Self {
        Self { is_in_source: true, ..self }
    }

    pub fn is_in_source(&self) -> bool {
        self.is_in_source
    }
}

/// A module, with the debug information that is not inside it.
#[derive(Default)]
pub struct Built {
    pub wasm: Vec<u8>,
    pub source_map: Option<String>,
    /// Source texts, by the path that the debug information gives.
    pub sources: BTreeMap<String, String>,
    pub layout: Layout,
    pub compiler_warnings: String,
    pub core_source: Option<CoreSource>,
}

/// Gives the text of a file under [`CORE_ROOT`].
pub type CoreSource = fn(&Path) -> Option<&'static str>;

impl Built {
    /// Assembles the text format, whose source is then `text` under the name `name`.
    pub fn from_wat(name: &str, text: &str) -> Result<Self, LoadError> {
        text_format::assemble(name, text)
    }

    /// Adds the JSON that describes an AssemblyScript program's types.
    pub fn add_types(&mut self, json: &str) {
        append_custom_section(&mut self.wasm, TYPES_SECTION, json.as_bytes());
    }
}

/// Whose files are whose, as far as the build knows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Layout {
    pub main_file: Option<String>,
    pub library_folders: Vec<String>,
}

impl Program {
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

    /// Validates and lowers a module. Sources are looked for around `path`, if there is one.
    pub fn link(
        name: &str,
        path: Option<PathBuf>,
        built: Built,
        declared: &[DeclaredImport],
    ) -> Result<Self, LoadError> {
        let name = text::printable(name).into_owned();
        let parts =
            Parts::read(&built.wasm).map_err(|why| LoadError::new(format!("{name}: {why}")))?;
        match lower(&built.wasm, &Vec::from_iter(parts.imports().chain(declared.to_vec()))) {
            Ok(lowered) => Ok(Self::new(name, path, built, declared, parts, lowered)),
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

//! Builds Arduino sketches, C, C++ and Cargo projects into Wasm with DWARF.

mod advice;
mod boards;
mod cargo;
mod clang;
mod compiled;
mod embedded_core;
mod error;
mod files;
mod install;
mod ir;
mod libraries;
mod link;
mod parts;
mod preprocessed;
mod process;
mod project;
mod prototypes;
mod sketch;
mod store;
mod toolchain;
mod warnings;

use std::path::{Path, PathBuf};

use whatif_program::Config;

pub use boards::board_named;
pub use compiled::Compiled;
pub(crate) use embedded_core::embedded_source;
pub use error::CompileError;
pub use toolchain::{Tool, Toolchain};

use files::Language;
use project::Project;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CompileOptions {
    /// Arduino libraries, or folders of them.
    pub libraries: Vec<PathBuf>,
    /// As `--board` takes it.
    pub board: Option<String>,
    /// The libraries that run although a part could stand in for them.
    pub real: Vec<String>,
}

/// Whether [`compile`] is the way to load this path.
pub fn handles(path: &Path) -> bool {
    path.is_dir() || path.ends_with(cargo::MANIFEST) || Language::of(path).is_some()
}

pub fn compile(path: &Path, options: &CompileOptions) -> Result<Compiled, CompileError> {
    let path = files::existing(path)?;
    if path.ends_with(cargo::MANIFEST) {
        cargo::build(&path)
    } else if path.join(cargo::MANIFEST).is_file() {
        cargo::build(&path.join(cargo::MANIFEST))
    } else {
        let config = Config::beside(&path).map_err(|it| CompileError::Rejected(it.to_string()))?;
        let named = options.board.as_ref().or(config.board.as_ref());
        let board = named.map(|name| board_named(name)).transpose()?.unwrap_or_default();
        let folder = if path.is_dir() { &path } else { path.parent().unwrap_or(&path) };
        let installed = &libraries::Library::find_all(&options.libraries, Some(folder))?;
        let real = &[&options.real[..], &config.real].concat();
        parts::Choice { folder, board: &board, installed, real }.build(|parts| {
            Project::find(&path)?.build(&[&parts[..], &options.libraries].concat(), &board)
        })
    }
}

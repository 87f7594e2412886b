//! Builds Arduino sketches, C, C++ and Cargo projects into Wasm with DWARF.

mod advice;
mod assets;
mod cargo;
mod clang;
mod error;
mod files;
mod libraries;
mod link;
mod preprocessed;
mod project;
mod prototypes;
mod sketch;
mod store;
mod tools;

use std::path::{Path, PathBuf};

pub(crate) use assets::embedded_source;
pub use error::CompileError;
pub use tools::Toolchain;

use files::Language;
use project::Project;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct CompileOptions {
    /// Arduino libraries, or folders of them.
    pub libraries: Vec<PathBuf>,
}

#[derive(Clone, Debug)]
pub struct Compiled {
    pub wasm: Vec<u8>,
    pub main_file: PathBuf,
    /// Files under these, and under [`whatif_program::CORE_ROOT`], are not the user's own.
    pub library_roots: Vec<PathBuf>,
    pub is_sketch: bool,
    /// What the compiler said of the user's files; empty, or whole lines.
    pub warnings: String,
}

/// Whether [`compile`] is the way to load this path.
pub fn handles(path: &Path) -> bool {
    path.is_dir() || path.ends_with(cargo::MANIFEST) || Language::of(path).is_some()
}

pub fn compile(path: &Path, options: &CompileOptions) -> Result<Compiled, CompileError> {
    let path = files::absolute(path)?;
    if path.ends_with(cargo::MANIFEST) {
        cargo::build(&path)
    } else if path.join(cargo::MANIFEST).is_file() {
        cargo::build(&path.join(cargo::MANIFEST))
    } else {
        Project::find(&path)?.build(options)
    }
}

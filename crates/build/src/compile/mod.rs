//! Builds Arduino sketches, C, C++ and Cargo projects into Wasm with DWARF.

mod advice;
mod attempts;
mod base_classes;
mod board_choice;
mod boards;
mod cargo;
mod clang;
mod compiled;
mod diagnostic;
mod embedded_core;
mod error;
mod files;
mod includes;
mod install;
mod installed;
mod ir;
mod libraries;
mod library_names;
mod link;
mod objects;
mod parts;
mod permissive;
mod platformio;
mod portable;
mod preprocessed;
mod process;
mod project;
mod prototypes;
mod settings;
mod sketch;
mod sketch_yaml;
mod standard_library;
mod store;
mod toolchain;
mod warnings;
mod watched;

use std::path::Path;

use whatif_program::BoardProfile;

pub use boards::{board_named, boards};
pub use compiled::Compiled;
pub(crate) use embedded_core::embedded_source;
pub use error::CompileError;
pub use installed::library_folders;
pub use settings::{CompileOptions, RealTarget};
pub use standard_library::StandardLibrary;
pub use toolchain::{Tool, Toolchain};
pub use watched::files_to_watch;

use attempts::Job;
use files::Language;
use libraries::Library;
use project::Project;
use settings::Settings;

/// Whether [`compile`] is the way to load this path.
pub fn handles(path: &Path) -> bool {
    path.is_dir()
        || [cargo::MANIFEST, platformio::FILE_NAME].iter().any(|name| path.ends_with(name))
        || Language::of(path).is_some()
}

/// Whether the board makes a difference to how this path is built.
pub fn takes_board(path: &Path) -> bool {
    handles(path) && !path.ends_with(cargo::MANIFEST) && !path.join(cargo::MANIFEST).is_file()
}

/// The board that the options or the project's files name, if any does.
pub fn named_board(
    path: &Path,
    options: &CompileOptions,
) -> Result<Option<BoardProfile>, CompileError> {
    Ok(Settings::read(path, options)?.board)
}

pub fn compile(path: &Path, options: &CompileOptions) -> Result<Compiled, CompileError> {
    let path = files::existing(path)?;
    if path.ends_with(cargo::MANIFEST) {
        return cargo::build(&path);
    } else if path.join(cargo::MANIFEST).is_file() {
        return cargo::build(&path.join(cargo::MANIFEST));
    }
    let settings = Settings::read(&path, options)?;
    let project = Project::find(&path, &settings)?;
    let libraries =
        Library::find_all(&settings, project.sketch.as_ref().map(|_| &*project.folder))?;
    let tools = Toolchain::find()?;
    attempts::build(&Job {
        settings: &settings,
        project: &project,
        libraries: &libraries,
        tools: &tools,
    })
    .map_err(|error| {
        // An old compiler or an unknown board may be the reason for an error.
        let notices = tools.warning().into_iter().chain(settings.notices.iter().cloned());
        let warnings: String = notices.map(|notice| format!("\nwarning: {notice}")).collect();
        error.map_text(|text| advice::for_platformio(text.trim_end(), &settings) + &warnings)
    })
}

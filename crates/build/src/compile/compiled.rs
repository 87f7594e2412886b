//! The result of a build.

use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct Compiled {
    pub wasm: Vec<u8>,
    pub main_file: PathBuf,
    /// Files under these folders, and under [`whatif_program::CORE_ROOT`], are not the user's own,
    /// unless they are in the main file's folder.
    pub library_roots: Vec<PathBuf>,
    pub is_sketch: bool,
    /// The compiler's warnings about the user's files; empty, or whole lines.
    pub warnings: String,
    /// What the user should know about the build, as that the compiler is old, or which board
    /// was chosen.
    pub notices: Vec<String>,
}

//! Why a build failed, and what the user can do about it.

use std::io;
use std::path::{Path, PathBuf};

use whatif_program::text::printable;

#[derive(Debug, thiserror::Error)]
pub enum CompileError {
    #[error("cannot read {}: {cause}", shown(.path))]
    Read { path: PathBuf, cause: io::Error },
    #[error("cannot write {}: {cause}; set WHATIF_CACHE to a folder with room", shown(.path))]
    Write { path: PathBuf, cause: io::Error },
    #[error("cannot run {}: {cause}", shown(.path))]
    Run { path: PathBuf, cause: io::Error },
    #[error(
        "{tool} is needed to build this program, but was not found; install it with `{command}`"
    )]
    MissingTool { tool: &'static str, command: &'static str },
    #[error("{variable} names {}, which is not a program; correct or unset it", shown(.path))]
    BadSetting { variable: &'static str, path: PathBuf },
    #[error(
        "{} holds no sketch (.ino), platformio.ini or Cargo.toml; name the program's file instead",
        shown(.0)
    )]
    NoProgram(PathBuf),
    #[error("{} holds several sketches ({}); name one of them", shown(.folder), printable(.names))]
    SeveralSketches { folder: PathBuf, names: String },
    #[error(
        "{} holds no library: it has no header, in itself, in src/ or in a folder inside it",
        shown(.0)
    )]
    NoLibrary(PathBuf),
    #[error("{} holds more than {limit} files; move the sketch to a folder of its own", shown(.folder))]
    TooManyFiles { folder: PathBuf, limit: usize },
    #[error("`{}` is not a board that whatif knows; {hint}", printable(.name))]
    UnknownBoard { name: String, hint: String },
    #[error("{}: {}", shown(.path), printable(.problem))]
    InFile { path: PathBuf, problem: String },
    #[error(
        "there is no platformio.ini or sketch.yaml in which to find the environment `{}`; to name \
         a board, use --board",
        printable(.0)
    )]
    NoEnvironments(String),
    #[error("cannot define `{}`; write NAME or NAME=VALUE", printable(.0))]
    BadDefine(String),
    #[error("there is no .c or .cpp file to build in {}", shown(.0))]
    NoSources(PathBuf),
    #[error("{}", printable(.0))]
    BadRealLibrary(String),
    /// What the compiler or linker said, with any advice.
    #[error("{}", printable(.0.trim_end()))]
    Rejected(String),
}

impl CompileError {
    pub(super) fn in_file(path: &Path, problem: String) -> Self {
        Self::InFile { path: path.into(), problem }
    }

    /// Changes what the compiler or linker said, and leaves any other error as it is.
    pub(super) fn map_text(self, change: impl FnOnce(String) -> String) -> Self {
        if let Self::Rejected(text) = self { Self::Rejected(change(text)) } else { self }
    }

    pub(super) fn reading(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Read { path: path.into(), cause }
    }

    pub(super) fn writing(path: &Path) -> impl FnOnce(io::Error) -> Self {
        move |cause| Self::Write { path: path.into(), cause }
    }
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy()).into_owned()
}

//! Finds source files.

use std::path::{Path, PathBuf};

use super::error::CompileError;

const MAX_FILES: usize = 20_000;
const MAX_FOLDER_DEPTH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Language {
    Sketch,
    C,
    Cpp,
}

impl Language {
    pub fn of(path: &Path) -> Option<Self> {
        match extension(path).as_str() {
            "ino" | "pde" => Some(Self::Sketch),
            "c" => Some(Self::C),
            "cpp" | "cc" | "cxx" => Some(Self::Cpp),
            _ => None,
        }
    }
}

/// Whether the file is compiled to an object of its own, unlike a header or a tab.
pub(super) fn is_source(path: &Path) -> bool {
    matches!(Language::of(path), Some(Language::C | Language::Cpp))
}

pub(super) fn is_header(path: &Path) -> bool {
    matches!(extension(path).as_str(), "h" | "hh" | "hpp" | "tpp" | "ipp")
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub(super) fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The absolute path of a file or folder, or an error if it does not exist.
pub(super) fn existing(path: &Path) -> Result<PathBuf, CompileError> {
    path.metadata().map_err(CompileError::reading(path))?;
    Ok(whatif_program::absolute(path))
}

/// What a folder holds, in alphabetical order and without hidden entries such as editors leave.
pub(super) fn entries(folder: &Path) -> Result<Vec<PathBuf>, CompileError> {
    let listing = folder.read_dir().map_err(CompileError::reading(folder))?;
    let mut paths: Vec<_> = listing.flatten().map(|entry| entry.path()).collect();
    paths.retain(|path| !name(path).starts_with('.'));
    paths.sort_by_cached_key(|path| (name(path).to_lowercase(), name(path)));
    Ok(paths)
}

/// The files in a folder.
pub(super) fn in_folder(folder: &Path) -> Result<Vec<PathBuf>, CompileError> {
    Ok(entries(folder)?.into_iter().filter(|path| path.is_file()).collect())
}

/// The files at any depth in a folder, which need not exist.
pub(super) fn in_tree(root: &Path) -> Result<Vec<PathBuf>, CompileError> {
    let (mut files, mut seen) = (Vec::new(), std::collections::HashSet::new());
    let mut pending = vec![(root.to_owned(), 0)];
    while let Some((path, depth)) = pending.pop() {
        if path.is_file() {
            files.push(path);
        } else if depth < MAX_FOLDER_DEPTH
            && path.is_dir()
            && seen.insert(dunce::canonicalize(&path).ok())
        {
            pending.extend(entries(&path)?.into_iter().rev().map(|entry| (entry, depth + 1)));
        }
        if files.len() > MAX_FILES {
            return Err(CompileError::TooManyFiles { folder: root.into(), limit: MAX_FILES });
        }
    }
    Ok(files)
}

pub(super) fn read_text(path: &Path) -> Result<String, CompileError> {
    whatif_program::text::read(path).map_err(CompileError::reading(path))
}

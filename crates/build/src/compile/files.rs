//! Finds source files.

use std::path::{Path, PathBuf};

use super::CompileError;

const MOST_FILES: usize = 20_000;
const DEEPEST_FOLDER: usize = 32;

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

/// Whether the file is compiled by itself.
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

/// An existing path without `..`, so that its folder has a name. A linked file keeps its own name.
pub(super) fn absolute(path: &Path) -> Result<PathBuf, CompileError> {
    let resolved = path.metadata().and_then(|_| std::path::absolute(path));
    let resolved = resolved.map_err(CompileError::reading(path))?;
    if resolved.components().any(|part| part == std::path::Component::ParentDir) {
        return dunce::canonicalize(resolved).map_err(CompileError::reading(path));
    }
    Ok(resolved.components().collect())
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
pub(super) fn within(folder: &Path) -> Result<Vec<PathBuf>, CompileError> {
    Ok(entries(folder)?.into_iter().filter(|path| path.is_file()).collect())
}

/// The files at any depth in a folder, which need not exist.
pub(super) fn below(root: &Path) -> Result<Vec<PathBuf>, CompileError> {
    let (mut files, mut seen) = (Vec::new(), std::collections::HashSet::new());
    let mut pending = vec![(root.to_owned(), 0)];
    while let Some((path, depth)) = pending.pop() {
        if path.is_file() {
            files.push(path);
        } else if depth < DEEPEST_FOLDER
            && path.is_dir()
            && seen.insert(dunce::canonicalize(&path).ok())
        {
            pending.extend(entries(&path)?.into_iter().rev().map(|entry| (entry, depth + 1)));
        }
        if files.len() > MOST_FILES {
            return Err(CompileError::TooManyFiles { folder: root.into(), limit: MOST_FILES });
        }
    }
    Ok(files)
}

pub(super) fn read_text(path: &Path) -> Result<String, CompileError> {
    whatif_program::text::read(path).map_err(CompileError::reading(path))
}

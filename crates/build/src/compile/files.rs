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

/// For a header, the sources of the same name in its folder.
pub(super) fn sources_beside(path: &Path) -> impl Iterator<Item = PathBuf> {
    let beside = ["c", "cpp", "cc", "cxx"].map(|ending| path.with_extension(ending));
    beside.into_iter().filter(|source| is_header(path) && source.is_file())
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

pub(super) fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The path itself if it is a folder, or else the folder that it is in.
pub(super) fn folder_of(path: &Path) -> &Path {
    if path.is_dir() { path } else { path.parent().unwrap_or(path) }
}

pub(super) fn canonical(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// A name as the Arduino tools compare it: in lower case, with `_` for spaces and signs.
pub(super) fn sanitized(name: &str) -> String {
    name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "_")
}

/// The value of a key in a text of `key=value` lines, such as a `library.properties`.
pub(super) fn property(text: &str, key: &str) -> Option<String> {
    let mut pairs = text.lines().filter_map(|line| line.split_once('='));
    pairs.rfind(|(name, _)| name.trim() == key).map(|(_, value)| value.trim().into())
}

pub(super) fn has_sketch(folder: &Path) -> bool {
    in_folder(folder)
        .is_ok_and(|all| all.iter().any(|it| Language::of(it) == Some(Language::Sketch)))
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

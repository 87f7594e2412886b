//! Arduino libraries, in the old flat layout or with a `src` folder.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::error::CompileError;
use super::files;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Library {
    pub root: PathBuf,
    /// The folder of the headers that sketches include.
    pub include: PathBuf,
    pub headers: Vec<PathBuf>,
    /// A library that the user named is preferred to the core's library of the same name. One that
    /// is only in a folder of libraries is not, since it is likely written for a particular chip.
    pub is_named_by_user: bool,
}

impl Library {
    /// The libraries that the user named, one that the sketch is an example of, and those in the
    /// sketch's and its sketchbook's folder.
    pub fn find_all(named: &[PathBuf], sketch: Option<&Path>) -> Result<Vec<Self>, CompileError> {
        let mut libraries = Vec::new();
        for folder in named {
            let folder = files::existing(folder)?;
            files::entries(&folder)?;
            let found = Self::at(&folder, true).map_or_else(|| Self::all_in(&folder), |l| vec![l]);
            if found.is_empty() {
                return Err(CompileError::NoLibrary(folder));
            }
            libraries.extend(found);
        }
        let above = sketch.into_iter().flat_map(Path::ancestors).skip(1);
        let owners = above.filter(|folder| folder.join("library.properties").is_file());
        libraries.extend(owners.filter_map(|root| Self::at(root, false)));
        for folder in sketch.into_iter().flat_map(|sketch| sketch.ancestors().take(2)) {
            libraries.extend(Self::all_in(&folder.join("libraries")));
        }
        let mut roots = HashSet::new();
        libraries.retain(|library| roots.insert(library.root.clone()));
        Ok(libraries)
    }

    /// The library whose folder is `root`, if that has headers.
    fn at(root: &Path, is_named_by_user: bool) -> Option<Self> {
        [root.join("src"), root.to_owned()].into_iter().find_map(|include| {
            let mut headers = files::in_folder(&include).ok()?;
            headers.retain(|path| files::is_header(path));
            (!headers.is_empty()).then(|| Self {
                root: root.into(),
                include,
                headers,
                is_named_by_user,
            })
        })
    }

    fn all_in(folder: &Path) -> Vec<Self> {
        let entries = files::entries(folder).unwrap_or_default();
        entries.iter().filter_map(|root| Self::at(root, false)).collect()
    }

    /// The folders to search for the library's headers.
    pub fn search_path(&self) -> impl Iterator<Item = PathBuf> {
        let utility = self.root.join("utility");
        [self.include.clone()].into_iter().chain(utility.is_dir().then_some(utility))
    }

    /// The library's headers and sources, without its examples.
    pub fn files(&self) -> Result<Vec<PathBuf>, CompileError> {
        if self.include != self.root {
            return files::in_tree(&self.include);
        }
        Ok([files::in_folder(&self.root)?, files::in_tree(&self.root.join("utility"))?].concat())
    }
}

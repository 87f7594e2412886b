//! Arduino libraries, in the old flat layout or with a `src` folder.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::{CompileError, files};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Library {
    pub root: PathBuf,
    /// The folder of the headers that sketches include.
    pub include: PathBuf,
    pub headers: Vec<PathBuf>,
    /// Named by the user, and so preferred to the core's library of the same name. One that merely
    /// lies in a folder of libraries is likely to be written for a particular chip.
    pub is_chosen: bool,
}

impl Library {
    /// The libraries that the user named, one that the sketch is an example of, and those in the
    /// sketch's and its sketchbook's folder.
    pub fn find_all(named: &[PathBuf], sketch: Option<&Path>) -> Result<Vec<Self>, CompileError> {
        let mut libraries = Vec::new();
        for folder in named {
            let folder = files::absolute(folder)?;
            files::entries(&folder)?;
            let found = Self::at(&folder, true).map_or_else(|| Self::inside(&folder), |l| vec![l]);
            if found.is_empty() {
                return Err(CompileError::NoLibrary(folder));
            }
            libraries.extend(found);
        }
        let above = sketch.into_iter().flat_map(Path::ancestors).skip(1);
        let owners = above.filter(|folder| folder.join("library.properties").is_file());
        libraries.extend(owners.filter_map(|root| Self::at(root, false)));
        for folder in sketch.into_iter().flat_map(|sketch| sketch.ancestors().take(2)) {
            libraries.extend(Self::inside(&folder.join("libraries")));
        }
        let mut roots = HashSet::new();
        libraries.retain(|library| roots.insert(library.root.clone()));
        Ok(libraries)
    }

    fn at(root: &Path, is_chosen: bool) -> Option<Self> {
        [root.join("src"), root.to_owned()].into_iter().find_map(|include| {
            let mut headers = files::within(&include).ok()?;
            headers.retain(|path| files::is_header(path));
            (!headers.is_empty()).then(|| Self { root: root.into(), include, headers, is_chosen })
        })
    }

    fn inside(folder: &Path) -> Vec<Self> {
        let entries = files::entries(folder).unwrap_or_default();
        entries.iter().filter_map(|root| Self::at(root, false)).collect()
    }

    /// The folders to search for its headers.
    pub fn search_path(&self) -> impl Iterator<Item = PathBuf> {
        let utility = self.root.join("utility");
        [self.include.clone()].into_iter().chain(utility.is_dir().then_some(utility))
    }

    /// Its headers and sources, without its examples.
    pub fn files(&self) -> Result<Vec<PathBuf>, CompileError> {
        if self.include != self.root {
            return files::below(&self.include);
        }
        Ok([files::within(&self.root)?, files::below(&self.root.join("utility"))?].concat())
    }
}

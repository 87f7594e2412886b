//! The texts in which the user may have named a pin.

use std::borrow::Cow;
use std::path::PathBuf;

use crate::lines::has_extension;
use crate::{FileId, Program, absolute, text};

/// Headers may include each other without end, through links.
const MOST_SOURCES: usize = 256;

pub(super) struct Source<'a> {
    /// `None` for a header of definitions alone, which debug information does not list.
    pub file: Option<FileId>,
    path: Option<PathBuf>,
    pub text: Cow<'a, str>,
}

/// The user's files, and the headers beside them that they include.
pub(super) fn sources(program: &Program) -> Vec<Source<'_>> {
    let own =
        (0..).map(FileId).zip(program.files()).filter(|(_, it)| it.is_user && !it.is_assembly());
    let mut all = Vec::from_iter(own.filter_map(|(id, file)| {
        let path = file.path.as_deref().map(absolute);
        Some(Source { file: Some(id), path, text: file.text()?.into() })
    }));
    let mut next = 0;
    while let Some(source) = all.get(next).filter(|_| all.len() < MOST_SOURCES) {
        for path in included(source) {
            if all.iter().all(|known| known.path.as_ref() != Some(&path))
                && let Ok(text) = text::read(&path)
            {
                all.push(Source { file: None, path: Some(path), text: text.into() });
            }
        }
        next += 1;
    }
    all
}

fn included(source: &Source) -> Vec<PathBuf> {
    let Some(folder) = source.path.as_ref().and_then(|path| path.parent()) else {
        return Vec::new();
    };
    let header = |line: &str| {
        let named = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?;
        let name = named.trim_start().strip_prefix(['"', '<'])?.split(['"', '>']).next()?;
        // PlatformIO keeps headers in a folder of their own.
        let places = [folder.join(name), folder.join("../include").join(name)];
        places.into_iter().find(|path| has_extension(name, &["h", "hpp"]) && path.is_file())
    };
    source.text.lines().filter_map(header).map(|path| absolute(&path)).collect()
}

//! The folder of a part: one of ours, which are embedded in the binary, or one beside a sketch.
//!
//! Each is copied to a folder inside the unpacked core, so its code counts as the core's. The files
//! of one that names a `core_folder` join the core's own.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use include_dir::{Dir, include_dir};

use super::header;
use super::manifest::{self, Manifest};
use crate::cache::Key;
use crate::compile::error::CompileError;
use crate::compile::{files, store};

static EMBEDDED: Dir = include_dir!("$CARGO_MANIFEST_DIR/parts");
const PREFIX: &str = "parts-";
/// Where the core keeps the sources that are built once their header is included.
pub(in crate::compile) const CORE_LIBRARIES: &str = "libraries";

#[derive(Clone, Debug)]
pub(super) struct Part {
    pub manifest: Manifest,
    /// For a user's own, where it lies.
    pub origin: Option<PathBuf>,
    /// Where it goes within the core.
    place: PathBuf,
    /// Each with its path within the folder.
    files: Vec<(PathBuf, String)>,
}

pub(super) static BUILT_IN: LazyLock<Vec<Part>> = LazyLock::new(|| {
    let contents = |folder: &Dir| {
        let (mut found, mut folders) = (Vec::new(), vec![folder]);
        while let Some(inner) = folders.pop() {
            folders.extend(inner.dirs());
            found.extend(inner.files().filter_map(|file| {
                let path = file.path().strip_prefix(folder.path()).ok()?;
                Some((path.to_owned(), file.contents_utf8()?.to_owned()))
            }));
        }
        found
    };
    let part =
        |it: &Dir| Part::new(files::name(it.path()), contents(it)).expect("our parts are valid");
    let mut parts: Vec<_> = EMBEDDED.dirs().map(part).collect();
    // They include each other's headers, so they share one folder.
    let home = home_of(&parts);
    parts.iter_mut().for_each(|part| part.place = home.join(&part.place));
    parts
});

/// The files that our parts add to the core, each with its path there.
pub(in crate::compile) fn core_files() -> impl Iterator<Item = (PathBuf, &'static [u8])> {
    let parts = BUILT_IN.iter().filter_map(|it| Some((it, it.manifest.core_folder.as_deref()?)));
    parts.flat_map(|(part, headers)| {
        let own = part.files.iter().filter(|(path, _)| path != Path::new(header::FILE_NAME));
        own.map(move |(path, text)| {
            let folder = if files::is_header(path) { headers } else { CORE_LIBRARIES };
            (Path::new(folder).join(path), text.as_bytes())
        })
    })
}

fn home_of(parts: &[Part]) -> PathBuf {
    let mut key = Key::new();
    for (path, text) in parts.iter().flat_map(|part| &part.files) {
        key.add(path.as_os_str().as_encoded_bytes()).add(text);
    }
    format!("{PREFIX}{}", key.finish()).into()
}

impl Part {
    fn new(name: String, mut files: Vec<(PathBuf, String)>) -> Result<Self, String> {
        let text = files.iter().find(|(path, _)| path == Path::new(manifest::FILE_NAME));
        let manifest = Manifest::parse(text.map_or("", |(_, text)| text))?;
        files.retain(|(path, _)| is_code(path) && path != Path::new(header::FILE_NAME));
        files.push((header::FILE_NAME.into(), header::header(&manifest.declared)));
        Ok(Self { manifest, origin: None, place: name.into(), files })
    }

    /// The parts in the `parts` folders of a sketch's folder and of the one above it, and those
    /// directly in the sketch's folder.
    pub fn beside(sketch: &Path) -> Result<Vec<Self>, CompileError> {
        let homes = sketch.ancestors().take(2).map(|it| it.join("parts")).chain([sketch.into()]);
        let folders = homes.flat_map(|home| files::entries(&home).unwrap_or_default());
        folders.filter(|it| it.join(manifest::FILE_NAME).is_file()).map(Self::read).collect()
    }

    fn read(folder: PathBuf) -> Result<Self, CompileError> {
        let manifest = folder.join(manifest::FILE_NAME);
        let refuse = |problem| CompileError::Rejected(format!("{}: {problem}", manifest.display()));
        let mut contents = Vec::new();
        for path in files::in_tree(&folder)?.iter().filter(|it| is_code(it) || **it == manifest) {
            contents
                .push((path.strip_prefix(&folder).unwrap_or(path).into(), files::read_text(path)?));
        }
        let part = Self::new(files::name(&folder), contents).map_err(refuse)?;
        if part.is_in_core() {
            return Err(refuse(
                "`core_folder` is only for whatif's own parts; leave it out".into(),
            ));
        }
        if part.headers().next().is_none() {
            return Err(refuse(
                "the part has no header; put the one that sketches include beside it".into(),
            ));
        }
        let place = home_of(std::slice::from_ref(&part)).join(&part.place);
        Ok(Self { origin: Some(folder), place, ..part })
    }

    pub fn is_in_core(&self) -> bool {
        self.manifest.core_folder.is_some()
    }

    /// The names that sketches include.
    pub fn headers(&self) -> impl Iterator<Item = &str> {
        let names = self
            .files
            .iter()
            .filter(|(path, _)| files::is_header(path) && path.iter().count() == 1);
        names.filter_map(|(path, _)| path.to_str()).filter(|&name| name != header::FILE_NAME)
    }

    pub fn has_class(&self, name: &str) -> bool {
        let starts = ["class", "struct"].map(|kind| format!("{kind} {name} "));
        self.files.iter().any(|(_, text)| starts.iter().any(|start| text.contains(start)))
    }

    pub fn has_method(&self, name: &str) -> bool {
        let starts = [' ', '*', '&'].map(|before| format!("{before}{name}("));
        let headers = self.files.iter().filter(|(path, _)| files::is_header(path));
        headers.map(|(_, text)| text).any(|text| starts.iter().any(|start| text.contains(start)))
    }

    pub fn folder(&self, core: &Path) -> PathBuf {
        core.join(&self.place)
    }

    pub fn unpack(&self, core: &Path) -> Result<(), CompileError> {
        for (path, text) in &self.files {
            let path = self.folder(core).join(path.components().collect::<PathBuf>());
            if !std::fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
                store::replace(&path, text.as_bytes())?;
            }
        }
        Ok(())
    }
}

fn is_code(path: &Path) -> bool {
    !files::name(path).starts_with('.') && (files::is_header(path) || files::is_source(path))
}

/// The path within its home of a file of a part, from its path within the core.
fn within_home(path: &Path) -> Option<&Path> {
    let mut components = path.iter();
    components.next()?.to_str()?.starts_with(PREFIX).then_some(components.as_path())
}

/// The text of a file of one of our parts, by its path within the core.
pub(in crate::compile) fn embedded_source(path: &Path) -> Option<&'static str> {
    EMBEDDED.get_file(within_home(path)?)?.contents_utf8()
}

/// What lets a source of a part include its own headers, those of our parts, and `core.h`.
pub(in crate::compile) fn search_flags(source: &Path, core: &Path) -> Vec<OsString> {
    let Ok(path) = source.strip_prefix(core) else { return Vec::new() };
    let (mut flags, mut last) = (Vec::new(), Vec::new());
    if within_home(path).is_some() {
        flags.extend(["-I".into(), core.join(path.iter().take(2).collect::<PathBuf>()).into()]);
        last.extend(BUILT_IN.iter().filter(|it| !it.is_in_core()).map(|part| part.folder(core)));
    } else if !path.starts_with(CORE_LIBRARIES) {
        return flags;
    }
    last.extend(["fallback", "src"].map(|name| core.join(name)));
    flags.extend(last.into_iter().flat_map(|folder| ["-idirafter".into(), folder.into()]));
    flags
}

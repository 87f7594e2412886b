//! The Arduino core and C library, whose sources are embedded in the binary.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use include_dir::{Dir, File, include_dir};
use whatif_program::{BoardProfile, CORE_ROOT};

use super::error::CompileError;
use super::{boards, files, store};
use crate::cache::Key;

static CORE: Dir = include_dir!("$CARGO_MANIFEST_DIR/core");

/// Every file of the core, without the hidden ones that editors leave.
fn core_files() -> Vec<&'static File<'static>> {
    let (mut found, mut folders) = (Vec::new(), vec![&CORE]);
    while let Some(folder) = folders.pop() {
        found.extend(folder.files().filter(|file| !files::name(file.path()).starts_with('.')));
        folders.extend(folder.dirs());
    }
    found
}

/// The text of a file under [`CORE_ROOT`].
pub fn embedded_source(path: &Path) -> Option<&'static str> {
    let path = path.strip_prefix(CORE_ROOT).ok()?;
    CORE.get_file(path).map_or_else(|| super::parts::embedded_source(path), File::contents_utf8)
}

/// A hash that changes whenever the core does.
pub(super) fn fingerprint() -> &'static str {
    static FINGERPRINT: LazyLock<String> = LazyLock::new(|| {
        let mut key = Key::new();
        // Releases may generate prototypes differently.
        key.add(env!("CARGO_PKG_VERSION"));
        for file in core_files() {
            key.add(file.path().as_os_str().as_encoded_bytes()).add(file.contents());
        }
        key.finish()
    });
    &FINGERPRINT
}

/// Writes the core to a folder inside `parent`, unless it is there already, and returns the folder.
pub(super) fn unpack(parent: &Path) -> Result<PathBuf, CompileError> {
    let folder = parent.join(format!("core-{}", fingerprint()));
    for file in core_files() {
        let path = folder.join(file.path());
        if !std::fs::read(&path).is_ok_and(|bytes| bytes == file.contents()) {
            store::replace(&path, file.contents())?;
        }
    }
    Ok(folder)
}

/// The sources that every program is linked with, in the unpacked `core`. The largest comes first,
/// so that the threads which compile them finish together.
pub(super) fn common_sources(core: &Path, board: &BoardProfile) -> Vec<PathBuf> {
    let folders = [PathBuf::from("src"), boards::folder(board).join("src")];
    let is_common = |path: &Path| folders.iter().any(|folder| path.starts_with(folder));
    let mut sources = core_files();
    sources.retain(|file| is_common(file.path()) && files::is_source(file.path()));
    sources.sort_by_key(|file| std::cmp::Reverse(file.contents().len()));
    sources.iter().map(|file| core.join(file.path().components().collect::<PathBuf>())).collect()
}

/// The source of the core's library that `header` declares, if it declares one.
pub(super) fn library_source(core: &Path, header: &Path) -> Option<PathBuf> {
    let source = core.join("libraries").join(header.file_name()?).with_extension("cpp");
    source.is_file().then_some(source)
}

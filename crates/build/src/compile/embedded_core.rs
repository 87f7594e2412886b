//! The Arduino core and C library, whose sources are embedded in the binary.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use include_dir::{Dir, include_dir};
use whatif_program::{BoardProfile, CORE_ROOT};

use super::error::CompileError;
use super::{boards, files, parts, store};
use crate::cache::Key;

static CORE: Dir = include_dir!("$CARGO_MANIFEST_DIR/core");

/// Every file of the core with its contents, without the hidden ones that editors leave.
static FILES: LazyLock<Vec<(PathBuf, &[u8])>> = LazyLock::new(|| {
    let (mut found, mut folders) = (Vec::new(), vec![&CORE]);
    while let Some(folder) = folders.pop() {
        let shown = folder.files().filter(|file| !files::name(file.path()).starts_with('.'));
        found.extend(shown.map(|file| (file.path().to_owned(), file.contents())));
        folders.extend(folder.dirs());
    }
    found.extend(parts::core_files());
    found
});

/// The text of a file under [`CORE_ROOT`].
pub fn embedded_source(path: &Path) -> Option<&'static str> {
    let path = path.strip_prefix(CORE_ROOT).ok()?;
    let file = FILES.iter().find(|(known, _)| known == path);
    file.map_or_else(|| parts::embedded_source(path), |(_, bytes)| str::from_utf8(bytes).ok())
}

/// A hash that changes whenever the core does.
pub(super) fn fingerprint() -> &'static str {
    static FINGERPRINT: LazyLock<String> = LazyLock::new(|| {
        let mut key = Key::new();
        // Releases may generate prototypes differently.
        key.add(env!("CARGO_PKG_VERSION"));
        for (path, contents) in &*FILES {
            key.add(path.as_os_str().as_encoded_bytes()).add(contents);
        }
        key.finish()
    });
    &FINGERPRINT
}

/// Writes the core to a folder inside `parent`, unless it is there already, and returns the folder.
pub(super) fn unpack(parent: &Path) -> Result<PathBuf, CompileError> {
    let folder = parent.join(format!("core-{}", fingerprint()));
    for (path, contents) in &*FILES {
        let path = folder.join(path);
        if !std::fs::read(&path).is_ok_and(|bytes| bytes == *contents) {
            store::replace(&path, contents)?;
        }
    }
    Ok(folder)
}

/// The sources that every program is linked with, in the unpacked `core`. The largest comes first,
/// so that the threads which compile them finish together.
pub(super) fn common_sources(core: &Path, board: &BoardProfile) -> Vec<PathBuf> {
    let folders = [PathBuf::from("src"), boards::folder(board).join("src")];
    let is_common = |path: &Path| folders.iter().any(|folder| path.starts_with(folder));
    let mut sources = Vec::from_iter(&*FILES);
    sources.retain(|(path, _)| is_common(path) && files::is_source(path));
    sources.sort_by_key(|(_, contents)| std::cmp::Reverse(contents.len()));
    sources.iter().map(|(path, _)| core.join(path.components().collect::<PathBuf>())).collect()
}

/// The source of the core's library that `header` declares, if it declares one.
pub(super) fn library_source(core: &Path, header: &Path) -> Option<PathBuf> {
    let source = core.join(parts::CORE_LIBRARIES).join(header.file_name()?).with_extension("cpp");
    source.is_file().then_some(source)
}

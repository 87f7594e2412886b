//! Writing a user's file: in one step, and never over a file of another kind.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use crate::text;

/// How a saved trace starts.
pub const TRACE_MAGIC: &str = "whatif trace ";
/// A file's kind is told from this many bytes at its start.
const BYTES_EXAMINED: u64 = 64 << 10;

/// The kinds of file that whatif writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Trace,
    Scenarios,
    Svg,
    Dot,
    Lcov,
    Junit,
    Sarif,
    Wasm,
    SourceMap,
}

#[derive(Debug, thiserror::Error)]
pub enum WriteError {
    #[error("{path} exists and is not {kind}, so it is left alone; choose another name")]
    OtherKind { path: String, kind: &'static str },
    #[error("cannot write {path}: {cause}")]
    Failed { path: String, cause: io::Error },
}

impl FileKind {
    fn description(self) -> &'static str {
        match self {
            Self::Trace => "a trace",
            Self::Scenarios => "a file of scenarios",
            Self::Svg => "an SVG picture",
            Self::Dot => "a Graphviz file",
            Self::Lcov => "an LCOV report",
            Self::Junit => "a JUnit report",
            Self::Sarif => "a SARIF report",
            Self::Wasm => "a WebAssembly module",
            Self::SourceMap => "a source map",
        }
    }

    /// Whether a file that starts with these bytes is of this kind.
    fn describes(self, path: &Path, bytes: &[u8]) -> bool {
        let text = text::decode(bytes);
        let text = text.trim_start();
        let mut content = text.lines().map(str::trim).filter(|line| !line.starts_with('#'));
        let first_word = content.find_map(|line| line.split_whitespace().next());
        match self {
            Self::Trace => text.starts_with(TRACE_MAGIC) || has_extension(path, "whatif"),
            // A C header may hold nothing but lines that look like comments.
            Self::Scenarios => first_word.map_or(has_extension(path, "scenario"), |word| {
                word.eq_ignore_ascii_case("scenario")
                    || word.eq_ignore_ascii_case("whatif") && !text.starts_with(TRACE_MAGIC)
            }),
            Self::Svg => root_element(text) == Some("svg"),
            Self::Dot => matches!(first_word, Some("digraph" | "graph" | "strict")),
            Self::Lcov => text.starts_with("TN:") || text.starts_with("SF:"),
            Self::Junit => matches!(root_element(text), Some("testsuites" | "testsuite")),
            Self::Sarif => {
                let has_runs = text.contains("\"runs\"") && text.to_lowercase().contains("sarif");
                text.starts_with('{') && (has_runs || has_extension(path, "sarif"))
            }
            Self::Wasm => bytes.starts_with(b"\0asm"),
            Self::SourceMap => text.starts_with('{') && has_extension(path, "map"),
        }
    }

    /// Refuses a path at which [`write`](Self::write) would. Ask before long work, so that none is
    /// lost. A device, a pipe or an empty file takes any kind.
    pub fn check_path(self, path: &Path) -> Result<(), WriteError> {
        if !path.is_file() {
            return Ok(());
        }
        let mut start = Vec::new();
        let read =
            File::open(path).and_then(|file| file.take(BYTES_EXAMINED).read_to_end(&mut start));
        read.map_err(|cause| failure(path, cause))?;
        if start.trim_ascii().is_empty() || self.describes(path, &start) {
            return Ok(());
        }
        Err(WriteError::OtherKind { path: path.display().to_string(), kind: self.description() })
    }

    /// Creates a file of this kind, or replaces one.
    pub fn write(self, path: &Path, bytes: &[u8]) -> Result<(), WriteError> {
        self.check_path(path)?;
        write_atomically(path, bytes).map_err(|cause| failure(path, cause))
    }
}

fn failure(path: &Path, cause: io::Error) -> WriteError {
    WriteError::Failed { path: path.display().to_string(), cause }
}

fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// The name of an XML text's first element, past any declaration and comments.
fn root_element(text: &str) -> Option<&str> {
    let tag = text.strip_prefix('<')?.split('<').find(|tag| !tag.starts_with(['?', '!']))?;
    tag.split(|c: char| !c.is_alphanumeric()).next()
}

/// Replaces any file in one step, so that nobody ever sees half of it. It is for whatif's own
/// files, such as those of its cache.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Renaming onto a link would replace the link, and onto a device the device.
    let path = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = path.metadata().ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return std::fs::write(path, bytes);
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let mut file = tempfile::Builder::new()
        .prefix(".whatif")
        .make_in(folder.unwrap_or(Path::new(".")), |path| File::create_new(path))?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_data()?;
    file.persist(path)?;
    Ok(())
}

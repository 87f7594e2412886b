//! Files and positions, as the editor writes them.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use whatif_program::{FileId, Position, Program};

use crate::client::{Conventions, Result};
use crate::messages::{Body, Source, SourceArguments, SourceName};

const ESCAPED_IN_URIS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~').remove(b':');

pub(crate) struct Sources {
    conventions: Conventions,
    /// Real paths of files and folders, and the editor's own for them. Given another spelling, it
    /// would open the file a second time.
    spellings: Vec<(PathBuf, PathBuf)>,
    /// The names of files that exist only inside the program. A reference is an index plus one.
    embedded: Vec<String>,
}

impl Sources {
    pub fn new(conventions: Conventions, program: &Path) -> Self {
        let mut sources = Self { conventions, spellings: Vec::new(), embedded: Vec::new() };
        sources.learn(program);
        sources
    }

    fn learn(&mut self, path: &Path) {
        for spelling in path.parent().into_iter().chain([path]).filter(|path| path.is_absolute()) {
            if let Ok(real) = dunce::canonicalize(spelling) {
                self.spellings.retain(|(known, _)| *known != real);
                self.spellings.push((real, spelling.components().collect()));
            }
        }
    }

    fn spell(&self, path: &Path) -> String {
        let real = dunce::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let known = self.spellings.iter().filter_map(|(start, spelling)| {
            let rest = real.strip_prefix(start).ok()?;
            Some((
                start.as_os_str().len(),
                spelling.components().chain(rest.components()).collect(),
            ))
        });
        let path: PathBuf = known.max().map_or_else(|| path.to_owned(), |(_, path)| path);
        let path = path.to_string_lossy();
        if !self.conventions.wants_uris() {
            return path.into_owned();
        }
        let path = path.replace(std::path::MAIN_SEPARATOR, "/");
        format!("file:///{}", utf8_percent_encode(path.trim_start_matches('/'), ESCAPED_IN_URIS))
    }

    /// What the debugger calls a source: the same for every spelling of one file.
    pub fn name(&mut self, source: &SourceName) -> Result<String> {
        if let Some(reference @ 1..) = source.source_reference {
            let name = self.embedded.get(reference - 1).cloned();
            return name.ok_or_else(|| format!("there is no source {reference}").into());
        }
        let path = local_path(source.path.as_deref().ok_or("the source has no path")?);
        self.learn(&path);
        Ok(real_name(&path))
    }

    pub fn describe(&mut self, program: &Program, id: FileId) -> Source {
        let file = program.file(id);
        let named = Source { name: file.name.clone(), ..Source::default() };
        if let Some(path) = &file.path {
            return Source { path: Some(self.spell(path)), ..named };
        }
        if program.source_text(id).is_none() {
            return Source { presentation_hint: Some("deemphasize"), ..named };
        }
        let known = self.embedded.iter().position(|name| *name == file.name);
        let index = known.unwrap_or_else(|| {
            self.embedded.push(file.name.clone());
            self.embedded.len() - 1
        });
        let origin = if file.is_user { "kept with the program" } else { "library code" };
        Source { source_reference: Some(index + 1), origin: Some(origin), ..named }
    }

    pub fn all(&mut self, program: &Program) -> Body {
        let ids = (0..program.files().len() as u32).map(FileId);
        Body::Sources { sources: ids.map(|id| self.describe(program, id)).collect() }
    }

    pub fn content(&mut self, program: &Program, arguments: SourceArguments) -> Result {
        let mut source = arguments.source.unwrap_or_default();
        source.source_reference = source.source_reference.or(arguments.source_reference);
        let name = self.name(&source)?;
        let text = program.source_text(program.find_file(&name)?);
        let text = text.ok_or_else(|| format!("{name} is not on this computer"))?;
        Ok(Body::Source { content: text.to_owned() })
    }

    /// The column in UTF-16 units, as source maps count it. Other debug information counts bytes.
    pub fn column(&self, program: &Program, at: Position) -> u32 {
        let before = at.column.saturating_sub(1);
        let line = program.source_line(at).filter(|_| !program.file(at.file).name.ends_with(".ts"));
        let start = line.and_then(|line| line.get(..before as usize));
        start.map_or(before, |start| start.encode_utf16().count() as u32)
            + self.conventions.first_column()
    }
}

pub(crate) fn real_name(path: &Path) -> String {
    dunce::canonicalize(path).as_deref().unwrap_or(path).to_string_lossy().into_owned()
}

/// Takes a `file:` URI too, whichever form the editor has said it uses.
pub(crate) fn local_path(text: &str) -> PathBuf {
    let Some(rest) = text.strip_prefix("file:") else { return text.into() };
    let rest =
        rest.strip_prefix("//localhost/").or_else(|| rest.strip_prefix("///")).unwrap_or(rest);
    let path = percent_decode_str(rest).decode_utf8_lossy();
    let has_drive = cfg!(windows) && path.as_bytes().get(1) == Some(&b':');
    if has_drive || path.starts_with('/') { (*path).into() } else { format!("/{path}").into() }
}

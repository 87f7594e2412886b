//! Turns a sketch's tabs into one C++ file.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use super::error::CompileError;
use super::files::{self, Language};
use super::preprocessed::{Preprocessed, without_long_raw_strings};
use super::{advice, prototypes};

#[derive(Clone)]
pub(super) struct Sketch {
    /// The main tab comes first.
    tabs: Vec<Tab>,
}

#[derive(Clone)]
struct Tab {
    path: PathBuf,
    text: String,
}

impl Sketch {
    /// The sketch that `path` names, and whether the rest of the folder belongs to it. A file
    /// outside a sketch folder is a sketch by itself.
    pub fn find(
        path: &Path,
        folder: &Path,
        nearby_files: &[PathBuf],
    ) -> Result<(Self, bool), CompileError> {
        let mut paths: Vec<&Path> = nearby_files.iter().map(PathBuf::as_path).collect();
        paths.retain(|path| Language::of(path) == Some(Language::Sketch));
        let primary = paths.iter().position(|path| path.file_stem() == folder.file_name());
        let primary = match primary {
            None if !path.is_dir() => return Ok((Self::read(&[path])?, false)),
            None => main_tab_by_setup(folder, &paths)?,
            Some(primary) => primary,
        };
        paths[..=primary].rotate_right(1);
        Ok((Self::read(&paths)?, true))
    }

    pub fn read(paths: &[&Path]) -> Result<Self, CompileError> {
        let read = |&path: &&Path| Ok(Tab { path: path.into(), text: files::read_text(path)? });
        Ok(Self { tabs: paths.iter().map(read).collect::<Result<_, CompileError>>()? })
    }

    /// The same sketch, with these texts in place of some tabs' own.
    pub fn with_texts(&self, texts: &BTreeMap<PathBuf, String>) -> Self {
        let text = |tab: &Tab| texts.get(&tab.path).unwrap_or(&tab.text).clone();
        Self {
            tabs: self
                .tabs
                .iter()
                .map(|tab| Tab { path: tab.path.clone(), text: text(tab) })
                .collect(),
        }
    }

    pub fn main_file(&self) -> &Path {
        &self.tabs[0].path
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.tabs.iter().map(|tab| tab.path.as_path())
    }

    pub fn joined(&self) -> String {
        self.tabs
            .iter()
            .map(|tab| format!("{}{}\n\n", line_directive(&tab.path, 1), tab.text))
            .collect()
    }

    pub fn for_preprocessor(&self) -> String {
        without_long_raw_strings(&self.joined())
    }

    /// `expanded` is the preprocessor's output for [`for_preprocessor`](Self::for_preprocessor).
    pub fn with_prototypes(&self, expanded: &str) -> Result<String, CompileError> {
        let code = Preprocessed::new(expanded, &self.files().collect::<Vec<_>>());
        let has_registers = expanded.contains("atmega.h\"");
        if let Some(access) = prototypes::register_access(&code).filter(|_| !has_registers) {
            let (path, help) = (self.tabs[access.tab].path.display(), advice::REGISTERS);
            return Err(CompileError::Rejected(format!(
                "{path}:{}: error: a register is accessed by its address\nhelp: {help}",
                access.line
            )));
        }
        let needed = prototypes::needed(&code);
        let mut joined = String::new();
        for (index, tab) in self.tabs.iter().enumerate() {
            let text = prototypes::without_defaults(&tab.text, index, &needed);
            let mut pending = needed.iter().filter(|p| p.before.tab == index).peekable();
            joined.push_str(&line_directive(&tab.path, 1));
            for (number, mut line) in (1..).zip(text.split('\n')) {
                let mut done = 0;
                while let Some(prototype) = pending.next_if(|p| p.before.line <= number) {
                    let column = prototype.before.column.saturating_sub(done);
                    let (head, rest) = line.split_at(line.floor_char_boundary(column));
                    (line, done) = (rest, done + head.len());
                    let source = &self.tabs[prototype.defined.tab].path;
                    let _ = write!(
                        joined,
                        "{head}\n{}{};\n{}{:done$}",
                        line_directive(source, prototype.defined.line),
                        prototype.text,
                        line_directive(&tab.path, number),
                        ""
                    );
                }
                let _ = writeln!(joined, "{line}");
            }
            // Ends a line that a trailing backslash would join to the next directive.
            joined.push('\n');
        }
        Ok(joined)
    }
}

/// Finds the main tab where none has the folder's name, as often happens in an unpacked archive.
fn main_tab_by_setup(folder: &Path, paths: &[&Path]) -> Result<usize, CompileError> {
    let has_setup = |&index: &usize| {
        files::read_text(paths[index]).is_ok_and(|text| prototypes::defines(&text, "setup"))
    };
    match (0..paths.len()).filter(has_setup).collect::<Vec<_>>()[..] {
        [] if paths.is_empty() => Err(CompileError::NoProgram(folder.into())),
        [] => Ok(0),
        [only] => Ok(only),
        ref several => {
            let names: Vec<_> = several.iter().map(|&index| files::name(paths[index])).collect();
            Err(CompileError::SeveralSketches { folder: folder.into(), names: names.join(", ") })
        }
    }
}

fn line_directive(path: &Path, line: usize) -> String {
    let escape = |byte: u8| match byte {
        b' '..=b'~' if !b"\"\\".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("#line {line} \"{}\"\n", path.to_string_lossy().bytes().map(escape).collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PIECES: &str = "void|int|f|g|T|(|)|(|)|{|}|;|,|=|*|&|<|>|\n|\n|é|\"|'|/*|R\"x(|)x\"|\\|template|enum|\
        extern \"C\"|volatile|1|f();|void f(int a = 1) {}|void g() { f(); }|\n# 2 \"a\"\n|\n# 0 \"a\"\n|\
        \n# 1 \"\\3\"\n|\n# 18446744073709551615 \"a\"\n";

    #[test]
    fn no_text_makes_the_generator_panic_or_lose_a_line() {
        let rounds =
            300 * std::env::var("WHATIF_FUZZ_ROUNDS").map_or(1_u32, |n| n.parse().unwrap());
        let (mut random, pieces) = (fastrand::Rng::with_seed(7), Vec::from_iter(PIECES.split('|')));
        for _ in 0..rounds {
            let chosen = (0..random.usize(..30)).map(|_| pieces[random.usize(..pieces.len())]);
            let text = chosen.collect::<Vec<_>>().join(" ");
            let expanded = format!("# 1 \"a\"\n{text}");
            let lines = text.lines().count();
            let sketch = Sketch { tabs: vec![Tab { path: "a".into(), text }] };
            assert_eq!(sketch.for_preprocessor().lines().count(), sketch.joined().lines().count());
            if let Ok(joined) = sketch.with_prototypes(&expanded) {
                assert!(joined.lines().count() > lines, "{expanded}");
            }
        }
    }
}

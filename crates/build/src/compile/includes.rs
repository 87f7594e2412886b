//! Follows a program's `#include` lines, to learn which libraries and headers they mean.
//!
//! It takes no notice of `#if`, so it finds too much. That does no harm, as a library is only built
//! once the compiler has read one of its headers.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::io::Read;
use std::path::{Path, PathBuf};

use whatif_program::BoardProfile;

use super::error::CompileError;
use super::libraries::{Library, Origin};
use super::{files, standard_library, store};
use crate::cache::Key;

/// A longer file is a font or a picture, whose `#include` lines are at its top.
const MOST_BYTES_READ: u64 = 256 * 1024;
/// How many `..` a misspelt name may start with.
const ALIAS_DEPTH: usize = 4;

/// The places in which headers are looked for.
pub(super) struct HeaderSearch<'a> {
    pub own_folders: Vec<PathBuf>,
    pub core_folders: Vec<PathBuf>,
    pub libraries: &'a [Library],
    pub board: &'a BoardProfile,
    /// Whether the first nearby library that has a header is taken, however the others rank.
    pub takes_first_nearby: bool,
}

#[derive(Default)]
pub(super) struct Includes<'a> {
    /// In the order in which they were first needed.
    pub libraries: Vec<&'a Library>,
    /// The file that each name means which only Windows or macOS would find.
    aliases: BTreeMap<String, PathBuf>,
    /// Whether a library was passed over that the Arduino IDE would have taken.
    pub has_better_library: bool,
    pub mentions_standard_library: bool,
    /// The words in the conditions of `#if` and its like.
    pub tested_macros: HashSet<String>,
}

struct Directive {
    name: String,
    /// The folder of the file that it stands in, if the name is in quotes.
    beside: Option<PathBuf>,
    /// For `#include_next`, the file that it stands in.
    after: Option<PathBuf>,
}

impl<'a> HeaderSearch<'a> {
    /// `more` names headers that the compiler has missed, as when a macro gives the name.
    pub fn follow(&self, sources: &[&Path], more: &[String]) -> Result<Includes<'a>, CompileError> {
        let mut found = Includes::default();
        let mut files: VecDeque<PathBuf> = sources.iter().map(|&path| path.into()).collect();
        let mut pending: Vec<_> = more
            .iter()
            .map(|name| Directive { name: name.clone(), beside: None, after: None })
            .collect();
        let (mut seen, mut unresolved) = (HashSet::new(), Vec::new());
        loop {
            for directive in pending.drain(..) {
                let library_count = found.libraries.len();
                match self.resolve(&directive, &mut found) {
                    Some(path) => files.push_back(path),
                    None if directive.after.is_some() => {}
                    None => unresolved.push(directive),
                }
                for library in &found.libraries[library_count..] {
                    files.extend(library.files()?.into_iter().filter(|it| files::is_source(it)));
                }
            }
            if let Some(path) = files.pop_front() {
                let is_core = self.core_folders.iter().any(|folder| path.starts_with(folder));
                if !is_core && seen.insert(files::canonical(&path)) {
                    pending = found.read(&path);
                    files.extend(files::sources_beside(&path));
                }
            } else if let Some(directive) = unresolved.pop() {
                if let Some(path) = self.in_any_case(&directive, &found.libraries) {
                    found.aliases.entry(directive.name).or_insert(path.clone());
                    files.push_back(path);
                }
            } else {
                return Ok(found);
            }
        }
    }

    fn resolve(&self, directive: &Directive, found: &mut Includes<'a>) -> Option<PathBuf> {
        let name = directive.name.as_str();
        let within = |folder: &PathBuf| Some(folder.join(name)).filter(|path| path.is_file());
        let in_library = |library: &'a Library| {
            library.search_path().find_map(|it| within(&it)).map(|path| (library, path))
        };
        let from = |origin| self.libraries.iter().filter(move |it| it.origin == origin);
        if let Some(path) = directive.beside.iter().find_map(within) {
            return Some(path);
        }
        if let Some(after) = &directive.after {
            let mut offers = self.libraries.iter().filter_map(in_library);
            let (library, path) = offers.find(|(_, path)| path != after)?;
            if !found.libraries.iter().any(|used| used.root == library.root) {
                found.libraries.push(library);
            }
            return Some(path);
        }
        let mut choice = from(Origin::Named).find_map(in_library);
        if choice.is_none()
            && let Some(path) = self.core_folders.iter().chain(&self.own_folders).find_map(within)
        {
            return Some(path);
        }
        choice = choice.or_else(|| found.libraries.iter().copied().find_map(in_library));
        if choice.is_none() {
            let offers = self.libraries.iter().filter_map(|it| Some((it, within(&it.include)?)));
            choice = offers.min_by_key(|(library, _)| library.rank(name, self.board));
            if self.takes_first_nearby
                && let Some(first) = from(Origin::Nearby).find_map(in_library)
            {
                found.has_better_library |= choice.is_some_and(|(_, best)| best != first.1);
                choice = Some(first);
            }
        }
        let (library, path) = choice?;
        if !found.libraries.iter().any(|used| used.root == library.root) {
            // Many libraries have a config.h, which is not what a sketch with a Config.h means.
            if library.likeness(name) == 0 && self.in_any_case(directive, &[]).is_some() {
                return None;
            }
            found.libraries.push(library);
        }
        Some(path)
    }

    fn in_any_case(&self, directive: &Directive, libraries: &[&Library]) -> Option<PathBuf> {
        // These are libraries' headers, however like the core's time.h and new.h they look.
        let is_own = |folder: &&PathBuf| {
            !["Time.h", "New.h"].contains(&&*directive.name) || !self.core_folders.contains(folder)
        };
        let near = directive.beside.iter().chain(&self.core_folders).chain(&self.own_folders);
        let mut folders =
            near.filter(is_own).cloned().chain(libraries.iter().flat_map(|it| it.search_path()));
        folders.find_map(|folder| {
            let step = |path: PathBuf, part: &str| match part {
                "" | "." | ".." => Some(path.join(part)),
                _ => {
                    let mut entries = path.read_dir().ok()?.flatten();
                    Some(entries.find(|it| it.file_name().eq_ignore_ascii_case(part))?.path())
                }
            };
            directive.name.split(['/', '\\']).try_fold(folder, step).filter(|path| path.is_file())
        })
    }
}

impl Includes<'_> {
    fn read(&mut self, path: &Path) -> Vec<Directive> {
        let mut bytes = Vec::new();
        // The compiler will say what is wrong with a file that cannot be read.
        let _ = std::fs::File::open(path)
            .and_then(|it| it.take(MOST_BYTES_READ).read_to_end(&mut bytes));
        let text = String::from_utf8(bytes).or_else(|_| files::read_text(path)).unwrap_or_default();
        self.mentions_standard_library |= text.contains("std::");
        let (mut directives, mut optional) = (Vec::new(), String::new());
        for line in text.trim_start_matches('\u{feff}').split(['\n', '\r']) {
            let Some(line) = line.trim_start().strip_prefix('#').map(str::trim_start) else {
                continue;
            };
            if line.starts_with("if") || line.starts_with("elif") {
                let words = super::preprocessed::words(line).skip(1);
                self.tested_macros.extend(words.map(|(_, word)| word.to_owned()));
                optional.extend(line.contains("__has_include").then_some(line));
            } else if let Some((name, _)) =
                line.strip_prefix("include_next <").and_then(|it| it.split_once('>'))
                && name.starts_with("Fonts/")
            {
                // A part's font gives way to that of the installed library.
                directives.push(Directive {
                    name: name.into(),
                    beside: None,
                    after: Some(path.into()),
                });
            } else if let Some(rest) = line.strip_prefix("include").map(str::trim_start)
                && let Some((name, _)) = rest.strip_prefix(['"', '<']).and_then(|it| it.split_once(['"', '>']))
                // In the Arduino IDE, asking whether a header exists does not bring in its library.
                && !optional.contains(name)
            {
                self.mentions_standard_library |= standard_library::has_header(name);
                let beside = path.parent().filter(|_| rest.starts_with('"')).map(Path::to_owned);
                directives.push(Directive { name: name.into(), beside, after: None });
            }
        }
        directives
    }

    /// Writes a header for each misspelt name, which includes the real one. Returns their folder.
    pub fn write_aliases(&self, parent: &Path) -> Result<Option<PathBuf>, CompileError> {
        let root = parent
            .join(format!("aliases-{}", Key::new().add(format!("{:?}", self.aliases)).finish()));
        let folder = root.join("in/".repeat(ALIAS_DEPTH));
        for (name, real) in &self.aliases {
            if Path::new(name).has_root() || name.matches("..").count() > ALIAS_DEPTH {
                continue;
            }
            let real = whatif_program::absolute(real).display().to_string();
            let (open, close) = if real.contains('"') { ('<', '>') } else { ('"', '"') };
            let (path, text) = (folder.join(name), format!("#include {open}{real}{close}\n"));
            if !std::fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
                store::replace(&path, text.as_bytes())?;
            }
        }
        Ok((!self.aliases.is_empty()).then_some(folder))
    }
}

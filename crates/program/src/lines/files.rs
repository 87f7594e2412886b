//! The source files that debug information names: whose they are, and where their text is.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::load::{Built, CORE_ROOT, CoreSource, Layout};
use crate::text;

/// An index into [`Program::files`](crate::Program::files).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize, ts_rs::TS)]
pub struct FileId(pub u32);

#[derive(Debug)]
pub struct SourceFile {
    /// The shortest end of its path that tells it from the program's other files.
    pub name: String,
    /// Where it is on this computer, if it is.
    pub path: Option<PathBuf>,
    /// False for the standard library, the Arduino core and packages.
    pub is_user: bool,
    /// Its path as the debug information gives it.
    pub(crate) recorded: String,
    text: OnceLock<Option<String>>,
}

impl SourceFile {
    pub(crate) fn text(&self) -> Option<&str> {
        self.text.get_or_init(|| text::read(self.path.as_ref()?).ok()).as_deref()
    }

    pub(crate) fn has_extension(&self, any: &[&str]) -> bool {
        has_extension(&self.recorded, any)
    }

    /// Whether it is the text format or the disassembly, where every instruction is written out.
    pub(crate) fn is_assembly(&self) -> bool {
        self.has_extension(&["wat", "wast", "txt"])
    }
}

/// Folders whose code users call but did not write.
const LIBRARY_FOLDERS: &[&str] = &[
    "/~lib/",
    "/node_modules/",
    "/c++/v1/",
    "/libcxx/",
    "/libcxxabi/",
    "/rustc/",
    "/rust/deps/",
    "/rustlib/",
    "/library/core/",
    "/library/alloc/",
    "/library/std/",
    "/library/compiler-builtins/",
    "/registry/src/",
    "/.cargo/git/",
    "/usr/include/",
    "/usr/lib/",
    "/lib/clang/",
    "/wasi-sysroot/",
    "/wasi-libc/",
    "/emsdk/",
];

/// A module may name any path as its source, so only files that look like source are ever read.
const SOURCE_EXTENSIONS: &[&str] = &[
    "c", "c++", "cc", "cpp", "cxx", "go", "h", "hh", "hpp", "hxx", "inc", "inl", "ino", "ipp",
    "pde", "rs", "s", "tcc", "tpp", "ts", "wast", "wat", "zig",
];

#[derive(Default)]
pub(crate) struct Files {
    pub list: Vec<SourceFile>,
    by_recorded_path: HashMap<String, FileId>,
    layout: Layout,
    core_source: Option<CoreSource>,
}

impl Files {
    pub fn new(Built { layout, core_source, .. }: &Built) -> Self {
        let layout = Layout {
            main_file: layout.main_file.as_deref().map(normalize),
            library_folders: layout.library_folders.iter().map(|path| normalize(path)).collect(),
        };
        Self { layout, core_source: *core_source, ..Self::default() }
    }

    /// The file that the build started from.
    pub fn main(&self) -> Option<FileId> {
        self.find(self.layout.main_file.as_ref()?)
    }

    /// Adds a file unless it is known. `text` is its text, where that came with the program.
    pub fn add(&mut self, recorded: &str, text: Option<&str>) -> FileId {
        let recorded = normalize(recorded);
        *self.by_recorded_path.entry(recorded).or_insert_with_key(|recorded| {
            let is_user = is_user(recorded, &self.layout);
            let text = text.or_else(|| self.core_source?(Path::new(recorded)));
            self.list.push(SourceFile {
                name: String::new(),
                path: None,
                is_user,
                recorded: recorded.clone(),
                text: text.map_or_else(OnceLock::new, |text| Some(text.to_owned()).into()),
            });
            FileId(self.list.len() as u32 - 1)
        })
    }

    pub fn find(&self, recorded: &str) -> Option<FileId> {
        self.by_recorded_path.get(&normalize(recorded)).copied()
    }

    pub fn get(&self, file: FileId) -> &SourceFile {
        &self.list[file.0 as usize]
    }

    pub fn ids(&self) -> impl Iterator<Item = FileId> + use<> {
        (0..self.list.len() as u32).map(FileId)
    }

    pub fn supply_text(&mut self, recorded: &str, text: &str) {
        if let Some(file) = self.find(recorded) {
            self.list[file.0 as usize].text = Some(text.to_owned()).into();
        }
    }

    /// Looks for each file on disk: at its own path, under one of `folders`, or, for a program
    /// that has moved since it was built, by the end of its path.
    pub fn locate(&mut self, folders: &[PathBuf]) {
        for file in &mut self.list {
            if !file.has_extension(SOURCE_EXTENSIONS) {
                continue;
            }
            let shorter = suffixes(&file.recorded).filter(|_| file.is_user).collect::<Vec<_>>();
            let ends = [file.recorded.as_str()].into_iter().chain(shorter.into_iter().rev());
            let mut paths = ends.flat_map(|end| folders.iter().map(move |folder| folder.join(end)));
            file.path = paths.find(|path| path.is_file()).map(|path| absolute(&path));
            if file.is_user {
                // Read now, while the text still matches the code.
                file.text();
            }
        }
    }

    /// Gives each file its short name. Library files yield to the user's.
    pub fn name(&mut self) {
        let mut sharing: HashMap<(&str, bool), usize> = HashMap::new();
        for file in &self.list {
            for suffix in suffixes(&file.recorded) {
                *sharing.entry((suffix, file.is_user)).or_default() += 1;
            }
        }
        let count = |suffix, is_user| sharing.get(&(suffix, is_user)).copied().unwrap_or(0);
        let names = self.list.iter().map(|file| {
            let rivals = |end| count(end, true) + if file.is_user { 0 } else { count(end, false) };
            let unique = suffixes(&file.recorded).find(|end| rivals(end) == 1);
            let name = unique.filter(|_| !file.recorded.starts_with('~')).unwrap_or(&file.recorded);
            text::printable(name).into_owned()
        });
        let names: Vec<String> = names.collect();
        for (file, name) in self.list.iter_mut().zip(names) {
            file.name = name;
        }
    }
}

fn is_user(path: &str, layout: &Layout) -> bool {
    let within = |folder: &str| path.strip_prefix(folder).filter(|rest| rest.starts_with('/'));
    let mut libraries = layout.library_folders.iter().map(String::as_str).chain([CORE_ROOT]);
    // A library's example lies within the library, and a project may lie anywhere.
    let home = layout.main_file.as_ref().and_then(|main| Some(main.rsplit_once('/')?.0));
    let (home, rest) = home.and_then(|home| Some((home, within(home)?))).unwrap_or(("", path));
    let rest = format!("/{rest}");
    let is_library = libraries.any(|folder| folder.len() > home.len() && within(folder).is_some())
        || LIBRARY_FOLDERS.iter().any(|folder| rest.contains(folder));
    // Compilers give their own pseudo-files names such as `<built-in>`.
    !is_library && !path.ends_with('>')
}

pub(crate) fn has_extension(path: &str, any: &[&str]) -> bool {
    let extension = path.rsplit_once('.').map_or("", |(_, extension)| extension);
    any.iter().any(|other| other.eq_ignore_ascii_case(extension))
}

/// The ends of a path, from its file name upwards.
fn suffixes(path: &str) -> impl Iterator<Item = &str> {
    let starts = path.rmatch_indices('/').map(|(at, _)| at + 1).chain([0]);
    starts.map(|start| &path[start..]).filter(|suffix| !suffix.is_empty()).take(32)
}

/// Whether `path` is `suffix`, or ends with it after a slash.
pub(crate) fn ends_with(path: &str, suffix: &str) -> bool {
    path.strip_suffix(suffix).is_some_and(|rest| rest.is_empty() || rest.ends_with('/'))
}

/// Writes a path of any system with forward slashes, and without `.` and inner `..`.
pub(crate) fn normalize(path: &str) -> String {
    let mut parts: Vec<&str> = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    let root = if path.starts_with(['/', '\\']) { "/" } else { "" };
    format!("{root}{}", parts.join("/"))
}

/// The path that an editor would show: absolute, and without `..` or a final slash. Links keep
/// their names unless there is a `..` to resolve.
pub fn absolute(path: &Path) -> PathBuf {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let has_parent_step = path.components().any(|part| part == std::path::Component::ParentDir);
    if has_parent_step {
        dunce::canonicalize(&path).unwrap_or(path)
    } else {
        path.components().collect()
    }
}

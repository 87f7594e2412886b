//! The values in a `platformio.ini`, with inheritance and `${...}` worked out.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use configparser::ini::Ini;

use crate::compile::error::CompileError;
use crate::compile::files;

/// Ends the work on values that refer to each other in a circle.
const MOST_DEPTH: usize = 32;
const MOST_REFERENCES: usize = 10_000;

pub(super) struct ProjectFile {
    path: PathBuf,
    /// The name of each section with its options. Of two with one name, the later counts first.
    sections: Vec<(String, Vec<(String, String)>)>,
    references: Cell<usize>,
}

impl ProjectFile {
    pub fn read(path: &Path) -> Result<Self, CompileError> {
        let mut file = Self { path: path.into(), sections: Vec::new(), references: Cell::new(0) };
        file.add(path)?;
        let folder = glob::Pattern::escape(&file.folder().to_string_lossy());
        for pattern in file.list("platformio", "extra_configs")? {
            for extra in glob::glob(&format!("{folder}/{pattern}")).into_iter().flatten().flatten()
            {
                file.add(&extra)?;
            }
        }
        Ok(file)
    }

    fn add(&mut self, path: &Path) -> Result<(), CompileError> {
        let text = files::read_text(path)?;
        let lines: Vec<_> = text.lines().map(without_comment).collect();
        let mut parser = Ini::new_cs();
        parser.set_multiline(true);
        // The parser would also take the `#` within a password for a comment.
        parser.set_comment_symbols(&[]);
        parser.set_inline_comment_symbols(Some(&[]));
        let sections = parser.read(lines.join("\n"));
        for (name, options) in sections.map_err(|problem| CompileError::in_file(path, problem))? {
            let mut pairs = Vec::new();
            for (key, value) in options {
                let no_value = || {
                    let problem = format!("`{key}` is no option; write it as NAME = VALUE");
                    CompileError::in_file(path, problem)
                };
                pairs.push((key.to_lowercase(), value.ok_or_else(no_value)?));
            }
            self.sections.push((name, pairs));
        }
        Ok(())
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(&self.path)
    }

    pub fn refuse(&self, problem: String) -> CompileError {
        CompileError::in_file(&self.path, problem)
    }

    pub fn environments(&self) -> Vec<&str> {
        let mut names = Vec::new();
        for name in self.sections.iter().filter_map(|(name, _)| name.strip_prefix("env:")) {
            names.extend((!names.contains(&name)).then_some(name));
        }
        names
    }

    pub fn value(&self, section: &str, key: &str) -> Result<Option<String>, CompileError> {
        self.expanded(section, key, section, 0)
    }

    /// The items of a value, which are separated by line breaks or by a comma and a space.
    pub fn list(&self, section: &str, key: &str) -> Result<Vec<String>, CompileError> {
        let value = self.value(section, key)?.unwrap_or_default();
        let items = value.lines().flat_map(|line| line.split(", ")).map(str::trim);
        Ok(items.filter(|item| !item.is_empty()).map(str::to_owned).collect())
    }

    fn own(&self, section: &str, key: &str) -> Option<&str> {
        let sections = self.sections.iter().rev().filter(|(name, _)| name == section);
        let mut options = sections.flat_map(|(_, options)| options);
        options.find(|(name, _)| name == key).map(|(_, value)| value.trim())
    }

    /// Looks in the section, then in those that it extends, the last first, and then in `[env]`.
    fn inherited(&self, section: &str, key: &str) -> Option<&str> {
        let (mut pending, mut seen) = (vec![section], Vec::new());
        pending.splice(..0, section.starts_with("env:").then_some("env"));
        while let Some(section) = pending.pop() {
            if seen.contains(&section) {
                continue;
            }
            seen.push(section);
            if let Some(value) = self.own(section, key) {
                return Some(value);
            }
            let parents = self.own(section, "extends").unwrap_or_default();
            pending.extend(parents.split([',', '\n']).map(str::trim));
        }
        None
    }

    /// `this` is the section whose value was first asked for.
    fn expanded(
        &self,
        section: &str,
        key: &str,
        this: &str,
        depth: usize,
    ) -> Result<Option<String>, CompileError> {
        let Some(mut rest) = self.inherited(section, key) else { return Ok(None) };
        self.references.set(self.references.get() + usize::from(depth > 0));
        if depth > MOST_DEPTH || self.references.get() > MOST_REFERENCES {
            return Err(self.refuse(format!("`{key}` in [{section}] refers to itself")));
        }
        let mut value = String::new();
        while let Some((before, after)) = rest.split_once("${")
            && let Some((reference, after)) = after.split_once('}')
        {
            value += before;
            value += &self.referred(reference, this, depth + 1)?;
            rest = after;
        }
        Ok(Some(value + rest))
    }

    fn referred(&self, reference: &str, this: &str, depth: usize) -> Result<String, CompileError> {
        let project = self.folder().to_string_lossy();
        Ok(match reference.split_once('.').unwrap_or(("", reference)) {
            ("sysenv", name) => std::env::var(name).unwrap_or_default(),
            ("this", "__env__") | ("", "PIOENV") => this.trim_start_matches("env:").into(),
            ("", "PROJECT_DIR") => project.into(),
            // The others stand for what only PlatformIO's own build knows, such as the time.
            ("", _) => "0".into(),
            (section, key) => {
                let section = if section == "this" { this } else { section };
                match self.expanded(section, key, this, depth)? {
                    Some(value) => value,
                    None if section == "platformio" => match key.trim_end_matches("_dir") {
                        "workspace" => format!("{project}/.pio"),
                        "libdeps" => format!("{project}/.pio/libdeps"),
                        name => format!("{project}/{name}"),
                    },
                    None if section == "env" || section.starts_with("env:") => String::new(),
                    None => {
                        let problem =
                            format!("`${{{reference}}}` is used, but [{section}] has no `{key}`");
                        return Err(self.refuse(problem));
                    }
                }
            }
        })
    }
}

/// A comment starts with `;` or `#`, at the start of a line or after a space.
fn without_comment(line: &str) -> &str {
    let mut starts = line.match_indices([';', '#']).map(|(at, _)| at);
    let start = starts.find(|&at| at == 0 || line[..at].ends_with([' ', '\t']));
    line[..start.unwrap_or(line.len())].trim_end()
}

//! Reads the little of Markdown that the tests of the manual need.

use std::fs;

use crate::support::repository;

pub struct Page {
    /// The path from the repository's root.
    pub path: String,
    /// The lines outside fenced blocks, each with its line number.
    pub prose: Vec<(usize, String)>,
    pub blocks: Vec<Block>,
}

/// A fenced block, which may open as in "```toml writes=whatif.toml".
pub struct Block {
    /// The page and the line, for messages.
    pub place: String,
    /// The last heading before the block.
    pub heading: String,
    pub language: String,
    /// What follows the language, which readers do not see.
    pub attribute: String,
    pub lines: Vec<String>,
}

impl Page {
    pub fn read(path: &str) -> Self {
        let text = fs::read_to_string(repository(path)).unwrap();
        let mut page = Self { path: path.to_owned(), prose: Vec::new(), blocks: Vec::new() };
        let mut lines = (1..).zip(text.lines());
        while let Some((number, line)) = lines.next() {
            let Some(opening) = line.trim_start().strip_prefix("```") else {
                page.prose.push((number, line.to_owned()));
                continue;
            };
            let (language, attribute) = opening.split_once(' ').unwrap_or((opening, ""));
            let inside = lines.by_ref().map(|(_, line)| line.to_owned());
            page.blocks.push(Block {
                place: format!("{path}:{number}"),
                heading: page.headings().last().unwrap_or_default().to_owned(),
                language: language.to_owned(),
                attribute: attribute.to_owned(),
                lines: inside.take_while(|line| line.trim() != "```").collect(),
            });
        }
        page
    }

    /// The README first, and then every page of `docs`.
    pub fn all() -> Vec<Self> {
        let entries = fs::read_dir(repository("docs")).unwrap();
        let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
        let mut paths: Vec<_> =
            names.filter(|name| name.ends_with(".md")).map(|name| format!("docs/{name}")).collect();
        paths.push("README.md".to_owned());
        paths.sort();
        paths.iter().map(|path| Self::read(path)).collect()
    }

    pub fn headings(&self) -> impl Iterator<Item = &str> {
        let marked = self.prose.iter().filter_map(|(_, line)| line.strip_prefix('#'));
        marked.filter_map(|line| line.trim_start_matches('#').strip_prefix(' '))
    }
}

impl Block {
    pub fn text(&self) -> String {
        self.lines.iter().map(|line| format!("{line}\n")).collect()
    }

    /// The code of a `diff` block before and after its change.
    pub fn before_and_after(&self) -> (String, String) {
        let without = |sign| {
            let kept = self.lines.iter().filter(|line| !line.starts_with(sign));
            kept.map(|line| format!("{}\n", line.get(1..).unwrap_or_default())).collect()
        };
        (without('+'), without('-'))
    }
}

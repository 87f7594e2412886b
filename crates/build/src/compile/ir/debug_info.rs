//! The metadata that places instructions in the source.

use std::collections::HashMap;

use whatif_program::Mark;

use super::syntax::{Cursor, name_at};

pub(super) struct DebugInfo<'a> {
    /// What follows the opening parenthesis of each node, by name.
    nodes: HashMap<&'a str, &'a str>,
    next_number: u64,
    /// The definitions of the nodes that have been added.
    pub added: String,
}

impl<'a> DebugInfo<'a> {
    pub fn read(module: &'a str) -> Self {
        let (mut nodes, mut next_number) = (HashMap::new(), 0);
        for line in module.lines().filter(|line| line.starts_with('!')) {
            let name = name_at(line);
            next_number = name[1..].parse().map_or(next_number, |it: u64| next_number.max(it + 1));
            nodes.extend(line.split_once('(').map(|(_, fields)| (name, fields)));
        }
        Self { nodes, next_number, added: String::new() }
    }

    pub fn field(&self, node: &str, name: &str) -> Option<&'a str> {
        let mut cursor = Cursor::new(self.nodes.get(node)?);
        cursor.items().find_map(|field| field.strip_prefix(name)?.strip_prefix(": "))
    }

    /// `None` where the compiler gave no line.
    pub fn line_and_column(&self, location: &str) -> Option<(u32, u32)> {
        let number = |name| self.field(location, name)?.parse().ok();
        Some((number("line").filter(|&line| line > 0)?, number("column").unwrap_or(0)))
    }

    fn file(&self, location: &str) -> Option<&'a str> {
        self.field(self.field(location, "scope")?, "file")
    }

    /// The last part of the name of a location's file, with every byte but ASCII left out.
    pub fn file_name(&self, location: &str) -> Option<String> {
        let path = self.field(self.file(location)?, "filename")?.trim_matches('"');
        let name = path.rsplit('/').next()?.rsplit("\\\\").next()?;
        let mut pieces = name.split('\\');
        let first = pieces.next()?.to_owned();
        Some(pieces.fold(first, |name, escaped| name + escaped.get(2..).unwrap_or("")))
    }

    /// The name of a new location, which is the same place and carries a mark.
    pub fn marked(&mut self, location: &str, mark: Mark) -> Option<String> {
        let (line, column) = self.line_and_column(location)?;
        let (scope, file) = (self.field(location, "scope")?, self.file(location)?);
        let inlined = self.field(location, "inlinedAt").map(|at| format!(", inlinedAt: {at}"));
        let (block, place, mark) = (self.next_number, self.next_number + 1, mark.discriminator());
        self.next_number += 2;
        self.added += &format!(
            "!{block} = !DILexicalBlockFile(scope: {scope}, file: {file}, discriminator: {mark})\n\
             !{place} = distinct !DILocation(line: {line}, column: {column}, scope: !{block}{})\n",
            inlined.unwrap_or_default()
        );
        Some(format!("!{place}"))
    }
}

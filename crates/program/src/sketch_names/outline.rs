//! What the user's source says of its names: which have one value, and where each is used.

use std::collections::{HashMap, HashSet};

use super::tokens::{Token, item, items};
use crate::FileId;

/// Some tokens that stand for one value.
pub(super) type Written<'a> = &'a [Token<'a>];

pub(super) struct Function<'a> {
    pub name: &'a str,
    pub parameters: Vec<&'a str>,
    pub body: Written<'a>,
    pub file: Option<FileId>,
}

#[derive(Default)]
pub(super) struct Outline<'a> {
    pub functions: Vec<Function<'a>>,
    /// Every name that is given a value, in the order of the source.
    pub defined: Vec<&'a str>,
    values: HashMap<&'a str, Written<'a>>,
    /// The names that get several values, be it as the program runs or on two sides of an `#if`.
    changing: HashSet<&'a str>,
}

impl<'a> Outline<'a> {
    pub fn add_file(&mut self, file: Option<FileId>, tokens: Written<'a>) {
        self.add_functions(file, tokens);
        for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.is_name()) {
            let before = |count: usize| at.checked_sub(count).map_or("", |at| tokens[at].text);
            let mut rest = &tokens[at + 1..];
            if [before(2), before(1)] == ["#", "define"] {
                self.define(token.text, &rest[..rest.partition_point(|it| it.line == token.line)]);
                continue;
            }
            if let Some((_, end)) = starts_with(rest, "[").then(|| items(rest)).flatten() {
                rest = &rest[end + 1..];
            }
            // AssemblyScript and Rust write the type after the name.
            if starts_with(rest, ":") && matches!(before(1), "const" | "let" | "static") {
                let equals = rest.iter().take_while(|it| it.line == token.line);
                rest = &rest[equals.take_while(|it| it.text != "=").count()..];
            }
            match rest.first().map_or("", |it| it.text) {
                "=" => self.define(token.text, item(&rest[1..])),
                "++" | "--" | "+=" | "-=" | "*=" | "/=" | "%=" | "|=" | "&=" | "^=" => {
                    self.changing.insert(token.text);
                }
                _ if matches!(before(1), "++" | "--") => _ = self.changing.insert(token.text),
                _ => {}
            }
        }
    }

    fn define(&mut self, name: &'a str, value: Written<'a>) {
        let texts = |written: Written<'a>| written.iter().map(|token| token.text);
        match self.values.insert(name, value) {
            Some(earlier) if !texts(earlier).eq(texts(value)) => _ = self.changing.insert(name),
            Some(_) => {}
            None => self.defined.push(name),
        }
    }

    /// A function is a name with brackets, and then a block before any semicolon.
    fn add_functions(&mut self, file: Option<FileId>, tokens: Written<'a>) {
        let (mut at, mut header) = (0, None::<usize>);
        while let Some(token) = tokens.get(at) {
            match (token.text, header) {
                ("#", _) => at += tokens[at..].partition_point(|it| it.line == token.line) - 1,
                ("{", Some(start)) => {
                    let end = items(&tokens[at..]).map_or(tokens.len(), |(_, end)| at + end);
                    let declared = items(&tokens[start + 1..]).unwrap_or_default().0;
                    self.functions.push(Function {
                        name: tokens[start].text,
                        parameters: declared.into_iter().map(parameter_name).collect(),
                        body: &tokens[at..end],
                        file,
                    });
                    (at, header) = (end, None);
                }
                (";" | "}", _) => header = None,
                (_, None) if token.is_name() && starts_with(&tokens[at + 1..], "(") => {
                    header = Some(at);
                }
                _ => {}
            }
            at += 1;
        }
    }

    /// What a name is given, if that is the only value that it ever gets.
    pub fn constant(&self, name: &str) -> Option<Written<'a>> {
        self.values.get(name).filter(|_| !self.changing.contains(name)).map(|it| bare(it))
    }
}

pub(super) fn starts_with(tokens: &[Token], text: &str) -> bool {
    tokens.first().is_some_and(|token| token.text == text)
}

/// A value without the brackets around it.
pub(super) fn bare(mut written: Written<'_>) -> Written<'_> {
    while starts_with(written, "(")
        && items(written).is_some_and(|(_, end)| end + 1 == written.len())
    {
        written = &written[1..written.len() - 1];
    }
    written
}

/// The last name before any type, size or default.
fn parameter_name<'a>(declared: Written<'a>) -> &'a str {
    let start = declared.iter().take_while(|token| !matches!(token.text, ":" | "[" | "="));
    start.filter(|token| token.is_name()).last().map_or("", |token| token.text)
}

//! Source text as words and signs, which is all that finding names needs of any language.

/// Signs of two characters that must not be taken for an assignment, a colon or a comparison.
const PAIRS: [&str; 17] = [
    "==", "!=", "<=", ">=", "=>", "->", "::", "++", "--", "+=", "-=", "*=", "/=", "%=", "|=", "&=",
    "^=",
];

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub text: &'a str,
    /// In bytes from the start of the source.
    pub start: usize,
    pub line: u32,
}

impl Token<'_> {
    pub fn is_name(&self) -> bool {
        self.text.starts_with(|c: char| is_in_word(c) && !c.is_ascii_digit())
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// Without comments and white space. A literal is one token.
pub(super) fn tokens(source: &str) -> Vec<Token<'_>> {
    let (mut all, mut start, mut line) = (Vec::new(), 0, 1);
    while let Some(first) = source[start..].chars().next() {
        let rest = &source[start..];
        let (length, is_kept) = match first {
            '/' if rest.starts_with("//") => (rest.find('\n').unwrap_or(rest.len()), false),
            '/' if rest.starts_with("/*") => {
                (rest[2..].find("*/").map_or(rest.len(), |end| end + 4), false)
            }
            '"' | '\'' => (literal_length(rest, first).unwrap_or(1), true),
            _ if is_in_word(first) => (rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()), true),
            _ if PAIRS.iter().any(|pair| rest.starts_with(pair)) => (2, true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        let text = &rest[..length];
        all.extend(is_kept.then_some(Token { text, start, line }));
        (start, line) = (start + length, line + text.matches('\n').count() as u32);
    }
    all
}

/// `None` for a quote that is not closed on its line, as that of a lifetime.
fn literal_length(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1).take_while(|&(_, c)| c != '\n');
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => _ = characters.next(),
            _ if character == quote => return Some(at + 1),
            _ => {}
        }
    }
    None
}

/// The start of `tokens`, up to a comma, a semicolon or a closing bracket that is not its own.
pub(super) fn item<'t, 'a>(tokens: &'t [Token<'a>]) -> &'t [Token<'a>] {
    let mut depth = 0;
    let is_end = |token: &Token| {
        depth += i32::from(matches!(token.text, "(" | "[" | "{"));
        depth -= i32::from(matches!(token.text, ")" | "]" | "}"));
        depth < 0 || depth == 0 && matches!(token.text, "," | ";")
    };
    &tokens[..tokens.iter().position(is_end).unwrap_or(tokens.len())]
}

/// The items in the brackets that `tokens` starts with, and the index of the closing one.
pub(super) fn items<'t, 'a>(tokens: &'t [Token<'a>]) -> Option<(Vec<&'t [Token<'a>]>, usize)> {
    tokens.first().filter(|token| matches!(token.text, "(" | "[" | "{"))?;
    let (mut all, mut at) = (Vec::new(), 0);
    loop {
        let next = item(&tokens[at + 1..]);
        all.push(next);
        at += 1 + next.len();
        if !matches!(tokens.get(at)?.text, "," | ";") {
            return Some((all, at));
        }
    }
}

//! Tells the comments and the literals of a source file from the rest.

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Piece {
    Comment,
    /// A string or a character, with its quotes.
    Literal,
    /// One character of anything else.
    Code,
}

/// The whole text, in order. The file's name tells its language.
pub(crate) fn pieces<'a>(
    file_name: &'a str,
    source: &'a str,
) -> impl Iterator<Item = (Piece, &'a str)> {
    let is_text_format = file_name.ends_with(".wat") || file_name.ends_with(".wast");
    let (to_line_end, opening, closing) =
        if is_text_format { (";;", "(;", ";)") } else { ("//", "/*", "*/") };
    let mut at = 0;
    std::iter::from_fn(move || {
        let (before, rest) = source.split_at(at);
        let (piece, length) = if rest.starts_with(to_line_end) {
            (Piece::Comment, rest.find('\n').unwrap_or(rest.len()))
        } else if let Some(inside) = rest.strip_prefix(opening) {
            (Piece::Comment, inside.find(closing).map_or(rest.len(), |end| end + 4))
        } else if let Some(length) = literal_length(file_name, before, rest) {
            (Piece::Literal, length)
        } else {
            (Piece::Code, rest.chars().next()?.len_utf8())
        };
        at += length;
        Some((piece, &rest[..length]))
    })
}

/// The text with spaces for comments, and underscores between quotes. Offsets stay as they are.
pub(crate) fn code_only(file_name: &str, source: &str) -> String {
    let mut code = String::with_capacity(source.len());
    for (piece, text) in pieces(file_name, source) {
        match piece {
            Piece::Code => code += text,
            _ => code.extend(text.bytes().enumerate().map(|(at, byte)| match byte {
                b'\n' => '\n',
                _ if piece == Piece::Comment => ' ',
                _ if at == 0 || at + 1 == text.len() => char::from(byte),
                _ => '_',
            })),
        }
    }
    code
}

/// The length of the string or character literal that `rest` starts with, if it does.
fn literal_length(file_name: &str, before: &str, rest: &str) -> Option<usize> {
    let quote = rest.chars().next().filter(|first| "\"'`".contains(*first))?;
    let (is_rust, is_script) = (file_name.ends_with(".rs"), file_name.ends_with(".ts"));
    if quote == '"' && before.ends_with('R') {
        let closing = format!("){}\"", rest[1..].split_once('(')?.0);
        return Some(rest.find(&closing)? + closing.len());
    }
    let mut characters = rest.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            _ if character == quote => return Some(at + 1),
            '\\' => _ = characters.next(),
            '\n' if quote != '`' && !is_rust => break,
            // A lifetime and a separator of digits have no closing quote.
            ' ' | '/' if quote == '\'' && at > 1 && !is_script => break,
            _ => {}
        }
    }
    None
}

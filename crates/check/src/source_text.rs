//! Reads the text of a source file: its comments, its literals, and the operation at a place.

use whatif_program::Program;

/// A longer expression is left to the source line to show.
const LONGEST_QUOTED: usize = 60;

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

/// The name that starts at the position of `pc`. For a load, it is that of the member or the array.
pub(crate) fn name_at(program: &Program, pc: u32) -> Option<&str> {
    let position = program.user_position(pc)?;
    let rest = program.source_line(position)?.get((position.column as usize).checked_sub(1)?..)?;
    rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().filter(|name| !name.is_empty())
}

/// The sum, product or shift whose operator is at the position of `pc`, as the user wrote it.
pub(crate) fn operation_at(program: &Program, pc: u32) -> Option<&str> {
    let position = program.user_position(pc)?;
    let line = program.source_line(position)?;
    let at = (position.column as usize).checked_sub(1)?;
    let code = code_only(&program.file(position.file).name, line);
    let (before, after) = code.split_at_checked(at)?;
    let operator = ["++", "--", "+=", "-=", "*=", "<<=", ">>=", "<<", ">>", "+", "-", "*"];
    let operator = operator.into_iter().find(|operator| after.starts_with(operator))?;
    // An operand ends at the first sign that binds less tightly than the operator does.
    let ends = match operator {
        "*" | "++" | "--" => "=,;?:<>&|^{}+-",
        _ => "=,;?:<>&|^{}",
    };
    let length =
        |text: &mut dyn Iterator<Item = char>, opening: &str, closing: &str, ends: &str| {
            let mut depth = 0;
            let inside = text.take_while(|&c| {
                depth += i32::from(opening.contains(c)) - i32::from(closing.contains(c));
                depth > 0 || depth == 0 && !ends.contains(c)
            });
            inside.map(char::len_utf8).sum::<usize>()
        };
    let (before, after) = (before.replace("->", ".."), after[operator.len()..].replace("->", ".."));
    let left = &before[before.len() - length(&mut before.chars().rev(), ")]", "([", ends)..];
    // What comes before a statement, as in `if (pressed) count++`, is no part of it.
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let words = left
        .match_indices(' ')
        .filter(|&(at, _)| left[at + 1..].starts_with(|c| is_word(c) || c == '('));
    let is_after_keyword = |&(at, _): &(usize, &str)| {
        let earlier = left[..at].trim();
        earlier.ends_with(')')
            && ["if", "while", "for", "else"].iter().any(|it| earlier.starts_with(it))
            || matches!(earlier, "return" | "else" | "do")
    };
    let start = before.len() - left.len()
        + words.filter(is_after_keyword).map(|(at, _)| at).next().unwrap_or(0);
    let right_ends = match operator {
        "*" => "=,;?:<>&|^{}+-*/%",
        "+" | "-" | "++" | "--" => "=,;?:<>&|^{}+-",
        _ => ends,
    };
    let sign = after.len() - after.trim_start_matches([' ', '-']).len();
    let end =
        at + operator.len() + sign + length(&mut after[sign..].chars(), "([", ")]", right_ends);
    line.get(start..end)
        .map(str::trim)
        .filter(|text| text.len() <= LONGEST_QUOTED && *text != operator)
}

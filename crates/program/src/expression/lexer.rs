//! Splits an expression into tokens.

use super::{ExpressionError, refuse};
use crate::symbols::types::Type;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    Name(&'a str),
    Literal(Literal),
    Symbol(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Literal {
    /// With its type, and the type that it has where `int` has 16 bits, if that is another.
    Integer(u64, Type, Option<Type>),
    /// With its type, where a suffix gives one.
    Float(f64, Option<Type>),
    /// With its bytes, in which `\xHH` is one byte and all else is UTF-8.
    Text(String, Vec<u8>),
    /// One character in single quotes, with its bytes as for `Text`.
    Character(String, Vec<u8>),
}

/// Longer ones first.
const SYMBOLS: [&str; 36] = [
    ">>>", "===", "!==", "&&", "||", "==", "!=", "<=", ">=", "<<", ">>", "->", "::", "+", "-", "*",
    "/", "%", "&", "|", "^", "~", "!", "<", ">", "?", ":", ".", ",", "(", ")", "[", "]", "=", "{",
    "}",
];

/// Each token with its text.
pub(super) fn tokens(text: &str) -> Result<Vec<(Token<'_>, &str)>, ExpressionError> {
    let mut tokens: Vec<(Token, &str)> = Vec::new();
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let follows_dot = matches!(tokens.last(), Some((Token::Symbol("."), _)));
        let follows_value = tokens
            .last()
            .is_some_and(|(token, _)| matches!(token, Token::Name(_) | Token::Symbol(")" | "]")));
        let starts_fraction = first == '.' && rest[1..].starts_with(|c: char| c.is_ascii_digit());
        let (token, length) = if first.is_ascii_digit() && follows_dot {
            // A field of a tuple, as in `pair.0.1`.
            let length = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
            (Token::Name(&rest[..length]), length)
        } else if first.is_ascii_digit() || (starts_fraction && !follows_value) {
            let length = number_length(rest);
            (Token::Literal(number(&rest[..length])?), length)
        } else if first.is_alphabetic() || first == '_' || first == '$' {
            let length = name_length(rest);
            (Token::Name(&rest[..length]), length)
        } else if first == '"' || first == '\'' {
            let (literal, length) = quoted(rest, first)?;
            (Token::Literal(literal), length)
        } else if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
            (Token::Symbol(symbol), symbol.len())
        } else {
            refuse!("`{first}` has no meaning in an expression");
        };
        tokens.push((token, &rest[..length]));
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}

fn name_length(text: &str) -> usize {
    // The text format allows more in its names, which start with `$`.
    let is_wat = text.starts_with('$');
    let ends_name = |&(at, character): &(usize, char)| {
        let joins =
            is_wat && ".-".contains(character) && text[at + 1..].starts_with(char::is_alphabetic);
        !(character.is_alphanumeric() || "_$".contains(character) || joins)
    };
    text.char_indices().find(ends_name).map_or(text.len(), |(at, _)| at)
}

fn number_length(text: &str) -> usize {
    let is_hex = text.starts_with("0x") || text.starts_with("0X");
    let bytes = text.as_bytes();
    let continues = |&at: &usize| match bytes[at] {
        b'+' | b'-' => !is_hex && matches!(bytes[at - 1], b'e' | b'E'),
        byte => byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'.',
    };
    (1..bytes.len()).find(|at| !continues(at)).unwrap_or(bytes.len())
}

fn number(written: &str) -> Result<Literal, ExpressionError> {
    let text = written.replace('_', "").to_ascii_lowercase();
    let (radix, digits) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0b", digits)) => (2, digits),
        _ => (10, text.as_str()),
    };
    let is_digit = |c: char| c.is_digit(radix) || (radix == 10 && ".e+-".contains(c));
    let (digits, suffix) = digits.split_at(digits.find(|c| !is_digit(c)).unwrap_or(digits.len()));
    if digits.contains('.') || (radix == 10 && digits.contains('e')) || suffix.starts_with('f') {
        return Ok(match (digits.parse(), suffix) {
            (Ok(value), "") => Literal::Float(value, None),
            (Ok(value), "f" | "f32") => Literal::Float(value, Some(Type::F32)),
            (Ok(value), "f64") => Literal::Float(value, Some(Type::F64)),
            _ => refuse!("{written} is not a number"),
        });
    }
    let candidates: &[Type] = match suffix {
        "" | "l" if radix != 10 => &[Type::I32, Type::U32, Type::I64, Type::U64],
        "" | "l" | "i8" | "u8" | "i16" | "u16" | "i32" | "isize" => {
            &[Type::I32, Type::I64, Type::U64]
        }
        "u" | "ul" | "lu" | "u32" | "usize" => &[Type::U32, Type::U64],
        "ll" | "i64" => &[Type::I64, Type::U64],
        "ull" | "llu" | "u64" => &[Type::U64],
        _ => refuse!("{written} is not a number"),
    };
    if radix == 10 && digits.len() > 1 && digits.starts_with('0') {
        refuse!("{written} could be octal or decimal; leave out the leading zero, or write 0o");
    }
    let Ok(value) = u64::from_str_radix(digits, radix) else {
        refuse!("{written} is not a number that fits in 64 bits");
    };
    let fits = |ty: &&Type| match **ty {
        Type::I32 => i32::try_from(value).is_ok(),
        Type::U32 => u32::try_from(value).is_ok(),
        _ => i64::try_from(value).is_ok(),
    };
    let small = match (suffix, value) {
        ("", ..0x8000) => Some(Type::I16),
        ("u", ..0x1_0000) => Some(Type::U16),
        ("", ..0x1_0000) if radix != 10 => Some(Type::U16),
        _ => None,
    };
    Ok(Literal::Integer(value, candidates.iter().find(fits).copied().unwrap_or(Type::U64), small))
}

fn quoted(text: &str, quote: char) -> Result<(Literal, usize), ExpressionError> {
    let (mut contents, mut bytes) = (String::new(), Vec::new());
    let mut characters = text[1..].chars();
    loop {
        let character = match characters.next() {
            None => refuse!("the closing {quote} is missing"),
            Some(character) if character == quote => break,
            Some('\\') => match characters.next() {
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some('0') => '\0',
                Some(character @ ('\\' | '\'' | '"')) => character,
                Some('x') if let Ok(code) = u8::from_str_radix(&take_two(&mut characters), 16) => {
                    contents.push(code.into());
                    bytes.push(code);
                    continue;
                }
                _ => refuse!(r"unknown escape; use \n, \r, \t, \0, \xHH, \\ or a quote"),
            },
            Some(character) => character,
        };
        contents.push(character);
        bytes.extend(character.encode_utf8(&mut [0; 4]).bytes());
    }
    let is_character = quote == '\'' && contents.chars().count() == 1;
    let literal = if is_character {
        Literal::Character(contents, bytes)
    } else {
        Literal::Text(contents, bytes)
    };
    Ok((literal, text.len() - characters.as_str().len()))
}

fn take_two(characters: &mut std::str::Chars) -> String {
    characters.take(2).collect()
}

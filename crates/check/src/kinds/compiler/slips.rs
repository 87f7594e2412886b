//! Slips of the pen that clang does not see in a sketch, found from the text alone.
//!
//! Its warning for an empty body is confused by the `#line` directives that join a sketch's tabs.

use whatif_program::{FileId, Position, Program};

use super::CompilerWarning;
use crate::source_text::code_only;

/// A condition of more bytes than this is not examined.
const LONGEST_CONDITION: usize = 1000;

/// An offset in the file, a message and a fix.
type Slip = (usize, &'static str, &'static str);

pub(super) fn slips(program: &Program, file: FileId) -> Vec<CompilerWarning> {
    let code = code_only(&program.file(file).name, program.source_text(file).unwrap_or_default());
    let line_starts: Vec<_> =
        [0].into_iter().chain(code.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let position = |offset: usize| {
        let line = line_starts.partition_point(|&start| start <= offset);
        Position { file, line: line as u32, column: (offset - line_starts[line - 1]) as u32 + 1 }
    };
    // What the preprocessor has left out is not part of the program.
    let compiled = program.lines_with_code(file);
    let found =
        find(&code).into_iter().filter(|(start, _)| compiled.contains(&position(*start).line));
    found
        .map(|(_, (offset, message, fix))| CompilerWarning {
            position: position(offset),
            message: message.to_owned(),
            fix,
            foresees_fault: false,
        })
        .collect()
}

/// Each slip, with the offset of the word that it belongs to.
fn find(code: &str) -> Vec<(usize, Slip)> {
    let mut found = Vec::new();
    for word in ["if", "while", "for", "digitalRead", "analogRead"] {
        for (start, _) in
            code.match_indices(word).filter(|&(at, _)| !code[..at].ends_with(is_in_word))
        {
            let Some((open, close)) = parentheses(code, start + word.len()) else { continue };
            let inside = &code[open + 1..close];
            let slips = match word {
                "if" | "while" => [empty_body(code, start, close), lone_constant(inside, open + 1)],
                "for" => [empty_body(code, start, close), None],
                _ => [compared_pin(inside, open + 1), None],
            };
            found.extend(slips.into_iter().flatten().map(|slip| (start, slip)));
        }
    }
    found
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// The offsets of the pair of parentheses that comes next, if one does.
fn parentheses(code: &str, from: usize) -> Option<(usize, usize)> {
    let open = code.len() - code[from..].trim_start().len();
    let mut depth = 0;
    let closes = |byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth <= 0
    };
    let length = code[open..].bytes().take(LONGEST_CONDITION).position(closes)?;
    (length > 0).then_some((open, open + length))
}

/// As in `if (x > 5);`. A loop may well be empty, unless what follows looks like its body.
fn empty_body(code: &str, start: usize, close: usize) -> Option<Slip> {
    const FIX: &str = "Remove the `;`, or write `{}` if nothing is meant to happen.";
    let after = code[close + 1..].trim_start_matches([' ', '\t']).strip_prefix(';')?;
    let (semicolon, next) = (code.len() - after.len() - 1, after.trim_start());
    if code[start..].starts_with("if") {
        let message = "this `;` ends the `if`, so what follows runs whatever the condition";
        return (!next.starts_with("else")).then_some((semicolon, message, FIX));
    }
    let line_before = |offset: usize| code[..offset].rsplit('\n').next().unwrap_or_default();
    let (own, following) = (line_before(start), line_before(code.len() - next.len()));
    let is_indented = following.trim().is_empty()
        && following.len() > own.len()
        && following.starts_with(own)
        && !next.starts_with(['}', '#']);
    let ends_a_do = own.trim_end().ends_with('}');
    let message = "this `;` ends the loop, so what follows is not part of it";
    (next.starts_with('{') && !ends_a_do || is_indented && !code[start..close].contains("Serial"))
        .then_some((semicolon, message, FIX))
}

/// As in `c == 'a' || 'A'`.
fn lone_constant(condition: &str, offset: usize) -> Option<Slip> {
    let operators = condition.match_indices("||").chain(condition.match_indices("&&"));
    let is_lone = |&at: &usize| {
        let before = condition[..at].rsplit(['|', '&']).next().unwrap_or_default();
        let after = condition[at + 2..].split(['|', '&', ')']).next().unwrap_or_default().trim();
        let is_literal = after.starts_with(|c: char| c.is_ascii_digit() || "'\"".contains(c))
            && after.chars().all(|c| is_in_word(c) || "'\".".contains(c));
        let is_whole = condition[at + 2..].trim_start()[after.len()..]
            .trim_start()
            .split_at_checked(2)
            .is_none_or(|(next, _)| next == "||" || next == "&&" || next.starts_with(')'));
        is_literal
            && is_whole
            && !before.trim_end().ends_with(')')
            && (before.contains("==") || before.contains("!="))
    };
    Some((
        offset + operators.map(|(at, _)| at).filter(is_lone).min()?,
        "the constant after this is tested on its own, and not compared with anything",
        "Write each comparison in full, as in `x == 1 || x == 2`.",
    ))
}

/// As in `digitalRead(button == HIGH)`.
fn compared_pin(argument: &str, offset: usize) -> Option<Slip> {
    let at = argument.find(['=', '!', '<', '>'])?;
    let is_plain = !argument.contains(['?', '(', '[', '.'])
        && !["->", "<<", ">>"].iter().any(|it| argument.contains(it));
    let compares = argument[at..].starts_with(['<', '>']) || argument[at + 1..].starts_with('=');
    (is_plain && compares).then_some((
        offset + at,
        "this comparison is inside the parentheses, so pin 0 or 1 is read",
        "Close the parenthesis first, as in `digitalRead(pin) == HIGH`.",
    ))
}

#[cfg(test)]
mod tests {
    fn count(source: &str) -> usize {
        super::find(&crate::source_text::code_only("a.ino", source)).len()
    }

    #[test]
    fn slips_are_told_from_idioms() {
        for slip in [
            "if (f(')')) ; // é\n{ g(); }",
            "for (;;);\n{ g(); }",
            "  while (x);\n    g();",
            "if (c == 'a' || 'A') g();",
            "if ((s == \"on\" || \"O N\") && x) g();",
            "if (digitalRead(button == HIGH)) g();",
        ] {
            assert_eq!(count(slip), 1, "{slip}");
        }
        for idiom in [
            "while (!Serial);\n    // é\ng();",
            "do { } while (x);\n{ g(); }",
            "if (x)\n;\nelif (x); if (x); else g(); g(\"if (x);\");",
            "if (x == 1 || 2 == x || x != 3 && 4 & x) g();",
            "digitalRead(it->pin); digitalRead(x == 1 ? 2 : 3); analogRead(pin = 3);",
            "if (é if ) while",
        ] {
            assert_eq!(count(idiom), 0, "{idiom}");
        }
    }
}

//! Finds the function around a line from the text alone, since debug information says nothing of
//! a function that was never compiled.

use std::ops::RangeInclusive;

/// The lines, header included, of the outermost block around `line` that follows a parameter list.
pub(super) fn function_around(text: &str, line: u32) -> Option<RangeInclusive<u32>> {
    // The first line of what is being declared, and whether it has had a parenthesis.
    let mut header: Option<(u32, bool)> = None;
    let mut function_start = 0;
    let mut depth = 0_usize;
    let mut in_comment = false;
    for (number, source) in (1..).zip(text.lines()) {
        if source.trim().is_empty() || source.trim_start().starts_with('#') {
            header = None;
            continue;
        }
        for character in code(source, &mut in_comment).into_iter() {
            match character {
                b'{' if depth > 0 => depth += 1,
                b'}' if depth > 1 => depth -= 1,
                b'}' if depth == 1 => {
                    if number >= line {
                        return (function_start <= line).then_some(function_start..=number);
                    }
                    depth = 0;
                }
                _ if depth > 0 => {}
                b'{' => {
                    if let Some((start, true)) = header.take() {
                        (function_start, depth) = (start, 1);
                    }
                }
                b'}' | b';' => header = None,
                _ => header.get_or_insert((number, false)).1 |= character == b'(',
            }
        }
    }
    None
}

/// The bytes of a line outside comments, literals and white space.
fn code(line: &str, in_comment: &mut bool) -> Vec<u8> {
    let mut code = Vec::new();
    let mut rest = line.as_bytes();
    loop {
        rest = match rest {
            [b'*', b'/', rest @ ..] if *in_comment => {
                *in_comment = false;
                rest
            }
            [_, rest @ ..] if *in_comment => rest,
            [] | [b'/', b'/', ..] => return code,
            [b'/', b'*', rest @ ..] => {
                *in_comment = true;
                rest
            }
            // Other single quotes may be Rust's lifetimes.
            [b'\'', b'\\', _, b'\'', rest @ ..] | [b'\'', _, b'\'', rest @ ..] => rest,
            [quote @ (b'"' | b'`'), rest @ ..] => after_string(rest, *quote),
            [character, rest @ ..] => {
                code.extend(Some(character).filter(|c| !c.is_ascii_whitespace()));
                rest
            }
        };
    }
}

fn after_string(mut rest: &[u8], quote: u8) -> &[u8] {
    loop {
        rest = match rest {
            [] => return rest,
            [b'\\', _, rest @ ..] => rest,
            [character, rest @ ..] if *character == quote => return rest,
            [_, rest @ ..] => rest,
        };
    }
}

#[cfg(test)]
mod tests {
    use super::function_around;

    #[test]
    fn finds_functions_but_not_other_braces() {
        let text = "import { a } from \"b\";\nclass C {\n  // }\n  int\n  f()\n  {\n    \
                    if (x) { g('}', \"}\"); } /* }\n    */\n  }\n  int y[] = { 1 };\n};\n";
        let found: Vec<_> = (1..=11).map(|line| function_around(text, line)).collect();
        let expected: Vec<_> =
            (1..=11).map(|line| Some(4..=9).filter(|f| f.contains(&line))).collect();
        assert_eq!(found, expected);
    }
}

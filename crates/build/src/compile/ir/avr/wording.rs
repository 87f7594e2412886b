//! The changes that can be made to a line by its words alone.

use crate::compile::ir::syntax::name_at;

const WASM_LAYOUT: &str = r#"target datalayout = "e-m:e-p:32:32-i64:64-n32:64-S128""#;

/// Applies a change to all of a line but its quoted texts.
fn outside_quotes(line: &str, mut change: impl FnMut(&str) -> String) -> String {
    let pieces = line.split('"').enumerate();
    let pieces =
        pieces.map(|(index, piece)| if index % 2 == 0 { change(piece) } else { piece.to_owned() });
    pieces.collect::<Vec<_>>().join("\"")
}

/// Drops what only an AVR has, and names things as Wasm's linker expects.
pub(super) fn retarget(line: &str) -> String {
    match name_at(line) {
        "target" if line.contains("datalayout") => return WASM_LAYOUT.to_owned(),
        "target" => return r#"target triple = "wasm32""#.to_owned(),
        "module" => return String::new(),
        "attributes" => {
            let is_kept = |word: &&str| {
                !word.starts_with("\"target-")
                    && !word.starts_with("\"frame-pointer")
                    && *word != "naked"
            };
            return line.split(' ').filter(is_kept).collect::<Vec<_>>().join(" ");
        }
        metadata if metadata.starts_with('!') => return line.to_owned(),
        _ => {}
    }
    let line = outside_quotes(line, |text| {
        let mut text = text
            .replace("addrspacecast", "bitcast")
            .replace("avr_signalcc ", "")
            .replace("avr_intrcc ", "");
        while let Some(at) = text.find(" addrspace(") {
            text.replace_range(at..=at + text[at..].find(')').unwrap_or(0), "");
        }
        without_widened_structs(&text)
    });
    let line = double_methods(line);
    match line.starts_with("define") || line.starts_with("declare") {
        true => name_for_linker(line),
        false => line,
    }
}

/// The front end asks for a struct of one byte to be widened as it is passed, which LLVM refuses.
fn without_widened_structs(text: &str) -> String {
    let is_integer = |word: &str| word.strip_prefix('i').is_some_and(|it| it.parse::<u8>().is_ok());
    let mut pieces = text.split(" zeroext");
    let mut kept = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let before = kept.trim_end_matches(" noundef").rsplit([' ', '(']).next();
        if before.is_some_and(is_integer) || is_integer(name_at(piece.trim_start())) {
            kept += " zeroext";
        }
        kept += piece;
    }
    kept
}

/// A pointer to a method is odd if the method is virtual, so it holds twice the index of any other.
fn double_methods(mut line: String) -> String {
    const START: &str = "{ i16 ptrtoint (ptr @";
    while let Some(at) = line.find(START).map(|at| at + "{ ".len())
        && let Some(length) = line[at..].find(" to i16)").map(|end| end + " to i16)".len())
    {
        let index = line[at..at + length].to_owned();
        line.replace_range(at..at + length, &format!("i16 add ({index}, {index})"));
    }
    line
}

/// The front end for the AVR knows no imports or exports, so the core's headers call them sections.
fn name_for_linker(mut line: String) -> String {
    let as_attributes = [
        (" section \"import:", " \"wasm-import-module\"=\"env\" \"wasm-import-name\"=\""),
        (" section \"export:", " \"wasm-export-name\"=\""),
    ];
    if line.contains(as_attributes[0].0) {
        // The host reads all 32 bits of an argument.
        line = line.replace("i16 noundef", "i16 signext noundef");
    }
    for (section, attributes) in as_attributes {
        line = line.replace(section, attributes);
    }
    match line.starts_with("define") {
        true => {
            line.replace(" @main()", " @__main_void()").replace(" @main(", " @__main_argc_argv(")
        }
        false => line,
    }
}

/// Packs every struct, and makes each pointer inside an array or a struct an `i16`.
pub(super) fn lay_out(line: &str) -> String {
    let first = name_at(line);
    if first.starts_with('!') || first.starts_with("@llvm.") || matches!(first, "attributes" | "}")
    {
        return line.to_owned();
    }
    // Outside a global, square brackets also enclose the choices of a `phi`.
    let is_global = first.starts_with('@');
    let (mut laid_out, mut closers, mut rest) = (String::new(), Vec::new(), line);
    while let Some(next) = rest.chars().next() {
        let mut taken = &rest[..next.len_utf8()];
        let mut text = taken;
        match next {
            '"' => {
                taken = &rest[..rest[1..].find('"').map_or(rest.len(), |end| end + 2)];
                text = taken;
            }
            // This one opens a function's body.
            '{' if rest.len() == 1 => {}
            // An operation that tells whether it has overflowed has a result of its own kind.
            '{' if laid_out.ends_with('<') || is_sum_with_flag(rest) => closers.push(("}", true)),
            '{' => {
                closers.push(("}>", true));
                text = "<{";
            }
            '[' => closers
                .push(("]", is_global || rest[1..].starts_with(|c: char| c.is_ascii_digit()))),
            '(' => closers.push((")", false)),
            '}' | ']' | ')' => text = closers.pop().map_or(taken, |(closer, _)| closer),
            _ if !name_at(rest).is_empty() => {
                taken = name_at(rest);
                let is_held = closers.last().is_some_and(|&(_, holds)| holds);
                text = if taken == "ptr" && (is_held || starts_element_type(&laid_out)) {
                    "i16"
                } else {
                    taken
                };
            }
            _ => {}
        }
        laid_out += text;
        rest = &rest[taken.len()..];
    }
    laid_out
}

fn is_sum_with_flag(text: &str) -> bool {
    text.strip_prefix("{ i").is_some_and(|rest| {
        rest.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with(", i1 }")
    })
}

/// Whether what comes after this text is the type of what lies in memory.
fn starts_element_type(before: &str) -> bool {
    let mut words = before.trim_end_matches(['(', ' ']).rsplit(' ');
    let keyword = words.find(|word| !matches!(*word, "inbounds" | "nuw" | "nusw"));
    matches!(keyword, Some("getelementptr" | "alloca" | "global" | "constant"))
}

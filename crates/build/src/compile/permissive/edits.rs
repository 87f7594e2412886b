//! The change to the source that gives one of clang's errors the meaning that GCC gives it.

use std::ops::Range;

use crate::compile::diagnostic::{Diagnostic, LineColumn};
use crate::compile::preprocessed::token_length;

const ADDRESS: &str = "(__UINTPTR_TYPE__)";

/// Replaces some bytes, but keeps any line breaks among them.
#[derive(PartialEq, Eq)]
pub(super) struct Edit(Range<usize>, String);

/// The edits, and the user's mistake in words.
type Mending = (Vec<Edit>, String);
type Rule = fn(&Diagnostic, &str) -> Option<Mending>;

/// Words of an error's message, and what mends it.
const RULES: &[(&str, Rule)] = &[
    ("cannot initialize ", conversion),
    ("assigning to '", conversion),
    ("no matching ", argument),
    ("comparison between pointer and integer", comparison),
    ("cast from pointer to smaller type", narrow_cast),
    ("extra qualification on member", qualification),
    ("type specifier", missing_type),
    ("redefinition of default argument", repeated_default),
    ("initializer-string for char array is too long", long_string),
    ("variable-sized object may not be initialized", variable_array),
    ("cannot jump from ", jump),
    ("'this' argument to member function", constant_object),
];

pub(super) fn may_be_mended(error: &Diagnostic) -> bool {
    RULES.iter().any(|(words, _)| error.message.contains(words))
}

/// `text` is that of the error's file.
pub(super) fn for_error(error: &Diagnostic, text: &str) -> Option<Mending> {
    RULES.iter().find(|(words, _)| error.message.contains(words))?.1(error, text)
}

pub(super) fn apply(mut text: String, mut edits: Vec<Edit>) -> String {
    edits.sort_by(|a, b| (b.0.start, b.0.end, &b.1).cmp(&(a.0.start, a.0.end, &a.1)));
    // A template has the same error once for each use.
    edits.dedup();
    let mut untouched = text.len();
    for Edit(range, new) in edits {
        if range.end <= untouched {
            let breaks = "\n".repeat(text[range.clone()].matches('\n').count());
            untouched = range.start;
            text.replace_range(range, &(new + &breaks));
        }
    }
    text
}

fn offset(text: &str, (line, column): LineColumn) -> Option<usize> {
    let start: usize = text.split_inclusive('\n').take(line.checked_sub(1)?).map(str::len).sum();
    Some(start + column.checked_sub(1)?).filter(|&at| text.is_char_boundary(at))
}

fn range(error: &Diagnostic, index: usize, text: &str) -> Option<Range<usize>> {
    let [start, end] = *error.ranges.get(index)?;
    Some(offset(text, start)?..offset(text, end)?).filter(|range| !range.is_empty())
}

fn insert(at: usize, text: impl Into<String>) -> Edit {
    Edit(at..at, text.into())
}

fn wrap(range: Range<usize>, cast: &str) -> Vec<Edit> {
    vec![insert(range.start, format!("({cast}(")), insert(range.end, "))")]
}

/// The types that a message quotes, each without typedefs.
fn types(message: &str) -> Vec<&str> {
    let (parts, mut types): (Vec<_>, Vec<_>) = (message.split('\'').collect(), Vec::new());
    for pair in parts.chunks_exact(2) {
        if pair[0].ends_with("(aka ") {
            types.pop();
        }
        types.push(pair[1]);
    }
    types
}

/// The cast for a conversion that GCC only warns of.
fn cast(from: &str, to: &str) -> Option<String> {
    let bare = |name: &str| -> Vec<String> {
        let name = name.split('[').next().unwrap_or(name).replace('*', " ");
        let kept = name
            .split_whitespace()
            .filter(|it| !["const", "volatile", "signed", "unsigned"].contains(it));
        kept.map(str::to_owned).collect()
    };
    let is_pointer = |name: &str| name.contains(['*', '[', '(']) && !name.contains("unnamed");
    let is_integer = |name: &str| {
        bare(name).iter().all(|it| ["bool", "char", "short", "int", "long"].contains(&it.as_str()))
    };
    match (is_pointer(from), is_pointer(to)) {
        _ if to.contains('&') => None,
        (true, true) => {
            let are_functions = from.contains('(') && to.contains('(');
            let is_void = [from, to].iter().any(|name| bare(name) == ["void"]);
            (are_functions || is_void || bare(from) == bare(to)).then(|| format!("({to})"))
        }
        (true, false) => is_integer(to).then(|| format!("({to}){ADDRESS}")),
        (false, true) => is_integer(from).then(|| format!("({to}){ADDRESS}")),
        // This compiles only where the type is an enum.
        (false, false) => is_integer(from).then(|| format!("({to})(__underlying_type({to}))")),
    }
}

fn invalid_conversion(from: &str, to: &str) -> String {
    format!("invalid conversion from '{from}' to '{to}'")
}

fn conversion(error: &Diagnostic, text: &str) -> Option<Mending> {
    let [to, from, ..] = types(error.message)[..] else { return None };
    Some((wrap(range(error, 0, text)?, &cast(from, to)?), invalid_conversion(from, to)))
}

/// The notes say for each overload which argument does not fit.
fn argument(error: &Diagnostic, text: &str) -> Option<Mending> {
    let arguments = arguments(text, offset(text, error.at)?)?;
    let mendings = error.notes.iter().filter_map(|note| {
        let mut words =
            note.message.split(' ').filter(|it| it.starts_with(|c: char| c.is_ascii_digit()));
        let number = words.next()?.trim_end_matches(char::is_alphabetic).parse::<usize>().ok()?;
        let (from, to) = match types(note.message)[..] {
            [from] if note.message.contains("would lose") => {
                let element = from.split_once('[').map(|(element, _)| format!("{element} *"));
                let pointer = element.unwrap_or(from.into());
                let keeps_const = !note.message.contains("lose const");
                (
                    from,
                    pointer
                        .replace("volatile ", "")
                        .replace("const ", if keeps_const { "const " } else { "" }),
                )
            }
            [from, to, ..] => (from, to.to_owned()),
            _ => return None,
        };
        let (argument, cast) = (arguments.get(number.checked_sub(1)?)?.clone(), cast(from, &to)?);
        // Where several would do, one that keeps a pointer a pointer is the likeliest meant.
        let distance =
            usize::from(cast.contains(ADDRESS)) + 2 * usize::from(cast.contains("__underlying"));
        Some((distance, (wrap(argument, &cast), invalid_conversion(from, &to))))
    });
    Some(mendings.min_by_key(|(distance, _)| *distance)?.1)
}

/// Where the arguments are of the call whose name starts at `at`.
fn arguments(text: &str, at: usize) -> Option<Vec<Range<usize>>> {
    let open = at + text[at..].find(['(', '{', ';'])?;
    let (mut found, mut start, mut at, mut depth) = (Vec::new(), open + 1, open, 0_usize);
    loop {
        match text[at..].chars().next()? {
            '(' | '[' | '{' => depth += 1,
            ';' if depth == 0 => return None,
            last @ (',' | ')' | '}') if depth == 1 => {
                found.push(start..at);
                start = at + 1;
                if last != ',' {
                    return Some(found);
                }
            }
            ')' | ']' | '}' => depth = depth.checked_sub(1)?,
            _ => {}
        }
        at += token_length(&text[at..]);
    }
}

fn comparison(error: &Diagnostic, text: &str) -> Option<Mending> {
    let pointer = types(error.message).iter().position(|name| name.contains(['*', '[', '(']))?;
    let mistake = "this compares an address with a number; a character is written 'a', not \"a\"";
    Some((wrap(range(error, pointer, text)?, ADDRESS), mistake.into()))
}

fn narrow_cast(error: &Diagnostic, text: &str) -> Option<Mending> {
    let whole = range(error, 0, text)?;
    let after_type = match text[whole.clone()].strip_prefix('(') {
        Some(rest) => rest.find(')')? + 2,
        None => text[whole.clone()].find('(')? + 1,
    };
    Some((vec![insert(whole.start + after_type, ADDRESS)], error.message.into()))
}

fn qualification(error: &Diagnostic, text: &str) -> Option<Mending> {
    let before = text[..offset(text, error.at)?].trim_end_matches([' ', '~']);
    let owner = before.strip_suffix("::")?.trim_end();
    let start = owner.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len();
    Some((vec![Edit(start..before.len(), " ".repeat(before.len() - start))], error.message.into()))
}

fn missing_type(error: &Diagnostic, text: &str) -> Option<Mending> {
    let name = offset(text, error.at)?;
    let is_name = |c: char| c.is_alphanumeric() || matches!(c, '_' | ':');
    let start = text[..name].trim_end_matches(is_name).len();
    let is_function = text[name..].trim_start_matches(is_name).trim_start().starts_with('(');
    let is_qualified =
        ["const", "static", "volatile"].iter().any(|it| text[..start].trim_end().ends_with(it));
    let mistake = "this is declared with no type, so it is an int";
    (is_function || is_qualified).then(|| (vec![insert(start, "int ")], mistake.into()))
}

fn repeated_default(error: &Diagnostic, text: &str) -> Option<Mending> {
    let value = range(error, 0, text)?;
    let start = text[..value.start].trim_end().strip_suffix('=')?.len();
    Some((
        vec![Edit(start..value.end, String::new())],
        "the default argument is given twice".into(),
    ))
}

fn long_string(error: &Diagnostic, text: &str) -> Option<Mending> {
    let literal = range(error, 0, text)?;
    let size = error.message.split("array size is ").nth(1)?.split(' ').next()?.parse().ok()?;
    let code = Some(&text[literal.clone()]).filter(|code| !code.contains('\n'))?;
    let characters: Vec<_> = (0..size).map(|index: usize| format!("{code}[{index}]")).collect();
    let is_braced = text[..literal.start]
        .trim_end()
        .strip_suffix('{')
        .is_some_and(|it| it.trim_end().ends_with("] ="))
        && text[literal.end..].trim_start().starts_with('}');
    let list =
        if is_braced { characters.join(",") } else { format!("{{{}}}", characters.join(",")) };
    let mistake = "the text does not fit in the array, which is left without a NUL at its end";
    Some((vec![Edit(literal, list)], mistake.into()))
}

fn variable_array(error: &Diagnostic, text: &str) -> Option<Mending> {
    let at = offset(text, error.at)?;
    let statement = text[..at].rfind([';', '\n']).map_or(0, |end| end + 1);
    let equals = statement + text[statement..].find('=')?;
    let end = equals + text[equals..].find(';')?;
    let declared = text[statement..equals].split('[').next()?.trim_end();
    let name = declared.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next()?;
    let (declaration, copy) = if text[statement..equals].matches('[').count() == 2 {
        let rows =
            arguments(text, equals)?.into_iter().filter(|row| text[row.clone()].contains('{'));
        let width = rows.filter_map(|row| arguments(text, row.start)).map(|row| row.len()).max()?;
        let each_row = "for (unsigned whatif_row = 0; whatif_row < sizeof whatif_first / sizeof *whatif_first; whatif_row++)";
        let copy = format!(
            "{each_row} __builtin_memcpy({name}[whatif_row], whatif_first[whatif_row], sizeof *whatif_first)"
        );
        (format!("__typeof__(**{name}) whatif_first[][{width}]"), copy)
    } else {
        let copy = format!("__builtin_memcpy({name}, whatif_first, sizeof whatif_first)");
        (format!("__typeof__(*{name}) whatif_first[]"), copy)
    };
    let start = format!("; __builtin_memset({name}, 0, sizeof {name}); {{ {declaration} ");
    let copy = format!("; {copy}; }}");
    let mistake = "an array whose size is not a constant is given first values";
    Some((vec![insert(equals, start), insert(end, copy)], mistake.into()))
}

/// A jump may pass a declaration that gives no value, so `int x = 1` becomes `int x; x = 1`.
fn jump(error: &Diagnostic, text: &str) -> Option<Mending> {
    let split = |note: &Diagnostic| {
        let start = offset(text, note.at).filter(|_| note.file == error.file)?;
        let end = start + token_length(&text[start..]);
        text[end..]
            .trim_start()
            .starts_with('=')
            .then(|| insert(end, format!("; {}", &text[start..end])))
    };
    let edits: Vec<_> = error.notes.iter().filter_map(split).collect();
    let mistake = "this label lies past the declaration of a variable, and an Uno may never get \
                   here; put braces around the case above";
    (!edits.is_empty()).then(|| (edits, mistake.into()))
}

fn constant_object(error: &Diagnostic, text: &str) -> Option<Mending> {
    let class = types(error.message).last()?.replace("const ", "").replace("volatile ", "");
    let object = range(error, 0, text)?;
    let sign = if text[object.end..].trim_start().starts_with("->") { '*' } else { '&' };
    Some((wrap(object, &format!("({class} {sign})")), error.message.into()))
}

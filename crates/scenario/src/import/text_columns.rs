//! The columns of a log that hold the texts of a part's input, such as the payloads of messages.

use whatif_program::{InputName, Program};

use super::parts::{mark, names};
use super::table::{DELIMITERS, split, words};

/// How far down a log its header is looked for.
const MOST_LINES_ABOVE: usize = 20;

/// The log with a mark for each text beneath a header that names a text input. The texts are added
/// to `replaced`. `None` if no header does.
pub(super) fn with_marks(
    log: &str,
    program: &Program,
    assignments: &[String],
    replaced: &mut Vec<String>,
) -> Option<String> {
    let is_text = |input: &InputName| input.values().is_some_and(|it| it.is_text());
    let inputs = Vec::from_iter(InputName::in_code(program).into_iter().filter(is_text));
    let is_by_name = |it: &InputName| program.parts().inputs[&it.name].is_by_name;
    let arguments = if inputs.iter().any(is_by_name) { program.literals() } else { Vec::new() };
    let assigned = assignments.iter().flat_map(|it| it.rsplit_once('='));
    let assigned =
        assigned.filter(|it| InputName::parse(program, it.1).is_ok_and(|it| is_text(&it)));
    let assigned = Vec::from_iter(assigned.map(|it| it.0));
    let holds_text = |header: &String| {
        inputs.iter().any(|input| names(header, input))
            || InputName::parse(program, header).is_ok_and(|it| is_text(&it))
            || header.len() > 1 && arguments.contains(&header.as_bytes())
            || assigned.iter().any(|name| words(name) == words(header))
    };
    let lines = Vec::from_iter(log.lines());
    let mut candidates = lines.iter().take(if inputs.is_empty() { 0 } else { MOST_LINES_ABOVE });
    let (at, delimiter, header) = (0..).zip(&mut candidates).find_map(|(at, line)| {
        // In a log of one column, a comma is part of a text.
        let delimiter = DELIMITERS.into_iter().find(|it| line.as_bytes().contains(it));
        let delimiter = delimiter.unwrap_or(b'\t');
        let header = split(&[line], delimiter).ok()?.pop()?.cells;
        header.iter().any(holds_text).then_some((at, delimiter, header))
    })?;
    let text_columns = Vec::from_iter(header.iter().map(holds_text));
    let beneath = lines[at + 1..].iter().map(|it| if it.starts_with("# ") { "" } else { it });
    let rows = split(&Vec::from_iter(beneath), delimiter).ok()?;

    let mut marked = Vec::from_iter(lines[..=at].iter().map(|&line| line.to_owned()));
    let delimiter = char::from(delimiter);
    for row in rows {
        // A line with fewer cells is a message in between, unless spare columns were left off.
        let is_row = row.cells != header && (row.cells.len() > 1 || header.len() == 1);
        let cells = row.cells.into_iter().enumerate().map(|(column, cell)| {
            if is_row && !cell.is_empty() && text_columns.get(column) == Some(&true) {
                mark(cell, replaced)
            } else if cell.contains([delimiter, '"', '\n']) {
                format!("\"{}\"", cell.replace('"', "\"\"").replace('\n', " "))
            } else {
                cell
            }
        });
        marked.resize(marked.len().max(at + row.line), String::new());
        marked.push(Vec::from_iter(cells).join(&delimiter.to_string()));
    }
    Some(marked.join("\n"))
}

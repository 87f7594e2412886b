//! The readings of parts in a log: fractions, units, and words such as `nan`.

use whatif_client::{Result, refuse};
use whatif_primitives::Input;
use whatif_program::parts::{Notation, Values};
use whatif_program::{InputName, Program};

use super::table::words;
use super::text_columns;

/// A table is told from messages by its numbers. So each word that is a value is replaced by a
/// number that starts like this, and ends with the word's index.
const MARK: &str = "0x7fe57a";
const DELIMITERS: [char; 7] = [',', ';', '\t', '|', '\n', '=', ' '];

/// The log with a number for each word that a part can give, and those words.
pub(super) fn with_numbers(
    log: &str,
    program: &Program,
    assignments: &[String],
) -> (String, Vec<String>) {
    let all: Vec<&Values> = program.parts().inputs.values().map(|input| &input.values).collect();
    if all.is_empty() {
        return (log.to_owned(), Vec::new());
    }
    let is_value = |word: &str| {
        let is_key =
            word.len() == 1 && "*#ABCD".contains(word) || word.starts_with('\'') || word == "none";
        let is_plain = super::number::looks_numeric(word) || word.eq_ignore_ascii_case("text");
        let gives = |values: &&Values| match values.notation {
            Notation::Key if !is_key => false,
            Notation::Bytes if word.len() < 8 => false,
            _ => values.parse_value(word).is_some(),
        };
        !word.is_empty() && !is_plain && all.iter().any(gives)
    };
    let (mut text, mut replaced) = (String::new(), Vec::new());
    let marked = text_columns::with_marks(log, program, assignments, &mut replaced);
    for line in marked.as_deref().unwrap_or(log).split_inclusive('\n') {
        if line.starts_with("# ") && !line[2..].trim().is_empty() {
            text += line;
            continue;
        }
        for piece in without_units(line, &all).split_inclusive(DELIMITERS) {
            let word = piece.trim_end_matches(DELIMITERS).trim_matches('"');
            let word =
                if is_value(word) { word } else { word.split_once(':').map_or("", |it| it.1) };
            if let Some(at) = piece.rfind(word).filter(|_| is_value(word)) {
                let mark = mark(word.to_owned(), &mut replaced);
                text += &format!("{}{mark}{}", &piece[..at], &piece[at + word.len()..]);
            } else {
                text += piece;
            }
        }
    }
    (text, replaced)
}

/// The number that stands for a word.
pub(super) fn mark(word: String, replaced: &mut Vec<String>) -> String {
    replaced.push(word);
    format!("{MARK}{:x}", replaced.len() - 1)
}

/// Turns `21.5 °C` into `21.5`.
fn without_units(line: &str, all: &[&Values]) -> String {
    let mut line = line.to_owned();
    let units = all.iter().flat_map(|it| [it.unit.clone(), it.unit.replace('°', "*")]);
    for unit in units.filter(|unit| !unit.is_empty()) {
        let mut pieces = line.split(&unit);
        let mut kept = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let number = kept.strip_suffix(' ').unwrap_or(&kept);
            let is_after_value =
                number.ends_with(|c: char| c.is_ascii_digit()) || number.ends_with("nan");
            if is_after_value && !piece.starts_with(char::is_alphanumeric) {
                kept.truncate(number.len());
            } else {
                kept += &unit;
            }
            kept += piece;
        }
        line = kept;
    }
    line
}

/// A cell as it was in the log.
pub(super) fn original<'a>(cell: &'a str, replaced: &'a [String]) -> &'a str {
    let index = cell.strip_prefix(MARK).and_then(|it| usize::from_str_radix(it, 16).ok());
    index.and_then(|index| replaced.get(index)).map_or(cell, String::as_str)
}

/// `None` unless the sensor is a part's. `has_commas` says that a comma is no decimal point.
pub(super) fn reading(sensor: &InputName, cell: &str, has_commas: bool) -> Option<Result<Input>> {
    let values = sensor.values()?;
    let decimal = cell.replace(['\u{a0}', '\u{202f}', '\u{2009}', '’', '=', '"'], "");
    let is_grouped = has_commas
        && decimal
            .split(',')
            .skip(1)
            .all(|it| it.split('.').next().is_some_and(|it| it.len() == 3));
    let decimal = decimal.trim_start_matches('\'').replace(',', if is_grouped { "" } else { "." });
    let input = values.parse_value(cell).or_else(|| values.parse_value(&decimal));
    let input = input.or_else(|| values.parse_value(&serde_json::Value::from(cell).to_string()));
    Some(input.map_or_else(|| refuse!("{}", sensor.cannot_give(cell)), Ok))
}

/// Whether a header is `air`, `temp`, `Air temperature (°C)` or the like.
pub(super) fn names(header: &str, sensor: &InputName) -> bool {
    let Some(values) = sensor.values() else { return false };
    let (label, unit) = (words(&sensor.to_string()), words(&values.unit));
    let mut header = words(header);
    header.retain(|word| !unit.contains(word) || label.contains(word));
    let method = sensor.name.rsplit('.').next().unwrap_or_default().to_lowercase();
    let in_method =
        |word: &String| word.len() >= 3 && method.contains(word.as_str()) && word != "read";
    let fits = |word: &String| label.contains(word) || in_method(word);
    // An object's name alone is not enough for its `begin`.
    !header.is_empty()
        && header.iter().all(fits)
        && (is_measured(sensor) || header.contains(&method))
}

/// Whether a log's only column could be meant for it. A message or a state needs its name there.
pub(super) fn takes_any_column(sensor: &InputName) -> bool {
    let is_state = |it: &Values| {
        it.steps.is_some_and(|steps| steps.last - steps.first < it.named.len() as i64)
    };
    is_measured(sensor)
        && sensor.values().is_none_or(|it| it.notation != Notation::Message && !is_state(it))
}

fn is_measured(sensor: &InputName) -> bool {
    sensor.values().is_none_or(|it| it.steps.is_some() || it.capacity > 0)
}

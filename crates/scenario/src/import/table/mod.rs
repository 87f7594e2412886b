//! Finding the columns in a log, as spreadsheets and serial monitors save it.

mod headers;
mod messages;
mod row;

use std::ops::RangeInclusive;

use whatif_client::{Result, refuse};

use self::headers::{Headers, names_only_pins};
pub(super) use self::headers::{names_a_pin, says_when, words};
use self::messages::{UsualRow, check_labels, is_boot_line};
pub(super) use self::row::split;
use self::row::{Row, most_common};
use super::number::looks_numeric;

pub(super) const DELIMITERS: [u8; 4] = *b"\t;,|";
/// The layout is worked out from so many lines.
const SAMPLE: usize = 200;
const MOST_COLUMNS: usize = 1024;

#[derive(Default)]
pub(super) struct Table {
    /// The name of each column. There are none if the log starts without a header.
    pub names: Vec<String>,
    pub width: usize,
    pub rows: Vec<Row>,
    /// Whether commas part the cells, so that one within a number cannot be a decimal point.
    pub has_commas: bool,
    /// The lines among the rows that hold no readings.
    pub skipped: Vec<usize>,
}

impl Table {
    pub fn parse(text: &str) -> Result<Self> {
        let is_content = |line: &&str| {
            !line.starts_with("sep=") && !line.starts_with("# ") && !is_boot_line(line)
        };
        // Other lines stay as empty ones, so that all keep their numbers.
        let lines = text.lines().map(without_timestamp);
        let lines: Vec<&str> =
            lines.map(|line| Some(line).filter(is_content).unwrap_or("")).collect();
        let sample: Vec<&str> =
            lines.iter().copied().filter(|line| !line.trim().is_empty()).take(SAMPLE).collect();
        let is_labelled = 2 * sample.iter().filter_map(|line| pairs(line)).count() > sample.len();
        let mut table =
            if is_labelled { Self::labelled(&lines)? } else { Self::delimited(&lines, &sample)? };
        if table.rows.is_empty() {
            refuse!("it holds no readings; a log has a row of numbers for each moment");
        }
        let boot_lines =
            (1..).zip(text.lines()).filter(|(_, line)| is_boot_line(without_timestamp(line)));
        table.skipped.extend(boot_lines.map(|(number, _)| number));
        table.skipped.sort_unstable();
        Ok(table)
    }

    fn labelled(lines: &[&str]) -> Result<Self> {
        let mut table = Self::default();
        for (line, text) in (1..).zip(lines).filter(|(_, text)| !text.trim().is_empty()) {
            let Some(pairs) = pairs(text) else {
                table.skipped.push(line);
                continue;
            };
            let mut cells = Vec::<String>::new();
            for (name, value) in pairs {
                let column =
                    table.names.iter().position(|known| known == name).unwrap_or_else(|| {
                        table.names.push(name.to_owned());
                        table.names.len() - 1
                    });
                if column >= MOST_COLUMNS {
                    refuse!(
                        "line {line} brings the names to over {MOST_COLUMNS}, which is the limit"
                    );
                }
                // A name that comes again on one line starts the next moment.
                if cells.get(column).is_some_and(|cell| !cell.is_empty()) {
                    table.rows.push(Row { line, cells: std::mem::take(&mut cells) });
                }
                cells.resize(cells.len().max(column + 1), String::new());
                value.clone_into(&mut cells[column]);
            }
            table.rows.push(Row { line, cells });
        }
        Ok(Self { width: table.names.len(), ..table })
    }

    fn delimited(lines: &[&str], sample: &[&str]) -> Result<Self> {
        let usual_width = |delimiter| {
            let rows = split(sample, delimiter).unwrap_or_default();
            most_common(rows.iter().filter(|row| row.has_number()).map(|row| row.cells.len()))
        };
        let mut delimiters = DELIMITERS.into_iter().chain([b' ']);
        let delimiter = delimiters.find(|&delimiter| usual_width(delimiter) > 1).unwrap_or(b'\t');
        let mut rows = split(lines, delimiter)?;
        rows.retain(|row| row.filled() > 0);

        let numeric = || rows.iter().filter(|row| row.has_number());
        let usual_words = most_common(numeric().take(SAMPLE).map(Row::words));
        let start = rows.iter().position(|row| row.has_number() && row.words() <= usual_words);
        let (above, clean) = rows.split_at(start.unwrap_or(rows.len()));
        let usual = most_common(clean.iter().take(SAMPLE).map(Row::filled));
        // A title has one cell, and a header one for each column.
        let full = || above.iter().enumerate().filter(|(_, row)| row.filled() >= usual);
        let header = full().rfind(|(_, row)| names_only_pins(row));
        let header =
            header.or_else(|| full().rfind(|(_, row)| !row.has_number() && !row.has_only_units()));
        let header = header.or_else(|| full().next()).map(|(index, _)| index);
        let data = rows.split_off(header.map_or(0, |index| index + 1));
        let header = rows.pop();
        let mut table = Self { has_commas: delimiter == b',', ..Self::default() };
        table.fill(header, data, delimiter == b' ')?;
        Ok(table)
    }

    /// Sorts the rows beneath the first header into readings, further headers and messages.
    fn fill(&mut self, header: Option<Row>, rows: Vec<Row>, has_spaces: bool) -> Result<()> {
        let (usual, has_header) = (UsualRow::of(&rows, has_spaces), header.is_some());
        let holds_readings = |row: &Row| matches!(usual.is_message(row), Ok(false));
        let readings = rows.iter().filter(|row| holds_readings(row)).take(SAMPLE);
        let width = header
            .as_ref()
            .map_or_else(|| readings.map(Row::filled).max().unwrap_or(0), Row::filled);
        let mut headers = Headers::new(header.map(|it| it.cells).unwrap_or_default(), width);
        let widths_beneath = widths_beneath(&rows, holds_readings);
        let fragments = fragments(&rows, &usual, has_header, holds_readings);
        for (row, beneath) in rows.into_iter().zip(widths_beneath) {
            self.width = width.max(headers.names.len());
            if self.width.max(row.filled()) > MOST_COLUMNS {
                refuse!(
                    "it has {} columns, and the limit is {MOST_COLUMNS}",
                    self.width.max(row.filled())
                );
            }
            let could_be_header = !self.rows.is_empty() && beneath.contains(&row.filled());
            let is_header = headers.take(&row, could_be_header, has_spaces)?;
            let is_fragment =
                fragments.binary_search(&row.line).is_ok() && row.cells.len() < headers.width;
            if is_header || is_fragment || usual.is_message(&row)? {
                self.skipped.push(row.line);
            } else if row.filled() > headers.width {
                let (line, count, width) = (row.line, row.filled(), headers.width);
                refuse!("line {line} has {count} cells, where the others have {width}");
            } else {
                self.rows.push(headers.arrange(row));
            }
        }
        if has_header {
            self.names = headers.names;
            return Ok(());
        }
        check_labels(&self.rows)
    }
}

/// For each row, how many columns the next row of readings has, without and with its empty cells.
fn widths_beneath(
    rows: &[Row],
    holds_readings: impl Fn(&Row) -> bool,
) -> Vec<RangeInclusive<usize>> {
    let mut widths = vec![0..=0; rows.len()];
    for (at, row) in rows.iter().enumerate().skip(1).rev() {
        widths[at - 1] =
            if holds_readings(row) { row.filled()..=row.cells.len() } else { widths[at].clone() };
    }
    widths
}

/// The lines of rows that were cut short, by a monitor that opened late or by a restart. If a row
/// is short elsewhere, the program prints such rows on purpose, and all of them are kept.
fn fragments(
    rows: &[Row],
    usual: &UsualRow,
    has_header: bool,
    holds_readings: impl Fn(&Row) -> bool,
) -> Vec<usize> {
    let short =
        || (0..rows.len()).filter(|&at| holds_readings(&rows[at]) && usual.is_short(&rows[at]));
    let is_at_break = |at: usize| {
        at == 0 && !has_header || rows.get(at + 1).is_some_and(|next| !holds_readings(next))
    };
    if short().all(is_at_break) { short().map(|at| rows[at].line).collect() } else { Vec::new() }
}

/// The Arduino serial monitor can start each line with `12:34:56.789 -> `.
fn without_timestamp(line: &str) -> &str {
    let is_time = |text: &str| text.trim().chars().all(|c| c.is_ascii_digit() || ":.".contains(c));
    line.split_once("->").filter(|(time, _)| is_time(time)).map_or(line, |(_, rest)| rest.trim())
}

/// The names and numbers of a line such as `A0:512,A1:3` or `sensor = 512  output = 127`.
fn pairs(line: &str) -> Option<Vec<(&str, &str)>> {
    let (mut pairs, mut rest) = (Vec::new(), line);
    while let Some((before, after)) = rest.split_once([':', '=']) {
        let (unit, name) = before.rsplit_once([',', ';', '\t', '|']).unwrap_or(("", before));
        let after = after.trim_start();
        let length = after.find(|c: char| c.is_whitespace() || ",;|".contains(c));
        let (value, after) = after.split_at(length.unwrap_or(after.len()));
        let is_pair = name.trim().starts_with(char::is_alphabetic) && looks_numeric(value);
        if !is_pair || unit.contains(|c: char| c.is_ascii_digit()) {
            return None;
        }
        pairs.push((name.trim(), value));
        rest = after;
    }
    (!pairs.is_empty() && !rest.contains(|c: char| c.is_ascii_digit())).then_some(pairs)
}

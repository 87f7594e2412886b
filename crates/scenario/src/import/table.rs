//! Finding the columns in a log, as spreadsheets and serial monitors save it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use whatif_client::{Result, refusal, refuse};

use super::number::looks_numeric;

const DELIMITERS: [u8; 4] = *b"\t;,|";
/// The layout is worked out from so many lines.
const SAMPLE: usize = 200;
const UNITS: &[&str] = &[
    "", "-", "%", "c", "count", "counts", "ms", "mv", "raw", "s", "unit", "units", "us", "v", "°c",
];
/// How the rows start that a spreadsheet's user puts beneath the readings.
const TOTALS: &[&str] =
    &["average", "avg", "count", "grand", "max", "mean", "median", "min", "sum", "total"];
const MOST_COLUMNS: usize = 1024;

pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

#[derive(Default)]
pub(super) struct Table {
    /// By column; empty if there is no header.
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
        let is_content = |line: &&str| !line.starts_with("sep=") && !line.starts_with("# ");
        // Other lines stay as empty ones, so that all keep their numbers.
        let lines = text.lines().map(without_timestamp);
        let lines: Vec<&str> =
            lines.map(|line| Some(line).filter(is_content).unwrap_or("")).collect();
        let sample: Vec<&str> =
            lines.iter().copied().filter(|line| !line.trim().is_empty()).take(SAMPLE).collect();
        let is_labelled = 2 * sample.iter().filter_map(|line| pairs(line)).count() > sample.len();
        let table =
            if is_labelled { Self::labelled(&lines)? } else { Self::delimited(&lines, &sample)? };
        if table.rows.is_empty() {
            refuse!("it holds no readings; a log has a row of numbers for each moment");
        }
        Ok(table)
    }

    fn labelled(lines: &[&str]) -> Result<Self> {
        let mut table = Self::default();
        for (line, text) in (1..).zip(lines).filter(|(_, text)| !text.trim().is_empty()) {
            let Some(pairs) = pairs(text) else {
                table.skipped.push(line);
                continue;
            };
            let mut cells = Vec::new();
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
        let header = full().rfind(|(_, row)| !row.has_number() && !row.has_only_units());
        let header = header.or_else(|| full().next()).map(|(index, _)| index);
        let data = rows.split_off(header.map_or(0, |index| index + 1));
        let header = rows.pop();
        let width = data.iter().take(SAMPLE).chain(&header).map(Row::filled).max().unwrap_or(0);
        let width = header.as_ref().map_or(width, Row::filled);
        if width > MOST_COLUMNS {
            refuse!("it has {width} columns, and the limit is {MOST_COLUMNS}");
        }

        let names = header.map(|header| header.cells).unwrap_or_default();
        let mut table = Self { names, width, has_commas: delimiter == b',', ..Self::default() };
        let starts_with_digits = |row: &Row| row.cells[0].contains(|c: char| c.is_ascii_digit());
        let is_keyed = data.iter().find(|row| row.has_number()).is_some_and(starts_with_digits);
        // In a first column of readings, a word is a damaged reading and no label.
        let labels =
            |row: &Row| TOTALS.iter().any(|word| row.cells[0].to_lowercase().starts_with(word));
        for row in data {
            let is_total = is_keyed && labels(&row);
            if !row.has_number() || is_total {
                table.skipped.push(row.line);
            } else if row.filled() > width {
                let (line, count) = (row.line, row.filled());
                refuse!("line {line} has {count} cells, where the others have {width}");
            } else {
                table.rows.push(row);
            }
        }
        Ok(table)
    }
}

impl Row {
    pub fn cell(&self, column: usize) -> Option<&str> {
        self.cells.get(column).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// The cells up to the last that holds something.
    fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| looks_numeric(cell))
    }

    fn has_only_units(&self) -> bool {
        let is_unit =
            |cell: &String| cell.starts_with(['(', '[']) || UNITS.contains(&&*cell.to_lowercase());
        self.cells.iter().all(is_unit)
    }

    fn words(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty() && !looks_numeric(cell)).count()
    }
}

fn split(lines: &[&str], delimiter: u8) -> Result<Vec<Row>> {
    let text = lines.join("\n");
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(delimiter);
    let row = |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|error| refusal!("{error}"))?;
        // A record's position is that of any empty lines before it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte()));
        let blanks = text.bytes().skip(byte as usize).take_while(|&byte| byte == b'\n').count();
        let cells = record.iter().filter(|cell| delimiter != b' ' || !cell.is_empty());
        let cells = cells.map(|cell| cell.trim().trim_matches('"').trim().to_owned());
        Ok(Row { line: line as usize + blanks, cells: cells.collect() })
    };
    reader.from_reader(text.as_bytes()).into_records().map(row).collect()
}

/// Of two that are as common, the smaller.
fn most_common(numbers: impl Iterator<Item = usize>) -> usize {
    let mut counts = BTreeMap::<_, usize>::new();
    numbers.for_each(|number| *counts.entry(number).or_default() += 1);
    counts.into_iter().max_by_key(|&(number, count)| (count, Reverse(number))).map_or(0, |it| it.0)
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

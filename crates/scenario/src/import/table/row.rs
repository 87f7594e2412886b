//! One line of a log, split into cells.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use whatif_client::{Result, refusal, refuse};

use crate::import::number::looks_numeric;

pub(super) const UNITS: &[&str] = &[
    "", "-", "%", "c", "count", "counts", "ms", "mv", "raw", "s", "unit", "units", "us", "v", "°c",
];

pub(crate) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> Option<&str> {
        self.cells.get(column).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    /// The cells up to the last that holds something.
    pub fn filled(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn has_number(&self) -> bool {
        self.cells.iter().any(|cell| looks_numeric(cell))
    }

    pub fn has_only_units(&self) -> bool {
        let is_unit =
            |cell: &String| cell.starts_with(['(', '[']) || UNITS.contains(&&*cell.to_lowercase());
        self.cells.iter().all(is_unit)
    }

    pub fn words(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty() && !looks_numeric(cell)).count()
    }
}

pub(crate) fn split(lines: &[&str], delimiter: u8) -> Result<Vec<Row>> {
    let text = lines.join("\n");
    let mut reader = csv::ReaderBuilder::new();
    reader.has_headers(false).flexible(true).delimiter(delimiter);
    let row = |record: csv::Result<csv::StringRecord>| {
        let record = record.map_err(|error| refusal!("{error}"))?;
        // The reader places a record at the first of any empty lines before it.
        let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte()));
        let blanks = text.bytes().skip(byte as usize).take_while(|&byte| byte == b'\n').count();
        let line = line as usize + blanks;
        let is_readings =
            |line: &str| line.split(char::from(delimiter)).all(|cell| looks_numeric(cell.trim()));
        if record.iter().any(|cell| cell.lines().skip(1).any(is_readings)) {
            refuse!(
                "line {line} opens a quote that swallows the readings beneath it; remove the `\"`"
            );
        }
        let cells = record.iter().filter(|cell| delimiter != b' ' || !cell.is_empty());
        // A quote that only ends a cell, as in `say "on"`, belongs to its text.
        let cells = cells.map(str::trim).map(|cell| match cell.trim_matches('"') {
            bare if bare.contains('"') && !cell.starts_with(['"', '=']) => cell.to_owned(),
            bare => bare.trim().to_owned(),
        });
        Ok(Row { line, cells: cells.collect() })
    };
    reader.from_reader(text.as_bytes()).into_records().map(row).collect()
}

/// The most common number. In a tie, the smaller one wins.
pub(super) fn most_common(numbers: impl Iterator<Item = usize>) -> usize {
    let mut counts = BTreeMap::<_, usize>::new();
    numbers.for_each(|number| *counts.entry(number).or_default() += 1);
    counts.into_iter().max_by_key(|&(number, count)| (count, Reverse(number))).map_or(0, |it| it.0)
}

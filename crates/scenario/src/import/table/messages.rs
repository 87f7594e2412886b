//! Telling readings from what else a log holds: greetings, totals and what a restart leaves.

use whatif_client::{Result, refuse};

use super::SAMPLE;
use super::row::{Row, most_common};
use crate::import::number::looks_numeric;

/// How the rows start that a spreadsheet's user puts beneath the readings.
const TOTALS: &[&str] =
    &["average", "avg", "count", "grand", "max", "mean", "median", "min", "sum", "total"];
/// How a reading that failed is printed. It is refused if its column is used.
const FAILED_READINGS: &[&str] = &["inf", "n/a", "na", "nan", "none", "null", "ovf"];
/// How the lines with numbers start that an ESP32 or an ESP8266 prints when it starts.
const BOOT_LINES: &[&str] = &[
    "chksum 0x",
    "clk_drv:0x",
    "configsip:",
    "csum 0x",
    "entry 0x",
    "ets J",
    "ho 0 tail",
    "load 0x",
    "load:0x",
    "mode:DIO",
    "mode:DOUT",
    "mode:QIO",
    "rst:0x",
    "SPIWP:0x",
];

pub(super) fn is_boot_line(line: &str) -> bool {
    BOOT_LINES.iter().any(|start| line.trim_start().starts_with(start))
}

/// The word that a row starts with, if that is no reading.
fn label(row: &Row) -> Option<&str> {
    let is_reading =
        |cell: &str| looks_numeric(cell) || FAILED_READINGS.contains(&&*cell.to_lowercase());
    row.cell(0).filter(|cell| cell.starts_with(char::is_alphabetic) && !is_reading(cell))
}

/// What most rows of a log look like.
pub(super) struct UsualRow {
    cells: usize,
    has_label: bool,
    /// Whether the first cell has digits, as a time does.
    is_keyed: bool,
    has_spaces: bool,
}

impl UsualRow {
    /// `has_spaces` says that spaces part the cells.
    pub fn of(rows: &[Row], has_spaces: bool) -> Self {
        let sample = || rows.iter().filter(|row| row.has_number()).take(SAMPLE);
        let has_digits = |row: &Row| row.cells[0].contains(|c: char| c.is_ascii_digit());
        Self {
            cells: most_common(sample().map(|row| row.cells.len())),
            has_label: most_common(sample().map(|row| label(row).is_some().into())) == 1,
            is_keyed: sample().next().is_some_and(has_digits),
            has_spaces,
        }
    }

    pub fn is_message(&self, row: &Row) -> Result<bool> {
        let is_total = TOTALS.iter().any(|word| row.cells[0].to_lowercase().starts_with(word));
        if !row.has_number() || self.is_keyed && is_total {
            return Ok(true);
        }
        let Some(label) = label(row).filter(|_| !self.has_label) else { return Ok(false) };
        if !self.has_spaces && row.cells.len() == self.cells {
            refuse!(
                "line {}: `{label}` is not a number; mend it, or delete the line if it is a message",
                row.line
            );
        }
        Ok(true)
    }

    pub fn is_short(&self, row: &Row) -> bool {
        row.cells.len() < self.cells
    }
}

/// Without a header, `light 512` and `Boot 1` would both pass for readings of one column.
pub(super) fn check_labels(rows: &[Row]) -> Result<()> {
    let is_word = |label: &&str| !label.contains(|c: char| c.is_ascii_digit());
    let mut labels = rows.iter().filter_map(|row| Some((row.line, label(row).filter(is_word)?)));
    if let Some((line, first)) = labels.next()
        && let Some((other_line, other)) = labels.find(|&(_, other)| other != first)
    {
        refuse!(
            "line {line} starts with `{first}` and line {other_line} with `{other}`, so they may \
             hold different things; write `{first}: 512`, delete messages, or add a header line"
        );
    }
    Ok(())
}

//! The names of columns. A board that restarts prints its header again, perhaps in another order.

use whatif_client::{Result, refuse};

use super::row::{Row, UNITS};

/// Columns whose name starts with one of these words say when, and not what.
const WHEN: &[&str] = &[
    "",
    "date",
    "datetime",
    "elapsed",
    "id",
    "index",
    "micros",
    "millis",
    "ms",
    "n",
    "no",
    "row",
    "s",
    "sample",
    "seconds",
    "t",
    "time",
    "timestamp",
];

/// A name of several words is a pin's if it starts with one of these and has a number.
const PIN_WORDS: &[&str] =
    &["adc", "analog", "analogread", "channel", "chip", "digital", "digitalread", "gpio", "pin"];

/// Names are compared by their words, in lower case.
pub(crate) fn words(name: &str) -> Vec<String> {
    let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}

/// In a log of one column, the name may be a greeting such as `Time to start`, which says nothing.
pub(crate) fn says_when(name: &str, is_alone: bool) -> bool {
    let words = words(name);
    let is_time = |word: &String| WHEN.contains(&&**word) || UNITS.contains(&&**word);
    let starts_with_time = words.first().map_or(!is_alone, |word| WHEN.contains(&&**word));
    starts_with_time && (!is_alone || words.iter().all(is_time))
}

/// Whether a name is like `A1`, `pin 7` or `analogRead(A1)`, and unlike `Starting v2`.
pub(crate) fn names_a_pin(name: &str) -> bool {
    let is_numbered =
        |word: &String| word.trim_start_matches(char::is_alphabetic).parse::<u8>().is_ok();
    let words = words(name);
    let can_name =
        |first: &String| is_numbered(first) || PIN_WORDS.contains(&&**first) || name.contains('(');
    words.first().is_some_and(can_name) && words.iter().any(is_numbered)
}

/// Whether a row names pins and perhaps the time, and so is no message.
pub(super) fn names_only_pins(row: &Row) -> bool {
    !row.has_number()
        && row.cells.iter().any(|cell| is_bare_pin(cell))
        && row.cells.iter().all(|cell| is_bare_pin(cell) || says_when(cell, false))
}

/// Unlike `A1 is ready`, it has nothing after the pin. Unlike `v2`, it starts as pins do.
fn is_bare_pin(name: &str) -> bool {
    let name = words(name).concat();
    let start = name.trim_end_matches(|c: char| c.is_ascii_digit());
    start.len() < name.len()
        && (["a", "d", "gp"].contains(&start)
            || PIN_WORDS.iter().any(|word| start.starts_with(word)))
}

/// Follows the headers down a log, and puts each row's cells in the order of the first.
pub(super) struct Headers {
    /// Every name so far, by column.
    pub names: Vec<String>,
    /// The column of each cell, under the latest header.
    order: Vec<usize>,
    /// How many cells a row may fill, under the latest header.
    pub width: usize,
}

impl Headers {
    pub fn new(names: Vec<String>, width: usize) -> Self {
        Self { names, order: (0..width).collect(), width }
    }

    /// Takes a row if it is a header. `could_be_one` says that it has a cell for each reading
    /// beneath it, and `has_spaces` that spaces part the cells, as they do the words of a message.
    pub fn take(&mut self, row: &Row, could_be_one: bool, has_spaces: bool) -> Result<bool> {
        let cells = &row.cells[..row.filled()];
        // A header may have a number among its names, but only as a repeat of the first.
        if row.has_number() && (row.words() == 0 || !cells.iter().all(|it| self.names.contains(it)))
        {
            return Ok(false);
        }
        let mut unused: Vec<_> = self.names.iter().map(|name| Some(words(name))).collect();
        let mut find = |cell: &String| {
            let name = Some(words(cell));
            unused.iter().position(|known| *known == name).inspect(|&column| unused[column] = None)
        };
        let found: Vec<_> = cells.iter().map(&mut find).collect();
        let is_known = found.iter().all(Option::is_some);
        let is_repeat = is_known && cells.len() >= self.width;
        if !is_repeat && (!could_be_one || row.has_number() || row.has_only_units()) {
            return Ok(false);
        }
        let is_clear =
            |(cell, found): (&String, &Option<usize>)| found.is_some() || is_bare_pin(cell);
        if !cells.iter().zip(&found).all(is_clear) && !names_only_pins(row) {
            let is_name =
                |(at, cell): (usize, &String)| !cell.contains(' ') && !cells[..at].contains(cell);
            let is_like_header =
                cells.len() > 1 && !has_spaces && cells.iter().enumerate().all(is_name);
            if !is_like_header && found.iter().all(Option::is_none) {
                return Ok(false);
            }
            if !self.names.is_empty() {
                refuse!(
                    "line {} may be a header with other columns, `{}`; split the log there, or \
                     delete the line if it is a message",
                    row.line,
                    cells.join(", ")
                );
            }
        }
        let column = |(cell, found): (&String, Option<usize>)| {
            found.unwrap_or_else(|| {
                self.names.push(cell.clone());
                self.names.len() - 1
            })
        };
        self.order = cells.iter().zip(found).map(column).collect();
        self.width = cells.len();
        Ok(true)
    }

    pub fn arrange(&self, row: Row) -> Row {
        let mut cells = vec![String::new(); self.order.iter().max().map_or(0, |last| last + 1)];
        for (cell, &column) in row.cells.into_iter().zip(&self.order) {
            cells[column] = cell;
        }
        Row { line: row.line, cells }
    }
}

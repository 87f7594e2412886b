//! Which column of a log holds which sensor.

use whatif_client::{Result, refusal, refuse};
use whatif_program::{InputName, Program};

use super::number::looks_numeric;
use super::table::{Table, names_a_pin, says_when, words};

pub(super) struct Columns<'a> {
    table: &'a Table,
    /// The sensors whose column the user has named.
    assigned: Vec<(InputName, usize)>,
    /// The inputs of parts, which a column may be named after before they are read.
    parts: Vec<InputName>,
    /// Each sensor that has been read, with its column if it has one.
    pub known: Vec<(InputName, Option<usize>)>,
}

/// Whether a header is `analogRead(A0)`, `A0`, `pin A0` or the like.
fn names(header: &str, sensor: &InputName) -> bool {
    if sensor.values().is_some() {
        return super::parts::names(header, sensor);
    }
    let (label, header) = (words(&sensor.to_string()), words(header));
    let pin = label.last().filter(|_| sensor.selectors.len() == 1);
    let is_pin = |word: &String| {
        let bare = ["pin", "gpio", "d", ""].iter().find_map(|prefix| word.strip_prefix(prefix));
        pin.is_some_and(|pin| bare == Some(pin))
    };
    let second = header.get(1).filter(|_| ["pin", "gpio"].contains(&header[0].as_str()));
    header == label || second.or(header.first()).is_some_and(is_pin)
}

impl<'a> Columns<'a> {
    /// Each assignment is `COLUMN=READ`, with the column's name or its number from 1.
    pub fn new(table: &'a Table, program: &Program, assignments: &[String]) -> Result<Self> {
        let mut parts = InputName::in_code(program);
        parts.retain(|it| it.values().is_some());
        let mut columns = Self { table, parts, assigned: Vec::new(), known: Vec::new() };
        for assignment in assignments {
            let Some((name, label)) = assignment.rsplit_once('=') else {
                refuse!("`{assignment}` is not COLUMN=READ, as in 'light=analogRead(A0)'");
            };
            let by_name = table.names.iter().position(|other| words(other) == words(name));
            let by_number = name.trim().parse::<usize>().ok().and_then(|it| it.checked_sub(1));
            let column = by_name.or(by_number.filter(|&column| column < table.width));
            let missing =
                || refusal!("it has no column `{name}`, only {}", columns.list(0..table.width));
            columns.assigned.push((InputName::parse(program, label)?, column.ok_or_else(missing)?));
        }
        Ok(columns)
    }

    pub fn name(&self, column: usize) -> String {
        let name = self.table.names.get(column).filter(|name| !name.is_empty());
        name.cloned().unwrap_or_else(|| (column + 1).to_string())
    }

    fn list(&self, columns: impl Iterator<Item = usize>) -> String {
        columns.take(12).map(|column| self.name(column)).collect::<Vec<_>>().join(", ")
    }

    fn holds_readings(&self, column: usize) -> bool {
        let is_time =
            self.table.names.get(column).is_some_and(|name| says_when(name, self.table.width == 1));
        let mut cells = self.table.rows.iter().filter_map(|row| row.cell(column));
        !is_time && cells.any(looks_numeric)
    }

    /// `None` for a sensor that the log does not have. `is_measured` is false for the time and
    /// such, which get a column only by name.
    pub fn of(&mut self, sensor: &InputName, is_measured: bool) -> Result<Option<usize>> {
        if let Some(&(_, column)) = self.known.iter().find(|(known, _)| known == sensor) {
            return Ok(column);
        }
        let assigned =
            self.assigned.iter().find(|(other, _)| other.includes(sensor)).map(|it| it.1);
        let mut column = assigned.or_else(|| {
            self.table.names.iter().enumerate().position(|(at, name)| {
                let is_for_other =
                    sensor.values().is_some() && self.assigned.iter().any(|it| it.1 == at);
                !is_for_other && names(name, sensor)
            })
        });
        // A header such as `air` or `temp` may fit several inputs of parts.
        if let Some(column) = column.filter(|_| assigned.is_none() && sensor.values().is_some())
            && let Some((other, _)) = self.known.iter().find(|known| known.1 == Some(column))
        {
            let name = self.name(column);
            refuse!(
                "column {name} could hold {other} or {sensor}; say which, as in --column '{name}={other}'"
            );
        }
        if column.is_none() && is_measured && self.assigned.is_empty() {
            column = self.guess(sensor)?;
        }
        let column = column.filter(|&it| self.table.rows.iter().any(|row| row.cell(it).is_some()));
        self.known.push((sensor.clone(), column));
        Ok(column)
    }

    /// A log's only column feeds the program's only sensor. With more, the user must say which.
    fn guess(&self, sensor: &InputName) -> Result<Option<usize>> {
        let is_named = |column: usize| {
            let name = self.table.names.get(column);
            let mut sensors = self.known.iter().map(|(known, _)| known).chain(&self.parts);
            name.is_some_and(|name| sensors.any(|sensor| names(name, sensor)))
        };
        let is_other_pin =
            |column: usize| self.table.names.get(column).is_some_and(|name| names_a_pin(name));
        let free = (0..self.table.width).filter(|&it| self.holds_readings(it) && !is_named(it));
        let is_taken = |column| self.known.iter().any(|&(_, taken)| taken == Some(column));
        match free.clone().collect::<Vec<_>>()[..] {
            [] => Ok(None),
            [only] if !is_taken(only) && !is_other_pin(only) => Ok(Some(only)),
            [first, ..] => refuse!(
                "it does not say which column holds {sensor}; name one of {}, as in --column '{}={sensor}'",
                self.list(free),
                self.name(first)
            ),
        }
    }
}

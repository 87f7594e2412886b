//! Making a branch of a log of real readings.

mod columns;
mod number;
mod table;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use whatif_primitives::{Call, Domain, Guest, Input, Pause, Primitive};
use whatif_program::Program;

use self::columns::Columns;
use self::table::Table;
use crate::error::{refusal, refuse};
use crate::sensor::SensorName;
use crate::target::{Cause, Record};
use crate::{Activity, Debugger, Lead, NodeId, Question, Report, Result, Severity};

/// The branch ends where the program goes this long without a reading from the log.
const MOST_INSTRUCTIONS_BETWEEN: u64 = 1 << 28;
const MOST_READS_BETWEEN: usize = 100_000;
const SLICE: u64 = 1 << 12;

/// A row is one moment: it serves each sensor once, and a second read of one moves on a row.
struct Feed<'a> {
    program: &'a Program,
    table: &'a Table,
    columns: Columns<'a>,
    row: usize,
    taken: Vec<usize>,
    readings: usize,
}

impl Feed<'_> {
    /// `None` once the sensor's column has run out.
    fn input(&mut self, call: &Call, domain: Domain) -> Result<Option<Input>> {
        let sensor = SensorName::of_call(self.program, call);
        let is_time = call.primitive.spec().is_clock();
        let is_chance = matches!(call.primitive, Primitive::Random | Primitive::RandomInt);
        let Some(column) = self.columns.of(&sensor, !is_time && !is_chance)? else {
            // Time has to pass, or a program that waits for it would never read again.
            let value =
                if is_time { domain.max.min(domain.min.saturating_add(1)) } else { domain.resting };
            return Ok(Some(value.into()));
        };
        let start = self.row + usize::from(self.taken.contains(&column));
        let mut rows = self.table.rows.iter().enumerate().skip(start);
        let Some((index, row, cell)) =
            rows.find_map(|(at, row)| Some((at, row, row.cell(column)?)))
        else {
            return Ok(None);
        };
        if std::mem::replace(&mut self.row, index) != index {
            self.taken.clear();
        }
        self.taken.push(column);
        self.readings += 1;
        let (line, Domain { min, max, .. }) = (row.line, domain);
        let value = number::reading(cell, self.table.has_commas)
            .map_err(|error| refusal!("line {line}: {error}"))?;
        if !(min..=max).contains(&value) {
            refuse!("line {line}: {sensor} cannot give {value} here, only {min}..{max}");
        }
        Ok(Some(value.into()))
    }

    /// The reads that the program makes, its count at the end, and why it ends there.
    fn run(
        &mut self,
        mut guest: Guest,
        is_paused: impl Fn() -> bool,
    ) -> Result<(Vec<Record>, u64, &'static str)> {
        let (module, mut records) = (self.program.module(), Vec::new());
        let mut last = (0, guest.machine.instructions());
        let ending = loop {
            let pause = guest.run(module, SLICE);
            let at = guest.machine.instructions();
            match (pause, guest.next_read(module)) {
                _ if is_paused() => refuse!("the import was cancelled"),
                (Pause::Finished, _) => break "the program finished",
                (Pause::Trapped(_), _) => break "the program trapped",
                _ if at - last.1 > MOST_INSTRUCTIONS_BETWEEN
                    || records.len() - last.0 > MOST_READS_BETWEEN =>
                {
                    records.truncate(last.0);
                    return Ok((records, last.1, "the program took no more of them"));
                }
                (_, Some((import, call, domain))) => {
                    let before = self.readings;
                    let Some(input) = self.input(&call, domain)? else { break "the log ended" };
                    guest.supply(import, &input);
                    records.push(Record { at, cause: Cause::Read(input) });
                    if self.readings > before {
                        last = (records.len(), at + 1);
                    }
                }
                (_, None) => {}
            }
        };
        Ok((records, guest.machine.instructions(), ending))
    }

    fn notes(&self) -> Vec<String> {
        let source = |(sensor, column): &(SensorName, Option<usize>)| match column {
            Some(column) => format!("{sensor} comes from column {}.", self.columns.name(*column)),
            None => format!("{sensor} is not in the log, so its values are made up."),
        };
        let skipped = self.table.skipped.first().map(|line| match self.table.skipped.len() - 1 {
            0 => format!("Line {line} holds no readings, and was left out."),
            more => format!("Line {line} and {more} more hold no readings, and were left out."),
        });
        self.columns.known.iter().map(source).chain(skipped).collect()
    }
}

impl Debugger {
    /// Adds the branch that a log's readings lead down from a node, as the report's one lead.
    /// `name` is for messages, and each of `columns` is `COLUMN=READ`.
    pub fn import(
        &self,
        from: NodeId,
        name: &str,
        log: &str,
        columns: &[String],
    ) -> Result<Arc<Report>> {
        let (start, named) = (self.preview(from)?, |error| refusal!("{name}: {error}"));
        let (program, table) = (start.program(), &Table::parse(log).map_err(named)?);
        let columns = Columns::new(table, program, columns).map_err(named)?;
        let mut feed = Feed { program, table, columns, row: 0, taken: Vec::new(), readings: 0 };
        let is_paused = || self.shared.pause.load(Relaxed);
        let (records, until, ending) = self
            .exclusively(Activity::Suggesting, |_| feed.run(start.guest().clone(), is_paused))
            .map_err(named)?;
        if feed.readings == 0 {
            refuse!(
                "{name}: the program takes none of its readings from node {from}; start earlier, \
                 or say what a column holds, as in --column '1=analogRead(A0)'"
            );
        }
        let node = self.add_path(from, records, until)?;
        let trap = self.preview(node)?.trap_message();
        let mut summary = feed.notes();
        let (used, rows) = (feed.row + 1, table.rows.len());
        summary.push(format!("Took {used} of {rows} rows, and then {ending}."));
        let lead = Lead {
            severity: if trap.is_some() { Severity::Fault } else { Severity::Success },
            title: name.to_owned(),
            detail: trap.unwrap_or_default(),
            position: None,
            node: Some(node),
        };
        Ok(self.publish(Report::new(Question::Import, from, summary.join("\n"), vec![lead])))
    }
}

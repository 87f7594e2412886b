//! Making a branch of a log of real readings.

mod columns;
mod number;
mod parts;
mod table;
mod text_columns;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use whatif_client::{
    Debugger, NodeId, Question, Report, ReportItem, Result, Severity, refusal, refuse,
};
use whatif_primitives::{CLOCK_TURN, Call, Cause, Cue, Domain, Guest, Input, Role, Script};
use whatif_program::{InputName, Program};
use whatif_vm::Status;

use self::columns::Columns;
use self::table::Table;

/// The branch ends where the program goes this long without a reading from the log.
const MOST_INSTRUCTIONS_BETWEEN: u64 = 1 << 28;
const MOST_READS_BETWEEN: usize = 100_000;
const SLICE: u64 = 1 << 12;

/// A row is one moment: it serves each sensor once, and a second read of one moves on a row.
struct Feed<'a> {
    program: &'a Program,
    table: &'a Table,
    /// The words of the log that the table has numbers for.
    words: &'a [String],
    columns: Columns<'a>,
    row: usize,
    taken: Vec<usize>,
    readings: usize,
    /// How many reads the program has made, whether from the log or not.
    reads: usize,
    /// The same just after the last reading from the log, and the count then.
    last_reading: (usize, u64),
    pause: &'a AtomicBool,
}

impl Script for Feed<'_> {
    /// Why the branch ends, and the reads and the count up to which it is kept.
    type End = Result<(&'static str, (usize, u64))>;

    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>) -> Cue<Self::End> {
        let (here, last) = ((self.reads, guest.machine.instructions()), self.last_reading);
        let stop = |why, kept| Cue::Stop(Ok((why, kept)));
        let (call, domain) = match (guest.machine.status(), read) {
            _ if self.pause.load(Relaxed) => {
                return Cue::Stop(Err(refusal!("the import was cancelled")));
            }
            (Status::Finished, _) => return stop("the program finished", here),
            (Status::Trapped(_), _) => return stop("the program trapped", here),
            _ if here.1 - last.1 > MOST_INSTRUCTIONS_BETWEEN
                || here.0 - last.0 > MOST_READS_BETWEEN =>
            {
                return stop("the program took no more of them", last);
            }
            (_, None) => return Cue::Run(SLICE),
            (_, Some(read)) => read,
        };
        let before = self.readings;
        match self.input(&call, domain) {
            Ok(Some(input)) => {
                self.reads += 1;
                if self.readings > before {
                    self.last_reading = (self.reads, here.1 + 1);
                }
                Cue::Give(Cause::Read(input))
            }
            Ok(None) => stop("the log ended", here),
            Err(error) => Cue::Stop(Err(error)),
        }
    }
}

impl Feed<'_> {
    /// `None` once the sensor's column has run out.
    fn input(&mut self, call: &Call, domain: Domain) -> Result<Option<Input>> {
        let sensor = InputName::of_call(self.program, call);
        let is_time = call.primitive.spec().is_clock();
        let is_chance = call.primitive.spec().role == Role::Chance;
        let Some(column) =
            self.columns.of(&sensor, !is_time && !is_chance && parts::takes_any_column(&sensor))?
        else {
            // Time has to pass, or a program that waits for it would never read again.
            return Ok(Some(match is_time {
                true => call.as_result(domain.min.saturating_add(1) as u64).into(),
                false => sensor.resting_input(call, &domain),
            }));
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
        let cell = parts::original(cell, self.words);
        if let Some(input) = parts::reading(&sensor, cell, self.table.has_commas) {
            return input.map(Some).map_err(|error| refusal!("line {line}: {error}"));
        }
        let value = number::reading(cell, self.table.has_commas)
            .map_err(|error| refusal!("line {line}: {error}"))?;
        let is_reading = is_time && (0..CLOCK_TURN as i64).contains(&value);
        let input = Input::from(if is_reading { call.as_result(value as u64) } else { value });
        // A log's time falls where the board was restarted, which is not to be taken for a wrap.
        let has_gone_back =
            is_time && (input.value.wrapping_sub(min) as i32) < 0 && value < sensor.unsigned(min);
        if !domain.admits(&input) || has_gone_back {
            refuse!(
                "line {line}: {sensor} cannot give {value} here, only {}",
                sensor.domain_text(min, max)
            );
        }
        Ok(Some(input))
    }

    fn notes(&self) -> Vec<String> {
        let source = |(sensor, column): &(InputName, Option<usize>)| match column {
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

/// Adds the branch that a log's readings lead down from a node, as the report's one item.
/// `name` is for messages, and each of `columns` is `COLUMN=READ`.
pub fn import(
    debugger: &Debugger,
    from: NodeId,
    name: &str,
    log: &str,
    columns: &[String],
) -> Result<Arc<Report>> {
    let (start, named) = (debugger.preview(from)?, |error| refusal!("{name}: {error}"));
    let (log, words) = &parts::with_numbers(log, start.program(), columns);
    let (program, table) = (start.program(), &Table::parse(log).map_err(named)?);
    let columns = Columns::new(table, program, columns).map_err(named)?;
    let (mut guest, pause) = (start.guest().clone(), &*debugger.pause_flag());
    let (row, taken, readings, reads) = Default::default();
    let last_reading = (0, guest.machine.instructions());
    let mut feed =
        Feed { program, table, words, columns, row, taken, readings, reads, last_reading, pause };
    let (end, mut records) = debugger.pausable(|_| Ok(guest.play(program.module(), &mut feed)?))?;
    let (ending, (kept, until)) = end.map_err(named)?;
    records.truncate(kept);
    if feed.readings == 0 {
        refuse!(
            "{name}: the program takes none of its readings from node {from}; start earlier, \
                 or say what a column holds, as in --column '1=analogRead(A0)'"
        );
    }
    let node = debugger.add_path(from, records, until)?;
    let trap = debugger.preview(node)?.trap_message();
    let mut summary = feed.notes();
    let (used, rows) = (feed.row + 1, table.rows.len());
    summary.push(format!("Took {used} of {rows} rows, and then {ending}."));
    let item = ReportItem {
        severity: if trap.is_some() { Severity::Fault } else { Severity::Success },
        title: name.to_owned(),
        detail: trap.unwrap_or_default(),
        position: None,
        node: Some(node),
    };
    Ok(debugger.publish(Report::new(Question::Import, from, summary.join("\n"), vec![item])))
}

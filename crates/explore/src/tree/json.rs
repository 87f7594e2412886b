//! Format 1 of `explore --json`.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use whatif_primitives::{Event, Topic};
use whatif_program::Program;

use super::{Cause, End, Exploration};
use crate::Set;

/// One read of one path.
#[derive(Clone, Debug, Serialize)]
pub struct InputReport {
    pub primitive: String,
    pub args: Vec<i32>,
    pub value: i64,
    /// This path's own; `null` if none could be proven.
    pub range: Option<Set>,
    /// What it writes to its buffer.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bytes: Vec<u8>,
}

/// An interrupt on one path.
#[derive(Clone, Debug, Serialize)]
pub struct InterruptReport {
    pub pin: u8,
    /// How many of the path's inputs come before it.
    pub after_inputs: usize,
    /// The count at which its handler starts.
    pub instructions: u64,
}

/// A place in the program; without source, only its offset.
#[derive(Clone, Debug, Serialize)]
pub struct LocationReport {
    pub file: Option<String>,
    pub line: Option<u32>,
    pub offset: u32,
}

impl LocationReport {
    /// The line is that of the innermost call in the user's own code.
    pub fn new(program: &Program, pc: u32, callers: &[u32]) -> Self {
        let shown = program.user_pc(pc, callers.iter().copied());
        let position = program.shown_position(shown).filter(|_| program.has_source());
        Self {
            file: position.map(|at| program.file(at.file).name.clone()),
            line: position.map(|at| at.line),
            offset: program.offset(pc),
        }
    }
}

#[derive(Serialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
pub enum EndReport<'a> {
    Finished,
    Bound,
    Trap { message: &'a str, location: LocationReport },
}

#[derive(Serialize)]
struct PathReport<'a> {
    inputs: Vec<InputReport>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    interrupts: Vec<InterruptReport>,
    end: EndReport<'a>,
}

/// Makes each path's report only as it is written.
struct Paths<'a>(&'a Exploration, &'a Program);

impl Serialize for Paths<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(exploration, program) = *self;
        serializer
            .collect_seq(exploration.leaves().map(|leaf| exploration.path_report(program, leaf)))
    }
}

#[derive(Serialize)]
struct Report<'a> {
    format: u32,
    complete: bool,
    incomplete_because: &'a [String],
    bounds: &'a str,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
    path_count: usize,
    max_options: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    paths: Option<Paths<'a>>,
}

impl Exploration {
    /// The reads of the path that ends at `leaf`.
    pub fn inputs(&self, program: &Program, leaf: usize) -> Vec<InputReport> {
        let reads = self.route(leaf).into_iter().filter_map(|run| run.read());
        let reports = reads.zip(&self.runs[leaf].ranges).map(|(read, range)| InputReport {
            primitive: program.import_name(read.function).to_owned(),
            args: read.selectors.clone(),
            value: read.input.value,
            range: range.clone(),
            bytes: read.input.bytes.clone(),
        });
        reports.collect()
    }

    /// How the path that ends at `leaf` does so.
    pub fn end(&self, program: &Program, leaf: usize) -> EndReport<'_> {
        match &self.runs[leaf].end {
            Some(End::Trap { pc, callers, message, .. }) => {
                EndReport::Trap { message, location: LocationReport::new(program, *pc, callers) }
            }
            Some(End::Finished) => EndReport::Finished,
            _ => EndReport::Bound,
        }
    }

    fn path_report(&self, program: &Program, leaf: usize) -> PathReport<'_> {
        let end = self.end(program, leaf);
        PathReport { inputs: self.inputs(program, leaf), interrupts: self.interrupts(leaf), end }
    }

    /// The interrupts of the path that ends at `leaf`.
    pub fn interrupts(&self, leaf: usize) -> Vec<InterruptReport> {
        let (mut reports, mut after_inputs) = (Vec::new(), 0);
        for run in self.route(leaf) {
            after_inputs += usize::from(run.read().is_some());
            if let Some(Cause::Interrupt(Event { topic: Topic::Pin(pin), .. })) = run.cause {
                reports.push(InterruptReport { pin, after_inputs, instructions: run.start });
            }
        }
        reports
    }

    /// One path a line.
    pub fn write_json_lines(&self, program: &Program, output: &mut impl Write) -> io::Result<()> {
        self.leaves().try_for_each(|leaf| {
            serde_json::to_writer(&mut *output, &self.path_report(program, leaf))?;
            writeln!(output)
        })
    }

    pub fn write_json(
        &self,
        program: &Program,
        with_paths: bool,
        output: &mut impl Write,
    ) -> io::Result<()> {
        let report = Report {
            format: 1,
            complete: self.is_complete(),
            incomplete_because: &self.incomplete_because,
            bounds: &self.bounds,
            notes: &self.notes,
            path_count: self.path_count(),
            max_options: self.max_options(),
            paths: with_paths.then_some(Paths(self, program)),
        };
        serde_json::to_writer(&mut *output, &report)?;
        writeln!(output)
    }
}

//! Format 1 of `explore --json`.

use std::io::{self, Write};

use serde::Serialize;
use whatif_primitives::{Event, Primitive, Topic};
use whatif_program::Program;

use super::{Cause, End, Exploration, Read};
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
    #[serde(flatten)]
    part: Option<PartReport>,
}

/// A read of a part in its own units. Its `value` and `range` count steps.
#[derive(Clone, Debug, Serialize)]
struct PartReport {
    label: String,
    text: String,
    range_text: Option<String>,
    /// `null` for a failure.
    amount: Option<f64>,
    unit: String,
}

impl InputReport {
    fn new(program: &Program, read: &Read, range: &Option<Set>) -> Self {
        let name = (read.primitive == Primitive::PartInput).then(|| read.name(program));
        let part = name.as_ref().and_then(|name| {
            let values = name.values()?;
            Some(PartReport {
                label: name.to_string(),
                text: values.input_text(&read.input),
                range_text: range.as_ref().map(|range| values.range_text(range.intervals())),
                amount: values.level(read.input.value),
                unit: values.unit.clone(),
            })
        });
        Self {
            part,
            primitive: program.import_name(read.function).to_owned(),
            args: name.map_or_else(|| read.selectors.clone(), |name| name.arguments().into()),
            value: read.input.value,
            range: range.clone(),
            bytes: read.input.bytes.clone(),
        }
    }
}

/// An interrupt on one path.
#[derive(Clone, Debug, Serialize)]
pub struct InterruptReport {
    pub pin: u8,
    /// For an AVR's timer, ADC or watchdog, the name that the number of the pin stands for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vector: Option<String>,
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

/// What follows a path's inputs.
#[derive(Serialize)]
struct PathEnding<'a> {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    interrupts: Vec<InterruptReport>,
    end: EndReport<'a>,
}

/// Writes paths one after another. Each repeats most of the one before, whose text it reuses,
/// since otherwise writing a deep tree takes longer than finding it.
struct PathWriter<'a> {
    exploration: &'a Exploration,
    program: &'a Program,
    /// The last path's inputs, each with a comma before it.
    text: Vec<u8>,
    /// Each of those, and where its text ends.
    inputs: Vec<(&'a Read, &'a Option<Set>, usize)>,
}

impl<'a> PathWriter<'a> {
    fn new(exploration: &'a Exploration, program: &'a Program) -> Self {
        Self { exploration, program, text: Vec::new(), inputs: Vec::new() }
    }

    fn write(&mut self, leaf: usize, output: &mut impl Write) -> io::Result<()> {
        let Self { exploration, program, text, inputs } = self;
        let mut reads = exploration.reads(leaf).peekable();
        let kept = inputs.iter().take_while(|&&(read, range, _)| {
            reads.next_if(|next| std::ptr::eq(next.0, read) && next.1 == range).is_some()
        });
        inputs.truncate(kept.count());
        text.truncate(inputs.last().map_or(0, |&(.., end)| end));
        for (read, range) in reads {
            text.push(b',');
            serde_json::to_writer(&mut *text, &InputReport::new(program, read, range))?;
            inputs.push((read, range, text.len()));
        }
        let (interrupts, end) = (exploration.interrupts(leaf), exploration.end(program, leaf));
        let ending = serde_json::to_vec(&PathEnding { interrupts, end })?;
        let parts = [br#"{"inputs":["#, text.get(1..).unwrap_or_default(), b"],", &ending[1..]];
        parts.into_iter().try_for_each(|part| output.write_all(part))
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
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    folded: bool,
    path_count: usize,
    max_options: usize,
}

impl Exploration {
    /// The reads of the path that ends at `leaf`.
    pub fn inputs(&self, program: &Program, leaf: usize) -> Vec<InputReport> {
        self.reads(leaf).map(|(read, range)| InputReport::new(program, read, range)).collect()
    }

    fn reads(&self, leaf: usize) -> impl Iterator<Item = (&Read, &Option<Set>)> {
        self.route(leaf).into_iter().filter_map(|run| run.read()).zip(&self.runs[leaf].ranges)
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

    /// The interrupts of the path that ends at `leaf`.
    pub fn interrupts(&self, leaf: usize) -> Vec<InterruptReport> {
        let (mut reports, mut after_inputs) = (Vec::new(), 0);
        for run in self.route(leaf) {
            after_inputs += usize::from(run.read().is_some());
            if let Some(Cause::Interrupt(Event { topic: Topic::Pin(pin), .. })) = run.cause {
                let (vector, instructions) = (Event::vector_name(pin), run.start);
                reports.push(InterruptReport { pin, vector, after_inputs, instructions });
            }
        }
        reports
    }

    /// One path a line.
    pub fn write_json_lines(&self, program: &Program, output: &mut impl Write) -> io::Result<()> {
        let mut paths = PathWriter::new(self, program);
        self.leaves().try_for_each(|leaf| {
            paths.write(leaf, output)?;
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
            folded: self.folded.is_some(),
            path_count: self.path_count(),
            max_options: self.max_options(),
        };
        let summary = serde_json::to_vec(&report)?;
        // The paths go before the summary's closing brace.
        output.write_all(&summary[..summary.len() - 1])?;
        if with_paths {
            output.write_all(br#","paths":["#)?;
            let mut paths = PathWriter::new(self, program);
            for (index, leaf) in self.leaves().enumerate() {
                if index > 0 {
                    output.write_all(b",")?;
                }
                paths.write(leaf, output)?;
            }
            output.write_all(b"]")?;
        }
        output.write_all(b"}\n")
    }
}

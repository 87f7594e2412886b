//! The inputs that lead somewhere, checked on the VM.

use serde::Serialize;
use whatif_explore::directed::SymbolicPath;

use whatif_explore::machine::{Halt, Stepper};
use whatif_explore::{Cause, Error, Exploration, InputReport, InterruptReport, Read, Run, Search};
use whatif_program::Program;

/// The middle of a longer list of inputs is left out of the text.
const MOST_LINES: usize = 32;

/// One path from where the search started.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Witness {
    pub inputs: Vec<InputReport>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub interrupts: Vec<InterruptReport>,
    /// The inputs and interrupts in words, one a line.
    #[serde(skip)]
    pub how: String,
    /// In order, the last of them ending where the path does.
    #[serde(skip)]
    pub runs: Vec<Run>,
}

impl Witness {
    pub(crate) fn new(
        search: &Search,
        stepper: &Stepper,
        path: SymbolicPath,
        halt: Halt,
    ) -> Result<Self, Error> {
        let (program, found) =
            (search.program, Exploration::of_path(search, stepper, path.state, halt)?);
        let (leaf, mut interrupts) = (found.runs.len() - 1, path.interrupts.iter());
        let rows = found.runs.iter().filter_map(|run| {
            Some(match run.cause.as_ref()? {
                Cause::Read(read) => read_row(program, read),
                Cause::Interrupt(event) => {
                    let place = program.describe(interrupts.next()?.pc);
                    [event.to_string(), format!("{place}, at instruction {}", run.start)]
                }
            })
        });
        Ok(Self {
            how: table(rows.collect()),
            inputs: found.inputs(program, leaf),
            interrupts: found.interrupts(leaf),
            runs: found.runs,
        })
    }
}

fn read_row(program: &Program, read: &Read) -> [String; 2] {
    let sensor = read.name(program);
    let range = read.range_text(program);
    let place = program.describe_call(read.pc, &read.callers);
    [
        format!("{sensor} = {}{}", read.value_text(program), read.bytes_text(usize::MAX)),
        range.map_or(place.clone(), |range| format!("{place}, or any of {range}")),
    ]
}

fn table(rows: Vec<[String; 2]>) -> String {
    let counted = rows.chunk_by(|one, other| one == other).map(|same| match same {
        [[what, place]] => (what.clone(), place),
        _ => (format!("{} ×{}", same[0][0], same.len()), &same[0][1]),
    });
    let counted: Vec<_> = counted.collect();
    let width = counted.iter().map(|(what, _)| what.chars().count()).max().unwrap_or(0).min(40);
    let mut lines: Vec<_> =
        counted.iter().map(|(what, place)| format!("{what:width$}  {place}")).collect();
    if let Some(extra @ 2..) = lines.len().checked_sub(MOST_LINES) {
        let gap = format!("… {extra} more lines; --json has them all");
        lines.splice(MOST_LINES / 2..MOST_LINES / 2 + extra, [gap]);
    }
    lines.join("\n")
}

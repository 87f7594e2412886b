//! The inputs that lead somewhere, checked on the VM.

use serde::Serialize;
use whatif_program::Program;

use super::hunt::Walker;
use crate::expr::Arena;
use crate::machine::Halt;
use crate::report::{InterruptReport, place};
use crate::search::Path;
use crate::share::Arranger;
use crate::{
    Cause, Error, Exploration, InputReport, LEAST_TIME_FOR_RANGES, Run, Search, label, replay,
};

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
    pub(super) fn new(
        search: &Search,
        arena: &Arena,
        walker: Walker,
        halt: Halt,
    ) -> Result<Self, Error> {
        let (program, Walker { state, notes }) = (search.program, walker);
        let path = Path { trail: state.trail, halt, instructions: state.instructions };
        let sketches = Arranger::new(arena, LEAST_TIME_FOR_RANGES).arrange(vec![path]);
        let runs = replay::replay(program, search.start, sketches)?;
        let (leaf, found) = (runs.len() - 1, Exploration { runs, ..Exploration::default() });
        let mut fired = notes.fired.iter();
        let rows = found.runs.iter().filter_map(|run| {
            Some(match run.cause.as_ref()? {
                Cause::Read(read) => read_row(program, read),
                Cause::Interrupt(_) => {
                    let fired = fired.next()?;
                    let place =
                        format!("{}, at instruction {}", program.describe(fired.pc), run.start);
                    [format!("interrupt on pin {}", fired.pin), place]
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

fn read_row(program: &Program, read: &crate::Read) -> [String; 2] {
    let sensor = label(program, read.primitive, read.function, &read.selectors);
    let last = read.input.bytes.iter().rposition(|&byte| byte != 0);
    let bytes = last.map(|last| format!(" \"{}\"", read.input.bytes[..=last].escape_ascii()));
    let range = read.range.as_ref().filter(|range| !range.is_single());
    let place = place(program, read.pc, &read.callers);
    [
        format!("{sensor} = {}{}", read.input.value, bytes.unwrap_or_default()),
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

//! Scenarios: the inputs of a path, and what the program should do with them.
//!
//! They hold no addresses, and no counts but those that place interrupts, so they outlive edits.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod effect;
mod file;
mod finding;
mod import;
mod matcher;
pub mod notation;
mod parts;
mod pins;
mod play;
mod record;
pub mod words;

use std::collections::BTreeMap;
use std::sync::Arc;

use whatif_client::{
    Debugger, Moment, NodeId, Question, Report, ReportItem, Result, Severity, refuse,
};
use whatif_primitives::{Event, Input};

use self::effect::Effect;
use self::finding::{Absence, Trial};
pub use self::import::import;

#[derive(Clone, Debug, Default)]
pub struct Scenario {
    pub name: String,
    /// The line at which it starts in its file.
    line: usize,
    /// The steps, each with its line in the file.
    steps: Vec<(usize, Step)>,
    /// By line, the pins that only the program's board can number.
    pin_names: BTreeMap<usize, String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Step {
    Read {
        label: String,
        input: Input,
        /// A part's value in its own units. Only the program can say which input that is.
        written: Option<String>,
    },
    /// So many instructions after the step before it.
    Interrupt {
        event: Event,
        after: u64,
    },
    Expect(Effect),
    End(End),
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum End {
    /// The program goes on to another read.
    Read,
    Finish,
    Trap(String),
    /// Any outputs, but no trap.
    Anything,
    /// Any outputs and any reads, but no trap and no finding of one kind.
    Without(Absence),
}

/// How a scenario went.
#[derive(Clone, Debug)]
pub struct Outcome {
    /// Where the scenario ends, or just after the first difference.
    pub node: NodeId,
    pub difference: Option<Difference>,
}

#[derive(Clone, Debug)]
pub struct Difference {
    /// The line of the scenario's file that was not met.
    pub line: usize,
    pub expected: String,
    pub actual: String,
    /// Where in the program the difference arose.
    pub place: String,
}

impl std::fmt::Display for Difference {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { line, expected, actual, place } = self;
        write!(formatter, "expected {expected}  (line {line})\n     got {actual}  ({place})")
    }
}

impl Scenario {
    /// Checks the program against the scenario, and adds the run to the tree. The board stays put.
    pub fn play(&self, debugger: &Debugger) -> Result<Outcome> {
        let start = program_start(debugger)?;
        let scenario = &self.for_program(start.program())?;
        let played = debugger.pausable(|pause| match self.steps.last() {
            Some((_, Step::End(End::Without(absence)))) => {
                Trial { start: &start, scenario, domains: &debugger.domains(), pause }.play(absence)
            }
            _ => play::play(&start, scenario, pause),
        })?;
        let node = debugger.add_path(NodeId::ROOT, played.records, played.until)?;
        Ok(Outcome { node, difference: played.difference })
    }
}

/// Plays each scenario, and gives it an item in the report.
pub fn test(debugger: &Debugger, scenarios: &[Scenario]) -> Result<Arc<Report>> {
    let item = |scenario: &Scenario| {
        let Outcome { node, difference } = scenario.play(debugger)?;
        Ok(ReportItem {
            severity: if difference.is_some() { Severity::Fault } else { Severity::Success },
            title: scenario.name.clone(),
            detail: difference.map(|difference| difference.to_string()).unwrap_or_default(),
            position: None,
            node: Some(node),
        })
    };
    let items: Vec<ReportItem> = scenarios.iter().map(item).collect::<Result<_>>()?;
    let failed = items.iter().filter(|item| item.severity == Severity::Fault).count();
    let summary = format!("{} passed, {failed} failed.", items.len() - failed);
    Ok(debugger.publish(Report::new(Question::Test, NodeId::ROOT, summary, items)))
}

fn program_start(debugger: &Debugger) -> Result<Arc<Moment>> {
    let root = debugger.preview(NodeId::ROOT)?;
    if root.guest().machine.instructions() > 0 {
        refuse!(
            "a scenario starts with the program, and this tree starts where a running board \
             was joined; `reload` first"
        );
    }
    Ok(root)
}

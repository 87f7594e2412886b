//! Scenarios: the inputs of a path, and what the program should do with them.
//!
//! They hold no addresses, and no counts but those that place interrupts, so they outlive edits.

mod effect;
mod file;
mod matcher;
mod play;
mod record;

use std::sync::Arc;

use whatif_primitives::{Event, Input};

use self::effect::Effect;
use crate::error::refuse;
use crate::{Activity, Debugger, Lead, NodeId, Question, Report, Result, Severity};

#[derive(Clone, Debug)]
pub struct Scenario {
    pub name: String,
    /// Where it starts in its file.
    line: usize,
    /// Each with its line.
    steps: Vec<(usize, Step)>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Step {
    Read {
        label: String,
        input: Input,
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
    /// Of the scenario's file.
    pub line: usize,
    pub expected: String,
    pub actual: String,
    /// Where in the program.
    pub place: String,
}

impl std::fmt::Display for Difference {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let Self { line, expected, actual, place } = self;
        write!(formatter, "expected {expected}  (line {line})\n     got {actual}  ({place})")
    }
}

impl Debugger {
    /// Holds the program to a scenario, and adds the run to the tree. The board does not move.
    pub fn play(&self, scenario: &Scenario) -> Result<Outcome> {
        self.need_whole_history()?;
        let (history, pause) = (self.history(), &self.shared.pause);
        let played =
            self.exclusively(Activity::Suggesting, |_| play::play(&history, scenario, pause))?;
        let node = self.add_path(NodeId::ROOT, played.records, played.until)?;
        Ok(Outcome { node, difference: played.difference })
    }

    /// Plays each scenario, and gives it a lead.
    pub fn test(&self, scenarios: &[Scenario]) -> Result<Arc<Report>> {
        let lead = |scenario: &Scenario| {
            let Outcome { node, difference } = self.play(scenario)?;
            Ok(Lead {
                severity: if difference.is_some() { Severity::Fault } else { Severity::Success },
                title: scenario.name.clone(),
                detail: difference.map(|difference| difference.to_string()).unwrap_or_default(),
                position: None,
                node: Some(node),
            })
        };
        let leads: Vec<Lead> = scenarios.iter().map(lead).collect::<Result<_>>()?;
        let failed = leads.iter().filter(|lead| lead.severity == Severity::Fault).count();
        let summary = format!("{} passed, {failed} failed.", leads.len() - failed);
        Ok(self.publish(Report::new(Question::Test, NodeId::ROOT, summary, leads)))
    }

    fn need_whole_history(&self) -> Result<()> {
        if self.history().root.machine.instructions() > 0 {
            refuse!(
                "a scenario starts with the program, and this tree starts where a running board \
                 was joined; `reload` first"
            );
        }
        Ok(())
    }
}

//! Every fault within the bounds, once per place.

use serde::Serialize;
use whatif_explore::directed::{Access, Context, Executed, Goal, SymbolicPath};
use whatif_explore::machine::Halt;
use whatif_explore::{End, Error, LocationReport, Search};
use whatif_program::text::counted;

use crate::finding::{Finding, PendingFinding, PendingFindings, Severity};
use crate::kinds::{AllNotes, Coverage, Detectors, Observation};
use crate::verdict::{DefaultBounds, Verdict, decide};
use crate::witness::Witness;

/// What a check with no bounds may cost: under a second.
const DEFAULT_WORK: u64 = 10_000_000;

#[derive(Clone, Debug, Serialize)]
pub struct Checked {
    #[serde(flatten)]
    pub verdict: Verdict,
    pub findings: Vec<Finding>,
    /// What may be a mistake, but is no fault.
    pub warnings: Vec<Finding>,
}

/// Shows every step to every detector.
struct Faults {
    detectors: Detectors,
    findings: PendingFindings,
}

impl Goal for Faults {
    type Notes = AllNotes;

    fn on_step(
        &mut self,
        context: &mut Context,
        path: &mut SymbolicPath,
        notes: &mut AllNotes,
        executed: &Executed,
        access: Option<&Access>,
    ) {
        let seen = &mut Observation { context, path, findings: &mut self.findings };
        self.detectors.on_step(seen, notes, executed, access);
    }

    fn on_end(&mut self, context: &mut Context, path: SymbolicPath, halt: Halt) {
        if let Halt::Trap(trap) = halt {
            let seen = &mut Observation { context, path: &path, findings: &mut self.findings };
            self.detectors.on_trap(seen, trap);
        }
    }
}

/// Looks for every kind of finding.
pub fn check(search: &Search) -> Result<Checked, Error> {
    let program = search.program;
    let goal = Faults { detectors: Detectors::new(program), findings: PendingFindings::default() };
    let default_bounds = DefaultBounds::SettleFor(DEFAULT_WORK);
    decide(search, goal, AllNotes::default(), default_bounds, |directed, verdict| {
        let (Faults { detectors, findings }, stepper) = (directed.goal, directed.context.stepper);
        let finding = |kind, pc, message, witness| Finding {
            kind,
            message,
            location: LocationReport::new(program, pc, &[]),
            pc,
            witness,
        };
        let mut all = Vec::new();
        for PendingFinding { kind, pc, message, path, halt } in findings.into_findings() {
            let witness = Witness::new(search, stepper.solver.arena(), path, halt)?;
            let message = match witness.runs.last().and_then(|run| run.end.as_ref()) {
                Some(End::Trap { message, .. }) => message.clone(),
                _ => message,
            };
            all.push(finding(kind, pc, message, witness));
        }
        // A handler that never ran may be all that a branch waits for.
        let ignores_handlers = directed.has_subscriptions && search.bounds.interrupts == 0;
        if verdict.complete && !ignores_handlers {
            let coverage = Coverage {
                program,
                executed: &stepper.covered,
                is_exhaustive: verdict.exhaustive,
                has_given_depth: search.bounds.has_depth(),
                is_bounded: !verdict.bounds.is_empty(),
            };
            let concluded = detectors.conclude(&coverage).into_iter();
            all.extend(
                concluded.map(|(kind, pc, text)| finding(kind, pc, text, Witness::default())),
            );
        }
        let (findings, warnings) =
            all.into_iter().partition(|it| it.kind.severity == Severity::Fault);
        Ok(Checked { verdict, findings, warnings })
    })
}

impl Checked {
    /// What was found and how far that can be trusted, one sentence a line.
    pub fn summary(&self) -> String {
        let faults = match self.findings.len() {
            0 => "No faults".to_owned(),
            count => counted(count, "fault"),
        };
        let extent = match self.verdict.complete {
            true => format!("{}.", self.verdict.extent()),
            false if self.findings.is_empty() => "found, but there may be some.".to_owned(),
            false => "found, and there may be more.".to_owned(),
        };
        let warnings = match self.warnings.len() {
            0 => String::new(),
            count => format!(" {}.", counted(count, "warning")),
        };
        self.verdict.summary(format!("{faults} {extent}{warnings}"))
    }
}

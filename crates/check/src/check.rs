//! Every fault within the bounds, once per place.

use serde::Serialize;
use whatif_explore::machine::State;
use whatif_explore::{Bounds, End, Error, LocationReport, Search};
use whatif_program::text::counted;

use crate::faults::Faults;
use crate::finding::{Finding, FindingKind, PendingFinding, Severity};
use crate::kinds::Coverage;
use crate::lines::LinesReached;
use crate::options::CheckOptions;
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
    /// Faults that would need an interval of a whole turn of the clock, which is assumed not to be.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub assumed_away: Vec<Finding>,
    pub looked_for: Vec<FindingKind>,
    /// `None` for a program without source.
    pub lines: Option<LinesReached>,
    /// Whether the program is in a language whose mistakes need not trap.
    #[serde(skip)]
    is_unchecked_language: bool,
}

/// Looks for every kind of finding.
pub fn check(search: &Search, options: &CheckOptions) -> Result<Checked, Error> {
    let (program, goal) = (search.program, Faults::new(search, options)?);
    let (first_notes, default_bounds) =
        (goal.first_notes(), DefaultBounds::SettleFor(DEFAULT_WORK));
    decide(search, goal, first_notes, default_bounds, |directed, mut verdict| {
        let Faults { detectors, findings, policy, has_ended_runs } = directed.goal;
        let stepper = &directed.context.stepper;
        let finding = |kind, pc, message, witness| Finding {
            kind,
            message,
            location: LocationReport::new(program, pc, &[]),
            pc,
            witness,
        };
        let (mut all, mut assumed_away, mut is_past_bounds) = (Vec::new(), Vec::new(), false);
        for pending in findings.into_findings() {
            let PendingFinding { kind, pc, mut message, path, halt, needs_long_interval } = pending;
            let lies_beyond =
                verdict.settled.as_ref().is_some_and(|it| exceeds(search, &path.state, it));
            let witness = Witness::new(search, stepper, path, halt)?;
            if let Some(End::Trap { message: said, .. }) =
                witness.runs.last().and_then(|run| run.end.as_ref())
            {
                message.clone_from(said);
            }
            match (kind.severity, needs_long_interval) {
                (Severity::Fault, true) => assumed_away.push(finding(kind, pc, message, witness)),
                (Severity::Fault, false) => {
                    is_past_bounds |= lies_beyond;
                    all.push(finding(kind, pc, message, witness));
                }
                (Severity::Warning, false) if !lies_beyond => {
                    all.push(finding(kind, pc, message, witness))
                }
                (Severity::Warning, _) => {}
            }
        }
        if verdict.complete && !has_ended_runs {
            let coverage = Coverage {
                program,
                executed: &stepper.covered,
                is_unbounded: verdict.exhaustive && directed.handlers.is_empty(),
                whole_rounds: verdict.whole_rounds,
                has_handlers: !directed.handlers.is_empty(),
            };
            let concluded = detectors
                .conclude(&coverage)
                .into_iter()
                .filter(|&(kind, pc, _)| policy.severity(kind, pc).is_some());
            all.extend(
                concluded.map(|(kind, pc, text)| finding(kind, pc, text, Witness::default())),
            );
        }
        for (kind, pc, text) in detectors.read_code(program) {
            all.extend(
                policy.severity(kind, pc).map(|_| finding(kind, pc, text, Witness::default())),
            );
        }
        verdict.assumptions.extend(detectors.assumptions());
        if is_past_bounds {
            verdict.unsettle();
        }
        verdict.assumptions.extend(assumed_away.iter().map(|Finding { pc, message, .. }| {
        let place = program.describe(*pc);
        format!("No interval that is measured lasts a whole wrap of the clock; if one did, {place} could fail with: {message}.")
    }));
        let (findings, warnings) =
            all.into_iter().partition(|it| it.kind.severity == Severity::Fault);
        let main_file = program.has_source().then(|| &program.file(program.main_file()).name);
        Ok(Checked {
            verdict,
            findings,
            warnings,
            assumed_away,
            looked_for: detectors
                .kinds(search.bounds)
                .into_iter()
                .filter(|&kind| !policy.allows(kind))
                .collect(),
            lines: LinesReached::new(program, &stepper.covered),
            is_unchecked_language: main_file.is_some_and(|name| {
                ![".ts", ".rs", ".wat", ".wast"].iter().any(|it| name.ends_with(it))
            }),
        })
    })
}

/// Whether a path has gone past the bounds that a search has settled for.
fn exceeds(search: &Search, state: &State, bounds: &Bounds) -> bool {
    let instructions = state.instructions - search.start.machine.instructions();
    bounds.loops.is_some_and(|most| state.loops > most)
        || bounds.max_inputs.is_some_and(|most| state.reads > most)
        || bounds.max_instructions.is_some_and(|most| instructions > most)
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
        let kinds: Vec<_> = self.looked_for.iter().map(|kind| kind.description).collect();
        let mut lines = vec![format!("Looked for: {}.", kinds.join(", "))];
        if self.is_unchecked_language {
            lines.push("Not looked for: mistakes that do not trap, such as an index past the end of an array.".into());
        }
        lines.extend(self.lines.as_ref().map(LinesReached::sentence));
        lines.push(self.verdict.summary(format!("{faults} {extent}{warnings}")));
        lines.join("\n")
    }
}

//! Every fault within the bounds, once per place.

use std::collections::BTreeSet;

use serde::Serialize;
use whatif_explore::machine::State;
use whatif_explore::{Bounds, Error, Search};
use whatif_primitives::Primitive;

use crate::assumptions;
use crate::faults::Faults;
use crate::finding::{Finding, FindingKind, PendingFinding, Severity};
use crate::gathered::Gathered;
use crate::kinds::Coverage;
use crate::lines::LinesReached;
use crate::options::CheckOptions;
use crate::schedule::DefaultBounds;
use crate::unreported::Unreported;
use crate::verdict::{Verdict, decide};
use crate::watcher::RunNotes;
use crate::witness::Witness;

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
    pub unreported: Unreported,
    /// `None` for a program without source.
    pub lines: Option<LinesReached>,
    /// By pc, whether some run executes it.
    #[serde(skip)]
    pub covered: Vec<bool>,
}

/// Looks for every kind of finding.
pub fn check(search: &Search, options: &CheckOptions) -> Result<Checked, Error> {
    check_after(search, options, None)
}

/// The same, with what is known of the run that has led to the search's start.
pub fn check_after(
    search: &Search,
    options: &CheckOptions,
    past: Option<RunNotes>,
) -> Result<Checked, Error> {
    let unseen_past = past.is_none().then(|| assumptions::unseen_past(search)).flatten();
    let bounds = &with_usual_interrupts(search);
    let search = &Search { bounds, ..*search };
    let (program, goal) = (search.program, <Faults>::new(search, options)?);
    let (first_notes, default_bounds) =
        (past.map_or_else(|| goal.first_notes(), |it| it.0), DefaultBounds::Settle);
    decide(search, goal, first_notes, default_bounds, |directed, mut verdict| {
        let Faults { mut detectors, mut findings, policy, has_ended_runs, .. } = directed.goal;
        let stepper = &directed.context.stepper;
        let paths = verdict.single_paths;
        let is_exhaustive = paths.is_exhaustive && !has_ended_runs && directed.handlers.is_empty();
        for pending in detectors.take_confirmed(&directed.context, is_exhaustive) {
            findings.add(program, pending);
        }
        let mut gathered = Gathered::new(program, &policy);
        for (kind, pc) in findings.unwanted() {
            gathered.add(Finding::new(program, kind, pc, String::new()));
        }
        let (mut assumed_away, mut is_past_bounds) = (Vec::new(), false);
        for pending in findings.into_findings() {
            let PendingFinding { kind, pc, message, path, halt, needs_long_interval } = pending;
            let lies_beyond =
                verdict.settled.as_ref().is_some_and(|it| exceeds(search, &path.state, it))
                    || path.interrupts.len() > search.bounds.interrupts as usize;
            let witness = Witness::new(search, stepper, path, halt)?;
            let finding = Finding::new(program, kind, pc, message).with_witness(witness);
            match (kind.severity, needs_long_interval) {
                (Severity::Fault, true) => assumed_away.push(finding),
                (Severity::Warning, true) => {}
                (_, false) => {
                    is_past_bounds |=
                        lies_beyond && policy.severity(kind, pc) == Some(Severity::Fault);
                    gathered.add(finding);
                }
            }
        }
        let mut without_inputs = detectors.read_code(program);
        if paths.is_complete && !has_ended_runs {
            without_inputs.extend(detectors.conclude(&Coverage {
                program,
                executed: &stepper.covered,
                is_unbounded: paths.is_exhaustive && directed.handlers.is_empty(),
                whole_rounds: paths.whole_rounds,
                has_handlers: !directed.handlers.is_empty(),
            }));
        }
        for (kind, pc, message) in without_inputs {
            gathered.add(Finding::new(program, kind, pc, message));
        }
        gathered.add_compiler_warnings();
        verdict.assumptions.extend(unseen_past.into_iter().chain(detectors.assumptions()));
        let mut said = BTreeSet::new();
        verdict.assumptions.retain(|it| said.insert(it.clone()));
        if is_past_bounds {
            verdict.unsettle();
        }
        verdict.assumptions.extend(assumed_away.iter().map(|Finding { pc, message, .. }| {
        let place = program.describe(*pc);
        format!("No interval that is measured lasts a whole wrap of the clock; if one did, {place} could fail with: {message}.")
    }));
        let (findings, warnings, unreported) = gathered.finish();
        let lines = LinesReached::new(program, &stepper.covered, &verdict.possible_code);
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
            unreported,
            lines,
            covered: stepper.covered.clone(),
        })
    })
}

/// Unless the user has said how many, one interrupt is tried where a pin can have a handler.
fn with_usual_interrupts(search: &Search) -> Bounds {
    let has_handlers =
        search.program.imports().any(|(_, it)| it.primitive == Primitive::SubscribeInterrupt);
    let mut bounds = search.bounds.clone();
    if bounds.is_interrupts_unset && has_handlers {
        bounds.interrupts = 1;
    }
    bounds
}

/// Whether a path has gone past the bounds that a search has settled for.
fn exceeds(search: &Search, state: &State, bounds: &Bounds) -> bool {
    let instructions = state.instructions - search.start.machine.instructions();
    bounds.loops.is_some_and(|most| state.loops > most)
        || bounds.max_inputs.is_some_and(|most| state.reads > most)
        || bounds.max_instructions.is_some_and(|most| instructions > most)
}

//! Testing a user's condition on a path, for `reach` and for rules.

use rustc_hash::FxHashMap;
use whatif_explore::directed::{CLOCK, Context, PINS, SymbolicPath, global};
use whatif_explore::expr::Value;
use whatif_explore::machine::Surroundings;
use whatif_explore::solve::{Assumption, Side};
use whatif_program::Term;

pub(crate) fn names_pins(term: &Term) -> bool {
    term.contains(|term| matches!(term, Term::Pin(_)))
}

pub(crate) fn names_clock(term: &Term) -> bool {
    term.contains(|term| matches!(term, Term::Millis | Term::Micros))
}

/// Seen from a handler, when it runs matters for all that a condition has looked at.
pub(crate) fn add_to_footprint(context: &mut Context, term: &Term, around: Surroundings) {
    for cells in around.loads.into_iter().chain(around.globals.into_iter().map(global)) {
        context.footprint.add(&Some(cells), &None);
    }
    context.footprint.add(&names_pins(term).then_some(PINS), &None);
    context.footprint.add(&names_clock(term).then_some(CLOCK), &None);
}

/// The places where a condition was left open.
#[derive(Clone)]
pub(crate) struct Gaps {
    /// What the reasons call the condition.
    subject: String,
    /// Whether it is tested at a place that the user has named.
    has_location: bool,
    /// For each reason, the first place.
    places: FxHashMap<String, u32>,
}

impl Gaps {
    pub fn new(subject: String, has_location: bool) -> Self {
        Self { subject, has_location, places: FxHashMap::default() }
    }

    pub fn has(&self, reason: &str) -> bool {
        self.places.contains_key(reason)
    }

    /// What it takes for `holds` to be nonzero on a path, if it is known that it can be.
    pub fn can_hold(
        &mut self,
        context: &mut Context,
        path: &SymbolicPath,
        holds: Value,
    ) -> Option<Assumption> {
        match context.stepper.solver.side(&path.state.trail.known, holds, true) {
            Side::Possible(assumption) => return Some(assumption),
            Side::Impossible => {}
            Side::Unknown(reason) => self.note_undecided(context, path, &reason),
        }
        None
    }

    /// Notes each of the ways to have no value that the path allows.
    pub fn note_failures(
        &mut self,
        context: &mut Context,
        path: &SymbolicPath,
        failures: Vec<(Value, String)>,
    ) {
        for (happens, reason) in failures {
            if self.can_hold(context, path, happens).is_some() {
                self.note(context, path, format!("{} has no value: {reason}", self.subject));
            }
        }
    }

    pub fn note_undecided(&mut self, context: &Context, path: &SymbolicPath, reason: &str) {
        self.note(context, path, format!("{} was left undecided: {reason}", self.subject));
    }

    /// Names only the first place for a reason, since without a location there may be thousands.
    pub fn note(&mut self, context: &Context, path: &SymbolicPath, reason: String) {
        let here = || path.user_pc(context.program, path.state.pc);
        let pc = *self.places.entry(reason.clone()).or_insert_with(here);
        // Before the user's code has begun, there is no place that they would know.
        let is_known = self.has_location || context.program.is_user_code(pc);
        let is_starting = !is_known && path.state.loops == 0;
        let reason = if is_starting { format!("as the program starts, {reason}") } else { reason };
        context.stepper.setting.budget.note_gap(reason, is_known.then_some(pc));
    }
}

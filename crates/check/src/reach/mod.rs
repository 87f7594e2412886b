//! Inputs that lead to a line, or make a condition true.

mod pins;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use whatif_explore::directed::{Access, Context, Executed, Goal, PINS, SymbolicPath, global};
use whatif_explore::machine::{Halt, State, Surroundings};
use whatif_explore::solve::Side;
use whatif_explore::{Error, Search};
use whatif_program::text::counted;
use whatif_program::{Scope, Term};

use self::pins::Pins;
use crate::code::Distances;
use crate::verdict::{DefaultBounds, Verdict, decide};
use crate::witness::Witness;

/// A place, a condition, or a place where a condition holds.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Destination {
    pub location: Option<String>,
    /// Without a location, it may name only globals and pins.
    pub condition: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Reached {
    #[serde(flatten)]
    pub verdict: Verdict,
    pub reached: bool,
    /// The destination as it was understood.
    pub destination: String,
    #[serde(flatten)]
    pub witness: Witness,
}

struct Target {
    /// The condition at each pc.
    at: FxHashMap<u32, Arc<Term>>,
    anywhere: Option<Arc<Term>>,
    distances: Distances,
    looks_at_pins: bool,
    may_be_interrupted: bool,
    found: Option<SymbolicPath>,
}

impl Goal for Target {
    type Notes = Pins;

    fn is_met(&self) -> bool {
        self.found.is_some()
    }

    fn distance(&self, state: &State) -> Option<u32> {
        let has_other_ways = self.anywhere.is_some() || self.may_be_interrupted;
        self.distances.of(state).or(has_other_ways.then_some(u32::MAX))
    }

    fn looks_at_pins(&self) -> bool {
        self.looks_at_pins
    }

    fn on_entry(&mut self, context: &mut Context, path: &SymbolicPath, pins: &Pins) {
        self.look(context, path, pins, path.interrupts.is_empty());
    }

    fn on_step(
        &mut self,
        context: &mut Context,
        path: &mut SymbolicPath,
        pins: &mut Pins,
        executed: &Executed,
        _: Option<&Access>,
    ) {
        if let Some(call) = executed.call.as_ref().filter(|_| self.looks_at_pins) {
            pins.write(&mut context.stepper, &mut path.state, call);
        }
        self.look(context, path, pins, executed.may_change_variables());
    }
}

fn looks_at_pins(term: &Term) -> bool {
    matches!(term, Term::Pin(_)) || term.operands().any(looks_at_pins)
}

pub fn reach(search: &Search, destination: &Destination) -> Result<Reached, Error> {
    let (target, name, note) = aim(search, destination)?;
    let pins = if target.looks_at_pins { Pins::of(search.start) } else { Pins::default() };
    decide(search, target, pins, DefaultBounds::GoOn, |directed, mut verdict| {
        let (found, stepper) = (directed.goal.found, &directed.context.stepper);
        let witness =
            found.map(|found| Witness::new(search, stepper, found, Halt::Bound)).transpose()?;
        if witness.is_some() {
            verdict.settle();
        }
        verdict.notes.splice(..0, note.map(|note| format!("Note: {note}.")));
        let (reached, witness) = (witness.is_some(), witness.unwrap_or_default());
        Ok(Reached { verdict, reached, destination: name, witness })
    })
}

/// The target, its name, and a note if its line had to move.
fn aim(
    search: &Search,
    destination: &Destination,
) -> Result<(Target, String, Option<String>), Error> {
    let program = search.program;
    let [location, condition] = [&destination.location, &destination.condition]
        .map(|text| text.as_deref().map(str::trim).filter(|text| !text.is_empty()));
    let compile = |scope| match condition {
        Some(text) => program.condition(text, scope).map(Arc::new),
        None => Ok(Arc::new(Term::Const(1))),
    };
    let (mut at, mut anywhere, mut note) = (FxHashMap::default(), None, None);
    let name = match (location, condition) {
        (None, None) => return Err(Error::NoDestination),
        (None, Some(condition)) => {
            anywhere = Some(compile(Scope::GLOBAL)?);
            format!("a state where {condition}")
        }
        (Some(location), _) => {
            let resolved = program.resolve(location)?;
            for &pc in &resolved.pcs {
                at.insert(pc, compile(Scope::at(pc))?);
            }
            note = resolved.note;
            let place = match resolved.pcs[..] {
                [first, ..] if resolved.position.is_some() => program.describe(first),
                _ => location.to_owned(),
            };
            condition.map_or(place.clone(), |condition| format!("{place} with {condition}"))
        }
    };
    let target = Target {
        distances: Distances::new(program.module(), at.keys().copied()),
        looks_at_pins: at.values().chain(&anywhere).any(|term| looks_at_pins(term)),
        at,
        anywhere,
        may_be_interrupted: search.bounds.interrupts > 0,
        found: None,
    };
    Ok((target, name, note))
}

impl Reached {
    pub fn summary(&self) -> String {
        let Self { destination, witness, verdict, .. } = self;
        let means = [(witness.inputs.len(), "input"), (witness.interrupts.len(), "interrupt")];
        let means = means.into_iter().filter(|&(count, _)| count > 0);
        let means: Vec<_> = means.map(|(count, noun)| counted(count, noun)).collect();
        verdict.summary(match (self.reached, verdict.complete) {
            (true, _) if means.is_empty() => format!("Reached {destination} with no input."),
            (true, _) => format!("Reached {destination} after {}.", means.join(" and ")),
            (false, true) => {
                format!("Unreachable: nothing leads to {destination} {}.", verdict.extent())
            }
            (false, false) => format!("No way to {destination} was found, but there may be one."),
        })
    }
}

impl Target {
    /// Sees whether a state can be the target.
    fn look(&mut self, context: &mut Context, path: &SymbolicPath, pins: &Pins, has_changed: bool) {
        let state = &path.state;
        let anywhere = self.anywhere.as_ref().filter(|_| has_changed);
        let Some(term) = self.at.get(&state.pc).or(anywhere).filter(|_| self.found.is_none())
        else {
            return;
        };
        let mut around =
            Surroundings { pins: &pins.values, loads: Vec::new(), globals: Vec::new() };
        let holds = context.stepper.condition(state, term, &mut around);
        if state.is_in_handler() {
            // Seen from a handler, when it runs matters for all that the condition names.
            for cells in around.loads.into_iter().chain(around.globals.into_iter().map(global)) {
                context.footprint.add(&Some(cells), &None);
            }
            context.footprint.add(&self.looks_at_pins.then_some(PINS), &None);
        }
        match context.stepper.solver.side(&state.trail.known, holds, true) {
            Side::Possible(assumption) => {
                self.found.insert(path.clone()).state.trail.known.assume(assumption);
            }
            Side::Impossible => {}
            Side::Unknown(reason) => {
                let reason = format!("the condition was left undecided: {reason}");
                context.stepper.setting.budget.note_gap(reason, Some(state.pc));
            }
        }
    }
}

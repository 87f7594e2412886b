//! Inputs that lead to a line, or make a condition true.

mod distances;
mod string_methods;

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use whatif_explore::directed::{Access, Context, Executed, Goal, SymbolicPath};
use whatif_explore::fold::Example;
use whatif_explore::machine::{Halt, State, Surroundings};
use whatif_explore::{Error, Search};
use whatif_program::text::counted;
use whatif_program::{Scope, Term};

use self::string_methods::StringMethods;

use self::distances::Distances;
use crate::condition::{Gaps, add_to_footprint, names_clock, names_pins};
use crate::folding::{Foldable, Lead, Purpose};
use crate::pins::Pins;
use crate::schedule::DefaultBounds;
use crate::verdict::{Verdict, decide};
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

const MAY_HOLD_LATER: &str = "the condition may hold if more time has passed than the program has \
                              read or waited for; test a variable that holds the time instead";

#[derive(Clone)]
struct Target {
    /// The condition at each pc.
    at: FxHashMap<u32, Arc<Term>>,
    /// By pc, a local that the condition names before it has been given a value.
    unset_locals: FxHashMap<u32, String>,
    /// The condition to test after every change, if there is no location.
    anywhere: Option<Arc<Term>>,
    /// Empty unless `anywhere` reads an Arduino `String`.
    string_methods: StringMethods,
    distances: Distances,
    looks_at_pins: bool,
    looks_at_clock: bool,
    gaps: Gaps,
    found: Option<SymbolicPath>,
}

impl Goal for Target {
    type Notes = Pins;

    fn is_met(&self) -> bool {
        self.found.is_some()
    }

    fn helper(&self) -> Option<Self> {
        Some(self.clone())
    }

    fn absorb(&mut self, helper: Self) {
        let ways = self.found.take().into_iter().chain(helper.found);
        self.found = ways.min_by_key(|path| path.state.trail.input_count());
    }

    fn distance(&self, state: &State) -> Option<u32> {
        self.distances.of(state).or(self.anywhere.is_some().then_some(u32::MAX))
    }

    fn looks_at_pins(&self) -> bool {
        self.looks_at_pins
    }

    fn looks_at_clock(&self) -> bool {
        self.looks_at_clock
    }

    fn on_entry(&mut self, context: &mut Context, path: &SymbolicPath, pins: &Pins) {
        self.test_state(context, path, pins, path.interrupts.is_empty());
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
            pins.write(&mut context.stepper, call, |stepper, channel| {
                stepper.fix(&mut path.state, channel, "a PWM channel")
            });
        }
        let (depth, hidden) = (path.state.frames.len(), Pins::why_unknown(executed, &path.state));
        if let Some(reason) = hidden.filter(|_| self.looks_at_pins) {
            self.gaps.note(context, path, reason.to_owned());
        }
        let may_have_left_string = depth < executed.depth && !self.string_methods.is_empty();
        let has_changed =
            executed.may_change_variables() || hidden.is_some() || may_have_left_string;
        self.test_state(
            context,
            path,
            pins,
            has_changed && !self.string_methods.is_running(&path.state),
        );
    }
}

impl Foldable for Target {
    type Folded = Self;

    fn folded(&self, _: &Search, _: Purpose) -> Option<Self> {
        (!self.looks_at_clock).then(|| self.clone())
    }

    fn leads(&self, folded: &Self) -> Vec<Lead> {
        folded
            .found
            .iter()
            .map(|path| Lead {
                example: Example::of(&path.state),
                pc: path.state.pc,
                subject: "the destination",
                is_overflow: false,
            })
            .collect()
    }

    fn found_count(&self) -> usize {
        self.found.iter().count()
    }
}

pub fn reach(search: &Search, destination: &Destination) -> Result<Reached, Error> {
    let (target, name, note) = make_target(search, destination)?;
    let is_conditional_at_line = destination.condition.is_some() && target.anywhere.is_none();
    let pins = if target.looks_at_pins { Pins::of(search.start) } else { Pins::default() };
    decide(search, target, pins, DefaultBounds::GoOn, |directed, mut verdict| {
        let (found, stepper) = (directed.goal.found, &directed.context.stepper);
        let witness =
            found.map(|found| Witness::new(search, stepper, found, Halt::Bound)).transpose()?;
        if witness.is_some() {
            verdict.settle();
        } else if is_conditional_at_line {
            verdict.notes.push("The condition was tested on each arrival at the line, before it runs. Leave out the location to test it after every write.".into());
        }
        verdict.notes.splice(..0, note.map(|note| format!("Note: {note}.")));
        let (reached, witness) = (witness.is_some(), witness.unwrap_or_default());
        Ok(Reached { verdict, reached, destination: name, witness })
    })
}

/// The target of the search, its name for the user, and a note if its line had to move.
fn make_target(
    search: &Search,
    destination: &Destination,
) -> Result<(Target, String, Option<String>), Error> {
    let program = search.program;
    let [location, condition] = [&destination.location, &destination.condition]
        .map(|text| text.as_deref().map(str::trim).filter(|text| !text.is_empty()));
    let (mut at, mut anywhere, mut note) = (FxHashMap::default(), None, None);
    let mut unset_locals = FxHashMap::default();
    let name = match (location, condition) {
        (None, None) => return Err(Error::NoDestination),
        (None, Some(condition)) => {
            anywhere = Some(Arc::new(program.condition(condition, Scope::GLOBAL)?));
            format!("a state where {condition}")
        }
        (Some(location), _) => {
            let resolved = program.resolve(location)?;
            if let Some(text) = condition {
                for placed in program.conditions_at(&resolved, text, Scope::at)? {
                    at.insert(placed.pc, Arc::new(placed.term));
                    unset_locals.extend(placed.unset_local.map(|name| (placed.pc, name)));
                }
            } else {
                at.extend(resolved.pcs.iter().map(|&pc| (pc, Arc::new(Term::Const(1)))));
            }
            note = resolved.note;
            let place = match resolved.pcs[..] {
                [first, ..] if resolved.position.is_some() => program.describe(first),
                _ => location.to_owned(),
            };
            condition.map_or(place.clone(), |condition| format!("{place} with {condition}"))
        }
    };
    let terms = || at.values().chain(&anywhere);
    let reads_string = terms().any(|term| {
        term.contains(|term| matches!(term, Term::Text(it) if it.reads_arduino_string()))
    });
    let target = Target {
        distances: Distances::new(program.module(), at.keys().copied()),
        looks_at_pins: terms().any(|term| names_pins(term)),
        looks_at_clock: terms().any(|term| names_clock(term)),
        gaps: Gaps::new("the condition".to_owned(), !at.is_empty()),
        string_methods: match reads_string && anywhere.is_some() {
            true => StringMethods::of(program),
            false => StringMethods::default(),
        },
        at,
        unset_locals,
        anywhere,
        found: None,
    };
    Ok((target, name, note))
}

impl Reached {
    pub fn summary(&self) -> String {
        let Self { destination, witness, verdict, .. } = self;
        let causes = [(witness.inputs.len(), "input"), (witness.interrupts.len(), "interrupt")];
        let causes = causes.into_iter().filter(|&(count, _)| count > 0);
        let causes: Vec<_> = causes.map(|(count, noun)| counted(count, noun)).collect();
        verdict.summary(match (self.reached, verdict.complete) {
            (true, _) if causes.is_empty() => format!("Reached {destination} with no input."),
            (true, _) => format!("Reached {destination} after {}.", causes.join(" and ")),
            (false, true) => {
                format!("Unreachable: nothing leads to {destination} {}.", verdict.extent())
            }
            (false, false) => format!("No way to {destination} was found, but there may be one."),
        })
    }
}

impl Target {
    /// Tests the condition if it applies to this state. `has_changed` says that a variable may have.
    fn test_state(
        &mut self,
        context: &mut Context,
        path: &SymbolicPath,
        pins: &Pins,
        has_changed: bool,
    ) {
        let state = &path.state;
        let anywhere = self.anywhere.as_ref().filter(|_| has_changed);
        let Some(term) = self.at.get(&state.pc).or(anywhere).filter(|_| self.found.is_none())
        else {
            return;
        };
        let (term, mut around) = (Arc::clone(term), Surroundings::new(&pins.values));
        let outcome = context.stepper.condition(state, &term, &mut around);
        if let Some(assumption) = self.gaps.can_hold(context, path, outcome.holds) {
            return self.found.insert(path.clone()).state.trail.known.assume(assumption);
        }
        self.gaps.note_failures(context, path, outcome.failures);
        if let Some(name) = self.unset_locals.get(&state.pc) {
            let reason = format!(
                "`{name}` has no value yet, since a condition is tested before its line runs; \
                 choose a later line"
            );
            self.gaps.note(context, path, reason);
        }
        // Once the search is incomplete for this reason, the solver need not be asked again.
        if self.looks_at_clock
            && (self.gaps.has(MAY_HOLD_LATER)
                || context.stepper.may_hold_later(state, &term, &mut around))
        {
            self.gaps.note(context, path, MAY_HOLD_LATER.to_owned());
        }
        if state.is_in_handler() {
            add_to_footprint(context, &term, around);
        }
    }
}

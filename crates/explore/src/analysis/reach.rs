//! Inputs that lead to a line, or make a condition true.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use whatif_primitives::{Drive, Guest, Primitive};
use whatif_program::{Program, Scope, Term};
use whatif_vm::numeric::Binary;

use super::code::Distances;
use super::hunt::{Goal, Hunt, Walker};
use super::interrupts::global;
use super::step::{PrimitiveCall, is_in_handler};
use super::verdict::{Unasked, Verdict, hunt};
use super::witness::Witness;
use crate::expr::Value;
use crate::machine::{Fingerprint, Halt, State, Stepper, Surroundings};
use crate::report::counted;
use crate::solve::Side;
use crate::{Error, Search};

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

pub(super) struct Target {
    /// The condition at each pc.
    at: FxHashMap<u32, Arc<Term>>,
    anywhere: Option<Arc<Term>>,
    distances: Distances,
    pub looks_at_pins: bool,
    pub found: Option<Walker>,
}

impl Target {
    /// `None` if the state can never get there.
    pub fn distance(&self, state: &State, may_be_interrupted: bool) -> Option<u32> {
        let has_other_ways = self.anywhere.is_some() || may_be_interrupted;
        self.distances.of(state).or(has_other_ways.then_some(u32::MAX))
    }
}

fn looks_at_pins(term: &Term) -> bool {
    matches!(term, Term::Pin(_)) || term.operands().any(looks_at_pins)
}

pub fn reach(search: &Search, destination: &Destination) -> Result<Reached, Error> {
    let program = search.program;
    let (target, name, note) = aim(program, destination)?;
    hunt(search, Goal::Target(Box::new(target)), Unasked::GoOn, |hunt, mut verdict| {
        let found = if let Goal::Target(target) = hunt.goal { target.found } else { None };
        let arena = hunt.stepper.solver.arena();
        let witness =
            found.map(|found| Witness::new(search, arena, found, Halt::Bound)).transpose()?;
        if witness.is_some() {
            // One way there settles the question, whatever the search left out.
            let (incomplete_because, bounds, notes) = Default::default();
            verdict =
                Verdict { complete: true, exhaustive: false, incomplete_because, bounds, notes };
        }
        verdict.notes.splice(..0, note.map(|note| format!("Note: {note}.")));
        let (reached, witness) = (witness.is_some(), witness.unwrap_or_default());
        Ok(Reached { verdict, reached, destination: name, witness })
    })
}

/// The target, its name, and a note if its line had to move.
fn aim(
    program: &Program,
    destination: &Destination,
) -> Result<(Target, String, Option<String>), Error> {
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
        found: None,
    };
    Ok((target, name, note))
}

impl Reached {
    pub fn summary(&self) -> String {
        let Self { destination, witness, verdict, .. } = self;
        let means = [(witness.inputs.len(), "input"), (witness.interrupts.len(), "interrupt")];
        let means = means.into_iter().filter(|&(count, _)| count > 0);
        let means: Vec<_> = means.map(|(count, noun)| counted(count as u128, noun)).collect();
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

impl Hunt<'_> {
    /// Sees whether a state can be the target.
    pub(super) fn look(&mut self, walker: &Walker, has_changed: bool) {
        let (Goal::Target(target), state) = (&mut self.goal, &walker.state) else { return };
        let anywhere = target.anywhere.as_ref().filter(|_| has_changed);
        let Some(term) = target.at.get(&state.pc).or(anywhere).filter(|_| target.found.is_none())
        else {
            return;
        };
        let mut around = Surroundings {
            pins: &walker.notes.pins.values,
            loads: Vec::new(),
            globals: Vec::new(),
        };
        let holds = self.stepper.condition(state, term, &mut around);
        if is_in_handler(state) {
            // Seen from a handler, when it runs matters for all that the condition names.
            for cells in around.loads.into_iter().chain(around.globals.into_iter().map(global)) {
                self.footprint.add(&Some(cells), &None);
            }
            self.footprint.add(&target.looks_at_pins.then_some(super::interrupts::PINS), &None);
        }
        match self.stepper.solver.side(&state.trail.known, holds, true) {
            Side::Possible(assumption) => {
                target.found.insert(walker.clone()).state.trail.known.assume(assumption);
            }
            Side::Impossible => {}
            Side::Unknown(reason) => {
                let reason = format!("the condition was left undecided: {reason}");
                self.stepper.setting.watch.note(reason, Some(state.pc));
            }
        }
    }
}

pub(super) fn drives_pin(primitive: Primitive) -> bool {
    use Primitive::*;
    matches!(primitive, DigitalWrite | AnalogWrite | LedcSetDuty | PinTone | PinSilence)
}

/// The output pins, as [`World::perform`](whatif_primitives::World::perform) keeps them.
#[derive(Clone, Default)]
pub(super) struct Pins {
    /// In order of pin.
    values: Vec<(u8, Value)>,
    /// Whether each sounds a tone.
    tones: Vec<(u8, Value)>,
    /// The pin of each PWM channel that has another than its own number.
    channels: Vec<(u8, Value)>,
}

/// A pin's entry, which starts as `initial`.
fn entry(entries: &mut Vec<(u8, Value)>, pin: u8, initial: Value) -> &mut Value {
    let at = entries.binary_search_by_key(&pin, |entry| entry.0).unwrap_or_else(|at| {
        entries.insert(at, (pin, initial));
        at
    });
    &mut entries[at].1
}

impl Pins {
    pub fn of(guest: &Guest) -> Self {
        let outputs = &guest.world.outputs;
        let is_tone = |drive| u32::from(matches!(drive, Some(Drive::Tone(_)))).into();
        let channels = (0..=u8::MAX).map(|channel| (channel, outputs.pin_of_channel(channel)));
        Self {
            values: outputs.pins().iter().map(|it| (it.number, (it.value as u32).into())).collect(),
            tones: outputs.pins().iter().map(|it| (it.number, is_tone(it.drive))).collect(),
            channels: (channels.filter(|(channel, pin)| channel != pin))
                .map(|(channel, pin)| (channel, u32::from(pin).into()))
                .collect(),
        }
    }

    pub fn add_to(&self, fingerprint: &mut Fingerprint) {
        for entries in [&self.values, &self.tones, &self.channels] {
            fingerprint.add(entries.len());
            for &(pin, value) in entries {
                fingerprint.add(pin);
                fingerprint.add_value(value);
            }
        }
    }

    pub fn write(&mut self, stepper: &mut Stepper, state: &mut State, call: &PrimitiveCall) {
        let (primitive, &[pin, argument, ..]) = (call.binding.primitive, &call.arguments[..])
        else {
            return;
        };
        let mut pin = stepper.solver.build.binary(Binary::I32And, pin, Value::Bits(0xff));
        if primitive == Primitive::LedcAttachPin {
            let channel = stepper.fix(state, argument, "a PWM channel") as u8;
            *entry(&mut self.channels, channel, pin) = pin;
        }
        if !drives_pin(primitive) {
            return;
        }
        if call.arguments.len() > 2 {
            let channel = stepper.fix(state, pin, "a PWM channel") as u8;
            pin = *entry(&mut self.channels, channel, u32::from(channel).into());
        }
        let build = &mut stepper.solver.build;
        let is_on = build.binary(Binary::I32Ne, argument, Value::ZERO);
        let [first, last] = build.arena.bounds(pin, false).unsigned(false);
        for number in first as u8..=last.min(0xff) as u8 {
            let tone = entry(&mut self.tones, number, Value::ZERO);
            let value = entry(&mut self.values, number, Value::ZERO);
            let mut applies = build.binary(Binary::I32Eq, pin, u32::from(number).into());
            let (written, sounds) = match primitive {
                Primitive::DigitalWrite => (is_on, Value::ZERO),
                Primitive::PinTone => (argument, is_on),
                Primitive::PinSilence => {
                    let ends_tone = build.select(*tone, is_on, Value::ZERO);
                    applies = build.select(ends_tone, applies, Value::ZERO);
                    (Value::ZERO, Value::ZERO)
                }
                _ => (argument, Value::ZERO),
            };
            *value = build.select(applies, written, *value);
            *tone = build.select(applies, sounds, *tone);
        }
    }
}

//! A few rounds of inputs, and how a run is fed with them over and over.

use std::collections::BTreeMap;
use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use whatif_primitives::{Event, Input, Primitive, Topic};

use crate::directed::{ConcreteRun, Context, Goal, PrimitiveCall};
use crate::machine::{Halt, State, Stepper};

/// Once a round has read an input this many times more than planned, it is waiting for a change.
const PATIENCE: usize = 16;
/// What a read costs beyond its step, in steps.
const WORK_OF_READING: u64 = 10;
/// A handler that takes more steps than this ends its run.
const LONGEST_HANDLER: u64 = 100_000;

/// An import, and the arguments that say which sensor it reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Source {
    function: u32,
    selectors: [u64; 2],
    pub is_clock: bool,
}

impl Source {
    pub fn of(call: &PrimitiveCall) -> Self {
        let spec = call.binding.primitive.spec();
        let selector = |index: usize| {
            let argument = call.arguments.get(index).filter(|_| index < spec.selectors.into());
            argument.and_then(|value| value.bits()).unwrap_or(0)
        };
        Self { function: call.function, selectors: [0, 1].map(selector), is_clock: spec.is_clock() }
    }
}

/// What each source gives, in order. A clock's values are the microseconds that it moves on.
pub(super) type Readings = BTreeMap<Source, Vec<Input>>;

/// The inputs from one visit of a place to the next.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Round {
    /// The pin whose interrupt comes first.
    pub interrupt: Option<u8>,
    pub readings: Readings,
}

/// Where rounds begin: an instruction, and the calls that led to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RoundStart {
    pub pc: u32,
    calls: u64,
}

impl RoundStart {
    pub fn of(state: &State) -> Self {
        Self { pc: state.pc, calls: FxBuildHasher.hash_one(&state.frames) }
    }

    #[inline]
    fn is_at(self, state: &State) -> bool {
        self.pc == state.pc && self == Self::of(state)
    }
}

#[derive(Clone)]
pub(super) struct Cycle {
    /// A concrete state in which it can begin.
    pub state: Arc<State>,
    pub start: RoundStart,
    pub rounds: Vec<Round>,
}

impl Cycle {
    /// Whether it goes round within one call of `loop`, and that call has ended.
    pub fn has_been_left(&self, rules: &Rules, state: &State) -> bool {
        Some(self.start.pc) != rules.loop_entry && state.loops != self.state.loops
    }
}

/// What all cycles of a search are played with.
pub(super) struct Rules {
    /// What a source gives in a round that has no plan for it.
    pub usual: Readings,
    pub most_interrupts: u32,
    pub reads_clock: bool,
    pub loop_entry: Option<u32>,
    pub stack_pointer: Option<u32>,
}

/// How far a round has got.
#[derive(Clone, Default)]
pub(super) struct Player {
    has_begun: bool,
    counts: Vec<(Source, usize)>,
}

impl Player {
    /// Goes on with a round until the work in all comes to `most_work`. Says whether it is over.
    pub fn play<G: Goal>(
        &mut self,
        (context, goal): (&mut Context, &mut G),
        run: &mut ConcreteRun<G::Notes>,
        (rules, start, round): (&Rules, RoundStart, &Round),
        most_work: u64,
    ) -> Result<bool, Halt> {
        let mut has_left = std::mem::replace(&mut self.has_begun, true);
        if let Some(pin) =
            round.interrupt.filter(|&pin| !has_left && can_fire(&run.path.state, pin))
        {
            if run.path.interrupts.len() >= rules.most_interrupts as usize {
                return Err(Halt::Bound);
            }
            run.interrupt(context, goal, &Event::pin(pin))?;
            context.work += WORK_OF_READING;
        }
        // The handler comes back to the start, which is not yet the end of the round.
        while !has_left && run.path.state.is_in_handler() && round.interrupt.is_some() {
            if context.work >= most_work.saturating_add(LONGEST_HANDLER) {
                return Err(Halt::Bound);
            }
            self.step((context, goal), run, (rules, round))?;
        }
        while context.work < most_work || !has_left {
            self.step((context, goal), run, (rules, round))?;
            has_left = true;
            if start.is_at(&run.path.state) {
                self.has_begun = false;
                self.counts.clear();
                return Ok(true);
            }
        }
        Ok(false)
    }

    #[inline(always)]
    fn step<G: Goal>(
        &mut self,
        (context, goal): (&mut Context, &mut G),
        run: &mut ConcreteRun<G::Notes>,
        (rules, round): (&Rules, &Round),
    ) -> Result<(), Halt> {
        let moves = run.take_moves(context, goal, u64::MAX);
        if moves > 0 {
            context.work += moves;
            return Ok(());
        }
        let mut work = 1;
        let outcome = run.step(context, goal, |stepper, state, call| {
            work += WORK_OF_READING;
            self.choose(stepper, state, call, [&round.readings, &rules.usual])
        });
        context.work += work;
        outcome
    }

    /// What a read gives, by the first plan that names its source.
    pub fn choose(
        &mut self,
        stepper: &mut Stepper,
        state: &State,
        call: &PrimitiveCall,
        plans: [&Readings; 2],
    ) -> Result<Input, Halt> {
        let (source, choices) =
            (Source::of(call), stepper.choices(state, call).ok_or(Halt::Bound)?);
        let count = self.count(source);
        let values = plans.into_iter().find_map(|plan| plan.get(&source)).map_or(&[][..], |it| it);
        let planned = values.get(count % values.len().max(1));
        let unplanned = if reads_text(call.binding.primitive) { b'x'.into() } else { 0 };
        let (value, bytes) = planned.map_or((unplanned, &[][..]), |it| (it.value, &it.bytes));
        let waits = count.saturating_sub(values.len()) / PATIENCE;
        let value = match call.binding.primitive.spec().clock_unit() {
            Some(unit) => {
                let haste = if waits == 0 { 0 } else { 1000 << (2 * waits).min(16) };
                choices.low.saturating_add((value as u64).max(haste).div_ceil(unit) as i64)
            }
            None => [value, choices.low, choices.high][waits % 3],
        };
        Ok(choices.nearest(value, bytes))
    }

    /// Counts a read, and says how many of its source came before it in this round.
    fn count(&mut self, source: Source) -> usize {
        /// A round that reads more sources than this, as from every cell of an EEPROM, is not counted.
        const MOST_SOURCES: usize = 64;
        if let Some((_, count)) = self.counts.iter_mut().find(|(known, _)| *known == source) {
            *count += 1;
            return *count;
        }
        if self.counts.len() < MOST_SOURCES {
            self.counts.push((source, 0));
        }
        0
    }
}

/// Such a read had better not give a zero byte, which would end the text that it is added to.
pub(super) fn reads_text(primitive: Primitive) -> bool {
    matches!(primitive, Primitive::SerialRead | Primitive::UartRead)
}

fn can_fire(state: &State, pin: u8) -> bool {
    !state.world.interrupts_masked
        && !state.is_in_handler()
        && handled_pins(state).any(|it| it == pin)
}

pub(super) fn handled_pins(state: &State) -> impl Iterator<Item = u8> {
    let topics = state.world.subscriptions.iter().map(|subscription| &subscription.topic);
    topics.filter_map(|topic| if let Topic::Pin(pin) = *topic { Some(pin) } else { None })
}

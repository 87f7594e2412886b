//! Paths of the wide search that showed something new, and the rounds that they are made of.

use std::sync::Arc;

use whatif_primitives::{Input, Primitive, Topic};

use super::cycle::{Player, Readings, Round, RoundStart, Source, reads_text};
use super::{Unwatched, unwatched};
use crate::Set;
use crate::directed::{ConcreteRun, Context, PrimitiveCall, is_at_meeting_point};
use crate::machine::{ArrivalKind, Halt, State, Stepper, Trail};

/// So many paths are kept for each reason.
const MOST_SAMPLES: [usize; 3] = [150, 60, 60];
const MOST_INPUTS: usize = 300;
const MOST_VISITS: usize = 400;
/// A sample is followed for this many steps past its end, to finish its last round.
const LONGEST_ENDING: u64 = 200_000;
const WORK_OF_VISITING: u64 = 100;

/// Why a path is worth keeping, the best reason first.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Merit {
    NewCode,
    NewValue,
    Short,
}

#[derive(Clone)]
pub(super) struct Sample {
    trail: Trail,
    instructions: u64,
}

#[derive(Clone, Default)]
pub(crate) struct Samples(pub(super) [Vec<Sample>; 3]);

impl Samples {
    pub fn offer(&mut self, state: &State, merit: Merit) {
        let kept = &mut self.0[merit as usize];
        if kept.len() < MOST_SAMPLES[merit as usize] && state.trail.arrivals.len() <= MOST_INPUTS {
            kept.push(Sample { trail: state.trail.clone(), instructions: state.instructions });
        }
    }
}

/// A moment at which a round can begin.
pub(super) struct Visit {
    pub start: RoundStart,
    pub state: Arc<State>,
    /// How many inputs came before it.
    inputs: usize,
}

enum Taken {
    Read(Source, Input),
    Interrupt(u8),
}

/// A sample, run with plain numbers.
#[derive(Default)]
pub(super) struct Recording {
    pub visits: Vec<Visit>,
    inputs: Vec<Taken>,
    /// Whether some read could have been greater on the same path.
    pub has_room: bool,
}

impl Recording {
    /// With `is_high`, reads give the most that keeps the path, which makes sums grow fastest.
    pub fn new(
        context: &mut Context,
        first: &State,
        sample: &Sample,
        is_high: bool,
        loop_entry: Option<u32>,
    ) -> Self {
        let is_past_first = |at: u64| at >= first.instructions;
        let may_skip = sample.trail.arrivals.first().is_none_or(|it| is_past_first(it.at));
        let mut run = ConcreteRun::new(context, &mut Unwatched, (), false);
        if may_skip {
            run = unwatched(context, first);
        }
        let mut recording = Self::default();
        // Whatever ends the run, the rounds before that are of use.
        _ = recording.follow(context, &mut run, sample, is_high, loop_entry);
        recording
    }

    fn follow(
        &mut self,
        context: &mut Context,
        run: &mut ConcreteRun<()>,
        sample: &Sample,
        is_high: bool,
        loop_entry: Option<u32>,
    ) -> Result<(), Halt> {
        let (mut arrivals, mut player) =
            (sample.trail.arrivals.iter().peekable(), Player::default());
        let (no_plan, mut visited_at) = (Readings::new(), None);
        while run.path.state.instructions < sample.instructions + LONGEST_ENDING {
            let state = &run.path.state;
            if is_at_meeting_point(context, loop_entry, state) && !state.is_in_handler() {
                let start = RoundStart::of(state);
                // The return from a handler is no new visit.
                if visited_at.take() != Some(start) {
                    let is_again = self.visits.iter().any(|visit| visit.start == start);
                    let (state, inputs) = (Arc::new(state.clone()), self.inputs.len());
                    let is_over = state.instructions >= sample.instructions
                        && arrivals.peek().is_none()
                        && is_again
                        && loop_entry.is_none_or(|entry| entry == start.pc);
                    self.visits.push(Visit { start, state, inputs });
                    context.work += WORK_OF_VISITING;
                    if is_over || self.visits.len() >= MOST_VISITS {
                        break;
                    }
                }
            }
            let due = arrivals.next_if(|it| it.at <= state.instructions).map(|it| &it.kind);
            if let Some(ArrivalKind::Interrupt(event)) = due {
                visited_at =
                    is_at_meeting_point(context, loop_entry, state).then(|| RoundStart::of(state));
                run.interrupt(context, &mut Unwatched, event)?;
                if let Topic::Pin(pin) = event.topic {
                    self.inputs.push(Taken::Interrupt(pin));
                }
                continue;
            }
            context.work += 1;
            run.step(context, &mut Unwatched, |stepper, state, call| {
                let input = match due {
                    Some(&ArrivalKind::Read { variable, bytes, .. }) => {
                        let known = sample.trail.known.variable(variable);
                        let free = known.ties().is_empty().then_some(&known.allowed);
                        let Input { value, bytes } = sample.trail.input(variable, bytes);
                        let value =
                            free.and_then(|it| self.better(call, it, is_high)).unwrap_or(value);
                        stepper.choices(state, call).ok_or(Halt::Bound)?.nearest(value, &bytes)
                    }
                    _ => player.choose(stepper, state, call, [&no_plan; 2])?,
                };
                self.note(stepper, state, call, &input);
                Ok(input)
            })?;
        }
        Ok(())
    }

    /// A value that keeps the path, and is likelier to make something grow than the simplest.
    fn better(&mut self, call: &PrimitiveCall, allowed: &Set, is_high: bool) -> Option<i64> {
        match call.binding.primitive {
            primitive if reads_text(primitive) => {
                b"x1A".iter().map(|&byte| byte.into()).find(|&byte| allowed.contains(byte))
            }
            Primitive::SerialAvailable | Primitive::UartAvailable => None,
            primitive if primitive.spec().is_clock() || allowed.is_single() => None,
            _ => {
                self.has_room = true;
                is_high.then(|| allowed.hull()[1])
            }
        }
    }

    fn note(&mut self, stepper: &mut Stepper, state: &State, call: &PrimitiveCall, input: &Input) {
        /// A clock that jumps by more than a day is there to make it wrap, which needs no repeating.
        const LONGEST_STEP: u64 = 25 * 3_600_000_000;
        let step = call.binding.primitive.spec().clock_unit().map(|unit| {
            let earliest = stepper.evaluate(state, state.earliest_time()) / unit;
            let micros = u64::from((input.value as u32).wrapping_sub(earliest as u32)) * unit;
            let is_jump = micros > LONGEST_STEP || micros / unit > i32::MAX as u64 / 2;
            Input::from(if is_jump { 0 } else { micros as i64 })
        });
        self.inputs.push(Taken::Read(Source::of(call), step.unwrap_or_else(|| input.clone())));
    }

    /// The inputs between two visits.
    pub fn round(&self, from: &Visit, to: &Visit) -> Round {
        let mut round = Round::default();
        for taken in &self.inputs[from.inputs..to.inputs] {
            match taken {
                Taken::Read(source, input) => {
                    round.readings.entry(*source).or_default().push(input.clone())
                }
                Taken::Interrupt(pin) => round.interrupt = Some(*pin),
            }
        }
        round
    }
}

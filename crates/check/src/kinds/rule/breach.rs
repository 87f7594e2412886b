//! Tests one rule at a pause.

use whatif_explore::directed::{Notes, SymbolicPath};
use whatif_explore::expr::{Builder, Value};
use whatif_explore::machine::Fingerprint;
use whatif_program::duration_text;
use whatif_vm::numeric::Binary;

use super::history::{History, RuleHistory};
use super::micros::Micros;
use super::pauses::Pause;
use super::stretch::Stretch;
use super::subject::Subject;
use super::syntax::Timing;
use crate::kinds::Observation;

/// A round of the main loop that neither waits nor reads the clock counts as so many microseconds.
const IDLE_ROUND: i64 = 1000;

/// A path that breaks a rule, and how it does.
pub(super) struct Breach {
    pub path: SymbolicPath,
    pub how: String,
}

pub(super) struct Test<'a, 'b, 'search> {
    pub seen: &'a mut Observation<'b, 'search>,
    pub subject: &'a mut Subject,
    /// As it was before the pause, and without the rule's own part.
    pub history: &'a History,
    pub pause: Pause,
    /// The user's instruction at which the pause is.
    pub pc: u32,
    /// The time after the pause.
    pub now: &'a Micros,
}

impl Subject {
    /// The rule's value, if it is tested at such a pause.
    pub fn value_at(
        &mut self,
        seen: &mut Observation,
        history: &History,
        pause: Pause,
    ) -> Option<Value> {
        let frames = match pause {
            Pause::Return if self.names_locals() => 1,
            Pause::InnerRound(_) if matches!(self.timing, Timing::For(_)) && history.has_paused => {
                1
            }
            Pause::Return | Pause::InnerRound(_) => return None,
            // The clock leaps at a reading, and the program needs the chance to act on that.
            Pause::Reading { .. } if self.names_clock => return None,
            _ => usize::MAX,
        };
        self.value(seen.context, seen.path, &history.pins, frames)
    }

    /// What a rule about time needs a path to have decided, given the rule's value.
    pub fn question(&self, seen: &mut Observation, own: &RuleHistory, value: Value) -> Value {
        let build = &mut seen.context.stepper.solver.build;
        match own.value {
            // A plain 0 or 1 ties no input to the one before it, so that states can still be equal.
            _ if !self.is_of_changes || is_flag(build, own, value) => value,
            Some(before) if before != value => build.binary(Binary::I64Ne, before, value),
            _ => Value::ZERO,
        }
    }
}

/// Whether a value is 0 or 1, and the one before it is known.
fn is_flag(build: &Builder, own: &RuleHistory, value: Value) -> bool {
    build.is_flag(value) && own.value.is_none_or(|before| before.bits().is_some())
}

impl Test<'_, '_, '_> {
    pub fn run(&mut self, own: &mut RuleHistory) -> Option<Breach> {
        let value = self.subject.value_at(self.seen, self.history, self.pause);
        let answer = value.filter(|_| self.subject.timing != Timing::Ever).map(|value| {
            let question = self.subject.question(self.seen, own, value);
            self.seen.context.stepper.solver.evaluate(&self.seen.path.state.trail.known, question)
                != 0
        });
        match self.subject.timing {
            Timing::Ever => Some(Breach { path: self.witness(value?)?, how: self.lasting() }),
            Timing::For(most) => self.test_stretch(own, answer, most),
            Timing::Times { count, within } => {
                let (value, answer) = value.zip(answer)?;
                let is_flag = !self.subject.is_of_changes
                    || is_flag(&self.seen.context.stepper.solver.build, own, value);
                let value = if is_flag { u32::from(answer).into() } else { value };
                let is_event = match own.value.replace(value) {
                    None => false,
                    Some(before) if is_flag && self.subject.is_of_changes => before != value,
                    Some(before) => answer && before != value,
                };
                self.test_events(own, is_event, count, within)
            }
        }
    }

    fn lasting(&self) -> String {
        let program = self.seen.context.program;
        let place = program.describe(self.pc);
        match self.pause {
            Pause::Delay => format!("during the delay at {place}"),
            Pause::Reading { .. } => format!("during the reading at {place}"),
            Pause::End => "when the program ends".to_owned(),
            Pause::Return => format!("when the function returns at {place}"),
            _ if program.is_user_code(self.pc) => format!("as the loop at {place} goes round"),
            _ => "at the end of `loop`".to_owned(),
        }
    }

    /// The path with inputs for which a condition holds, if there are any.
    fn witness(&mut self, holds: Value) -> Option<SymbolicPath> {
        let assumption = self.subject.gaps.can_hold(self.seen.context, self.seen.path, holds)?;
        let mut path = self.seen.path.clone();
        path.state.trail.known.assume(assumption);
        self.seen
            .intervals
            .shorten(&mut self.seen.context.stepper.solver, &mut path.state)
            .then_some(path)
    }

    /// A path on which a time stands in a relation to a limit, and that time in words.
    fn compare(
        &mut self,
        time: &Micros,
        relation: Binary,
        limit: u64,
    ) -> Option<(SymbolicPath, String)> {
        let build = &mut self.seen.context.stepper.solver.build;
        let time = time.value(build);
        let holds = build.binary(relation, time, Value::Bits(limit));
        let path = self.witness(holds)?;
        let micros = self.seen.context.stepper.solver.evaluate(&path.state.trail.known, time);
        // Only two units are shown, which must not round a breach away.
        let text = match duration_text(micros) {
            text if text == duration_text(limit) => format!("more than {text}"),
            _ if micros == 0 => "no time at all".to_owned(),
            text => text,
        };
        Some((path, text))
    }

    fn test_stretch(
        &mut self,
        own: &mut RuleHistory,
        holds: Option<bool>,
        most: u64,
    ) -> Option<Breach> {
        let (history, pause) = (self.history, self.pause);
        match (holds, pause) {
            (Some(true), Pause::InnerRound(_)) | (None, Pause::Reading { .. }) => {}
            (None, _) | (_, Pause::InnerRound(_)) => return None,
            (Some(true), _) => {
                _ = own.stretch.get_or_insert_with(|| Stretch::starting_at(history.now.clone()))
            }
            (Some(false), _) => own.stretch = None,
        }
        let stretch = own.stretch.as_mut()?;
        let endless =
            |how: &str| Some(Breach { path: self.seen.path.clone(), how: how.to_owned() });
        match pause {
            Pause::End => return endless("for ever, since the program ends"),
            Pause::Reading { is_clock: true } => {
                stretch.read_clock(&self.now.minus(&history.now));
                return None;
            }
            Pause::Reading { .. } | Pause::Return => return None,
            Pause::Round(index) | Pause::InnerRound(index) => {
                stretch.go_round(index);
                if pause == Pause::Round(index) && !history.has_used_time {
                    stretch.lengthen(IDLE_ROUND);
                }
                if !self.subject.names_clock && stretch.returns_to(self.state_without_time()) {
                    return endless("for as long as the last inputs repeat, which may be for ever");
                }
            }
            Pause::Delay => {}
        }
        let (path, length) = self.compare(&stretch.length(self.now), Binary::I64GtS, most)?;
        Some(Breach { path, how: format!("for {length}, and still {}", self.lasting()) })
    }

    fn state_without_time(&self) -> u128 {
        let state = &self.seen.path.state;
        let mut fingerprint =
            Fingerprint::new(&self.seen.context.stepper.solver, &state.trail.known);
        fingerprint.add_state(state, false, |_, _| {});
        self.history.pins.add_to(&mut fingerprint);
        fingerprint.finish()
    }

    fn test_events(
        &mut self,
        own: &mut RuleHistory,
        is_event: bool,
        count: usize,
        within: u64,
    ) -> Option<Breach> {
        let before = &self.history.now;
        if is_event {
            if own.events.len() + 1 == count
                && let Some((path, time)) =
                    self.compare(&before.minus(&own.events.remove(0)), Binary::I64LtS, within)
            {
                let what = if self.subject.is_of_changes { "changed" } else { "come true" };
                let times = if count == 2 { "twice".to_owned() } else { format!("{count} times") };
                return Some(Breach {
                    path,
                    how: format!("after it has {what} {times} in {time}"),
                });
            }
            own.events.push(before.minus(&self.history.late_leaps));
        }
        let build = &mut self.seen.context.stepper.solver.build;
        own.events.retain(|event| {
            let age = self.now.minus(event).value(build);
            build.arena.bounds(age, true).low < within as i64
        });
        None
    }
}

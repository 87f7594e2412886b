//! The user's own rules: conditions that must never hold, or not for long, or not often.

mod breach;
mod history;
mod micros;
mod pauses;
mod stretch;
mod subject;
mod syntax;

use whatif_explore::directed::{Access, Cells, Executed, PrimitiveCall, global};
use whatif_explore::solve::{Constraints, Side};
use whatif_explore::{Bounds, Error};
use whatif_primitives::Primitive;
use whatif_program::text::printable;
use whatif_vm::Instr;

use self::breach::{Breach, Test};
use self::history::{History, RuleHistory};
use self::micros::Micros;
use self::pauses::{Pause, Pauses};
use self::subject::Subject;
use self::syntax::Timing;
use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::{FindingKind, Severity};
use crate::pins::Pins;

#[derive(Clone)]
pub(super) struct Rules {
    subjects: Vec<Subject>,
    /// By rule, whether it has been reported, after which it is tested no more.
    is_broken: Vec<bool>,
    /// `None` if no rule is left to test.
    pauses: Option<Pauses>,
    /// The pins that any rule names. `None` for all.
    pins: Option<Vec<u8>>,
    first_history: History,
    /// What the instruction in hand writes, if that is known.
    written: Option<Cells>,
}

impl Detector for Rules {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Fault,
        name: "rule",
        description: "broken rules",
        fix: "Change the program so that the rule holds, or the rule if it asks too much.",
    };
    type Notes = History;

    fn new(setup: &Setup) -> Result<Self, Error> {
        let (search, rules) = (setup.search, &setup.options.rules);
        let subjects = rules.iter().map(|rule| Subject::new(search.program, rule));
        let subjects: Vec<_> = subjects
            .collect::<Result<_, _>>()
            .map_err(|reason| Error::Options(printable(&reason).into_owned()))?;
        let pins = subjects.iter().map(|it| it.pins.clone()).collect::<Option<Vec<_>>>();
        let pins = pins.map(|pins| pins.concat());
        let mut first_history = History {
            rules: vec![RuleHistory::default(); subjects.len()],
            pins: Pins::of(search.start),
            now: Micros::constant(search.start.world.clock as i64),
            is_timed: subjects.iter().any(|it| it.names_clock),
            ..History::default()
        };
        pins.iter().for_each(|pins| first_history.pins.keep_only(pins));
        Ok(Self {
            is_broken: vec![false; subjects.len()],
            pauses: (!subjects.is_empty()).then(|| Pauses::new(search)),
            subjects,
            pins,
            first_history,
            written: None,
        })
    }

    fn first_notes(&self) -> History {
        self.first_history.clone()
    }

    fn applies(&self, _: &Bounds) -> bool {
        !self.subjects.is_empty()
    }

    fn looks_at_pins(&self) -> bool {
        self.pins.as_ref().is_none_or(|pins| !pins.is_empty())
    }

    #[inline]
    fn takes_moves(&self, _: &History) -> bool {
        self.pauses.is_none()
    }

    #[inline]
    fn before_step(
        &mut self,
        seen: &mut Observation,
        history: &History,
        next: &Executed,
    ) -> Sequel {
        let Some(pauses) = &self.pauses else { return Sequel::GoOn };
        self.written = written_by(seen, next);
        match pauses.at(next) {
            // After these, the frame that a rule looks at is gone.
            Some(pause @ (Pause::Return | Pause::End)) => {
                if pause == Pause::End || self.subjects.iter().any(Subject::names_locals) {
                    self.test_all(seen, &mut history.clone(), pause, next.pc);
                }
                Sequel::GoOn
            }
            Some(pause) => self.decide_all(seen, history, pause),
            None => Sequel::GoOn,
        }
    }

    #[inline]
    fn on_step(
        &mut self,
        seen: &mut Observation,
        history: &mut History,
        executed: &Executed,
        _: Option<&Access>,
    ) {
        let Some(pauses) = &self.pauses else { return };
        let (state, program) = (&seen.path.state, seen.context.program);
        let round =
            pauses.loops.starting_at(state.pc).filter(|_| state.frames.len() == executed.depth);
        match (pauses.at(executed), round) {
            (_, Some(index)) if executed.pc < state.pc => {
                let stretches = history.rules.iter_mut().filter_map(|it| it.stretch.as_mut());
                stretches.for_each(|stretch| stretch.enter_loop(index));
            }
            (Some(pause @ (Pause::Round(_) | Pause::InnerRound(_))), Some(_))
            | (Some(pause @ (Pause::Delay | Pause::Reading { .. })), _) => {
                self.test_all(seen, history, pause, executed.pc);
            }
            _ => {}
        }
        if let Some([first, last]) = self.written.take() {
            for (subject, own) in self.subjects.iter().zip(&mut history.rules) {
                if subject.cells.iter().any(|cells| cells[0] <= last && first <= cells[1]) {
                    own.cause = Some(seen.path.user_pc(program, executed.pc));
                }
            }
        }
        if self.looks_at_pins() {
            self.follow_pins(seen, history, executed);
        }
    }

    fn absorb(&mut self, copy: Self) {
        let subjects = self.subjects.iter_mut().zip(copy.subjects);
        subjects.for_each(|(own, other)| own.has_been_tested |= other.has_been_tested);
        self.is_broken.iter_mut().zip(copy.is_broken).for_each(|(own, other)| *own |= other);
    }

    fn assumptions(&self) -> Vec<String> {
        let has = |test: fn(&Subject) -> bool| self.subjects.iter().any(test);
        let general = [
            (
                has(|_| true),
                "A rule is tested where a state lasts: at each delay, each reading and the end of each round of the main loop.",
            ),
            (
                has(|it| it.timing != Timing::Ever),
                "Only delays and waiting take time, and no interval that the program measures lasts a whole wrap of the clock.",
            ),
            (
                has(|it| matches!(it.timing, Timing::For(_))),
                "A program may take one more round to act on a time that it has read, and a round with no delay and no clock takes 1 ms.",
            ),
            (
                has(|it| it.names_clock),
                "In a rule, the clock shows the time that the program last read, plus its delays since; such a rule is not tested at readings.",
            ),
        ];
        let general = general.into_iter().filter(|it| it.0).map(|(_, text)| text.to_owned());
        let untested = self.subjects.iter().filter(|it| !it.has_been_tested);
        let untested =
            untested.map(|it| format!("No run came to a place where {} could be tested.", it.name));
        general.chain(untested).collect()
    }
}

impl Rules {
    pub fn is_about_time(&self) -> bool {
        self.subjects.iter().any(|it| it.timing != Timing::Ever || it.names_clock)
    }

    /// Splits the path wherever a rule about time could go either way, since each way has a
    /// history of its own. The other ways come here again.
    fn decide_all(&mut self, seen: &mut Observation, history: &History, pause: Pause) -> Sequel {
        let mut decided: Option<Constraints> = None;
        let open = self.subjects.iter_mut().zip(&history.rules).zip(&self.is_broken);
        for ((subject, own), _) in
            open.filter(|((it, _), is_broken)| it.timing != Timing::Ever && !**is_broken)
        {
            let Some(value) = subject.value_at(seen, history, pause) else { continue };
            let question = subject.question(seen, own, value);
            if question.bits().is_some() {
                continue;
            }
            let (state, stepper) = (&seen.path.state, &mut seen.context.stepper);
            let known = decided.as_ref().unwrap_or(&state.trail.known);
            match [false, true].map(|holds| stepper.solver.side(known, question, holds)) {
                [Side::Possible(no), Side::Possible(yes)] => {
                    let other = &mut stepper.fork(state, question, false).trail.known;
                    other.clone_from(known);
                    other.assume(no);
                    decided.get_or_insert_with(|| state.trail.known.clone()).assume(yes);
                }
                // What follows from a chain of inputs is written down, which keeps the chain short.
                [Side::Possible(only), Side::Impossible]
                | [Side::Impossible, Side::Possible(only)]
                    if only.narrowed.as_ref().is_some_and(|(index, allowed)| {
                        *allowed != known.variable(*index).allowed
                    }) =>
                {
                    decided.get_or_insert_with(|| state.trail.known.clone()).assume(only);
                }
                [Side::Unknown(reason), _] | [_, Side::Unknown(reason)] => {
                    subject.gaps.note_undecided(seen.context, seen.path, &reason);
                }
                _ => {}
            }
        }
        decided.map_or(Sequel::GoOn, |known| Sequel::GoOnWith(known.into()))
    }

    fn test_all(&mut self, seen: &mut Observation, history: &mut History, pause: Pause, pc: u32) {
        let (program, state) = (seen.context.program, &seen.path.state);
        let pc = seen.path.user_pc(program, pc);
        let now = Micros::of(seen.context.stepper.solver.arena(), state.earliest_time());
        for (index, subject) in self.subjects.iter_mut().enumerate() {
            let mut own = std::mem::take(&mut history.rules[index]);
            if self.is_broken[index] {
                continue;
            }
            let breach = Test { seen, subject, history, pause, pc, now: &now }.run(&mut own);
            if let Some(breach) = breach {
                let last_line = || Some(program.function_named("loop")?.pcs.end - 1);
                let mut places = own.cause.into_iter().chain([pc]).chain(last_line());
                let place = places.find(|&pc| program.is_user_code(pc)).unwrap_or(pc);
                self.is_broken[index] = seen.is_wanted(Self::KIND, place);
                report(seen, subject, &history.pins, place, breach);
            }
            history.rules[index] = own;
        }
        match pause {
            Pause::Reading { is_clock: true } => {
                history.late_leaps = match std::mem::replace(&mut history.has_read_clock, true) {
                    true => history.late_leaps.plus(&now.minus(&history.now)),
                    false => Micros::default(),
                };
                (history.has_used_time, history.has_paused) = (true, true);
            }
            Pause::Delay => (history.has_used_time, history.has_paused) = (true, true),
            Pause::Reading { .. } => history.has_paused = true,
            Pause::Round(_) | Pause::InnerRound(_) => {
                history.has_used_time &= matches!(pause, Pause::InnerRound(_));
                (history.has_read_clock, history.has_paused) = (false, false);
            }
            Pause::Return | Pause::End => {}
        }
        history.now = now;
        self.pauses.take_if(|_| self.is_broken.iter().all(|&is_broken| is_broken));
    }

    fn follow_pins(&mut self, seen: &mut Observation, history: &mut History, executed: &Executed) {
        let (program, path) = (seen.context.program, seen.path);
        if let Some(reason) = Pins::why_unknown(executed, &path.state) {
            self.subjects[0].gaps.note(seen.context, path, reason.to_owned());
        }
        let Some(call) = executed.call.as_ref().filter(|call| self.concerns(call)) else { return };
        let before = history.pins.values.clone();
        history.pins.write(&mut seen.context.stepper, call, |stepper, channel| {
            let fix = || stepper.fix(&mut path.state.clone(), channel, "a PWM channel");
            channel.bits().map_or_else(fix, |bits| bits as u32)
        });
        self.pins.iter().for_each(|pins| history.pins.keep_only(pins));
        for (pin, _) in history.pins.values.iter().filter(|entry| !before.contains(entry)) {
            for (subject, own) in self.subjects.iter().zip(&mut history.rules) {
                if subject.pins.as_ref().is_none_or(|pins| pins.contains(pin)) {
                    own.cause = Some(path.user_pc(program, executed.pc));
                }
            }
        }
    }

    /// Whether a call may change a pin that some rule names.
    fn concerns(&self, call: &PrimitiveCall) -> bool {
        let is_other_pin = match (&call.arguments[..], &self.pins) {
            _ if call.binding.primitive == Primitive::LedcAttachPin => false,
            ([pin, _], Some(pins)) => pin.bits().is_some_and(|pin| !pins.contains(&(pin as u8))),
            _ => false,
        };
        Pins::are_changed_by(call) && !is_other_pin
    }
}

fn written_by(seen: &Observation, next: &Executed) -> Option<Cells> {
    match next.instr {
        Instr::GlobalSet(index) => Some(global(index)),
        Instr::Store { width, offset } => {
            let [address, _] = seen.path.state.stack.last_chunk()?;
            let first = address.bits()? as i64 + i64::from(offset);
            Some([first, first + width.bytes() as i64 - 1])
        }
        _ => None,
    }
}

fn report(seen: &mut Observation, subject: &mut Subject, pins: &Pins, pc: u32, breach: Breach) {
    let Breach { path, how } = breach;
    let values = subject.values(seen.context, &path.state, pins);
    let state = match values.split_last() {
        None => "it holds".to_owned(),
        Some((only, [])) => only.clone(),
        Some((last, others)) => format!("{} and {last}", others.join(", ")),
    };
    let message = match subject.timing {
        Timing::For(_) if !values.is_empty() => format!("it holds {how}; {state}"),
        _ => format!("{state} {how}"),
    };
    let message = printable(&format!("{} is broken: {message}", subject.full_name)).into_owned();
    seen.report(Rules::KIND, pc, message, path);
}

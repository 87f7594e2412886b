//! Loops that no input or interrupt can ever end.
//!
//! Now and then, as a path goes round a loop, `proof` tries to show that there is no way out from
//! there. That costs more than a round does, so the tries get only a share of the search's steps.

mod call;
mod cells;
mod message;
mod proof;
mod run;
mod step;
mod text;
mod values;

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;
use whatif_explore::Error;
use whatif_explore::code::{Loop, Loops};
use whatif_explore::directed::{Access, Executed, Moves, Notes, SymbolicPath};
use whatif_explore::machine::{Fingerprint, State};
use whatif_program::Program;
use whatif_vm::Instr;

use self::cells::Start;
use self::proof::Prover;
use self::run::{Effects, Method};
use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::{FindingKind, Severity};
use crate::pins::Pins;
use crate::state_frame::StateFrame;

const MOST_STEPS_OF_A_PROOF: u32 = 200_000;
/// What a try costs before its first step.
const STEPS_OF_A_START: u64 = 50;
/// How many nested loops have their last test remembered.
const REMEMBERED_TESTS: usize = 4;
/// How many rounds of each are remembered.
const REMEMBERED_ROUNDS: usize = 8;

/// Limits the steps of failed tries to an allowance, and one in so many of the search's own.
#[derive(Clone)]
struct Share {
    allowance: u64,
    one_in: u64,
    spent: u64,
}

impl Share {
    fn is_open(&self, steps: u64) -> bool {
        self.spent <= self.allowance + steps / self.one_in
    }
}

#[derive(Clone)]
pub(super) struct Hangs {
    loops: Loops,
    /// By pc, the loop that it is the test of, plus one.
    tested: Vec<u32>,
    /// By loop, the shares for any round and for a round that made no progress. `None` for a loop
    /// that is meant to go on for ever.
    shares: Vec<Option<[Share; 2]>>,
    /// Keeps the share of all loops together down, where there are many.
    total: [Share; 2],
    steps: u64,
    first_pins: Arc<Pins>,
}

/// None of this decides whether a loop hangs, so it keeps no states apart.
#[derive(Clone, Default)]
pub(super) struct Rounds {
    /// A hash of what has been read since the last branch, or the start of a loop.
    read: u64,
    /// For the latest tests of a loop, the pc and hashes of what it went by in its last rounds.
    tests: [(u32, [u32; REMEMBERED_ROUNDS]); REMEMBERED_TESTS],
    /// Whether the latest of those tests depended on input.
    is_test_on_input: bool,
    /// A loop that has just gone round, and whether its test went by the same values as before.
    due: Option<(usize, bool)>,
    /// The test of a loop within which the path has come to a known state, and whether that loop
    /// has been tried since.
    came_round: Option<(u32, bool)>,
    pins: Arc<Pins>,
}

impl Notes for Rounds {
    fn add_to(&self, _: &mut Fingerprint) {}
}

impl Rounds {
    /// They only serve messages, and those of a folding search are not shown.
    pub fn forget_pins(&mut self) {
        if !self.pins.values.is_empty() {
            self.pins = Arc::default();
        }
    }
}

impl Detector for Hangs {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Fault,
        name: "hang",
        description: "loops that never end",
        fix: "Make the loop change what it tests, for instance by reading the input again inside it.",
    };
    type Notes = Rounds;

    fn new(setup: &Setup) -> Result<Self, Error> {
        let program = setup.search.program;
        let (loops, mut tested) = (Loops::new(program), vec![0; program.pc_count() as usize]);
        let share = |allowance, one_in| Share { allowance, one_in, spent: 0 };
        let shares = (1..).zip(loops.all()).map(|(number, it)| {
            it.tests.iter().for_each(|&pc| tested[pc as usize] = number);
            let allowance = if program.is_user_code(it.last) { 5000 } else { 0 };
            (!is_deliberate(program, it)).then(|| [share(allowance, 200), share(100_000, 20)])
        });
        Ok(Self {
            shares: shares.collect(),
            total: [share(200_000, 50), share(500_000, 20)],
            loops,
            tested,
            steps: 0,
            first_pins: Arc::new(Pins::of(setup.search.start)),
        })
    }

    fn first_notes(&self) -> Rounds {
        Rounds { pins: Arc::clone(&self.first_pins), ..Rounds::default() }
    }

    /// A path that comes back to its own state is dropped, perhaps before it has been seen to stall.
    fn goes_on_when_known(&self, state: &State, notes: &mut Rounds) -> bool {
        let open_test =
            notes.tests.iter().filter(|(_, rounds)| rounds[0] != 0).find(|&&(test, _)| {
                let index = self.tested[test as usize] as usize - 1;
                let pcs = self.loops.all()[index].pcs();
                self.is_open(index, true)
                    && [state.pc].into_iter().chain(state.callers()).any(|pc| pcs.contains(&pc))
            });
        let Some(&(test, _)) = open_test.filter(|_| !notes.is_test_on_input) else { return false };
        let came_round = notes.came_round.filter(|it| it.0 == test).unwrap_or((test, false));
        !notes.came_round.insert(came_round).1
    }

    #[inline]
    fn takes_moves(&self, notes: &Rounds) -> bool {
        notes.due.is_none()
    }

    /// What they leave on top are the operands of the next instruction.
    #[inline]
    fn on_moves(&mut self, state: &State, notes: &mut Rounds, moves: &Moves) {
        self.steps += moves.instrs.len() as u64;
        notes.read = FxBuildHasher.hash_one((notes.read, state.stack.last_chunk::<2>()));
    }

    #[inline]
    fn before_step(&mut self, seen: &mut Observation, notes: &Rounds, _: &Executed) -> Sequel {
        match notes.due {
            Some((index, is_stalled)) => self.try_proof(seen, notes, index, is_stalled),
            None => Sequel::GoOn,
        }
    }

    #[inline]
    fn on_step(
        &mut self,
        seen: &mut Observation,
        notes: &mut Rounds,
        executed: &Executed,
        _: Option<&Access>,
    ) {
        let state = &seen.path.state;
        self.steps += 1;
        notes.due = None;
        match executed.instr {
            Instr::Load { .. } | Instr::LocalGet(_) | Instr::GlobalGet(_) => {
                notes.read = FxBuildHasher.hash_one((notes.read, state.stack.last()));
            }
            Instr::Nop if self.loops.starting_at(state.pc).is_some() => notes.read = 0,
            Instr::Br(_) | Instr::BrIf(_) | Instr::If { .. } | Instr::BrTable { .. }
                if state.frames.len() == executed.depth =>
            {
                notes.due = self.after_branch(notes, state, executed);
            }
            _ => {
                if let Some(call) = executed.call.as_ref().filter(|it| Pins::are_changed_by(it)) {
                    let pins = Arc::make_mut(&mut notes.pins);
                    pins.write(&mut seen.context.stepper, call, |stepper, channel| {
                        stepper.evaluate(state, channel) as u32
                    });
                }
            }
        }
    }
}

impl Hangs {
    /// The loop that is worth a try now, as in [`Rounds::due`].
    fn after_branch(
        &self,
        notes: &mut Rounds,
        state: &State,
        branch: &Executed,
    ) -> Option<(usize, bool)> {
        let read = std::mem::take(&mut notes.read);
        let mut stalled = None;
        if let Some(index) = (self.tested[branch.pc as usize] as usize).checked_sub(1) {
            let hash = FxBuildHasher.hash_one((read, branch.top)) as u32 | 1;
            let at = notes.tests.iter().position(|it| it.0 == branch.pc);
            notes.tests[..=at.unwrap_or(REMEMBERED_TESTS - 1)].rotate_right(1);
            let stays = self.loops.all()[index].pcs().contains(&state.pc);
            if at.is_none() || !stays {
                notes.tests[0] = (branch.pc, Default::default());
                notes.came_round.take_if(|it| it.0 == branch.pc);
            }
            if stays {
                let rounds = &mut notes.tests[0].1;
                let has_come_round = notes.came_round == Some((branch.pc, false));
                if has_come_round {
                    notes.came_round = Some((branch.pc, true));
                }
                stalled = (has_come_round || rounds.contains(&hash)).then_some((index, true));
                rounds.rotate_right(1);
                rounds[0] = hash;
                notes.is_test_on_input = branch.top.bits().is_none();
            }
        }
        let is_open = |&(index, is_stalled): &(usize, bool)| self.is_open(index, is_stalled);
        let went_round = || self.loops.starting_at(state.pc).filter(|_| state.pc <= branch.pc);
        stalled.filter(is_open).or_else(|| Some((went_round()?, false)).filter(is_open))
    }

    /// Whether a loop has not used up its share of tries.
    fn is_open(&self, index: usize, is_stalled: bool) -> bool {
        let tier = usize::from(is_stalled);
        self.total[tier].is_open(self.steps)
            && self.shares[index].as_ref().is_some_and(|it| it[tier].is_open(self.steps))
    }

    fn try_proof(
        &mut self,
        seen: &mut Observation,
        notes: &Rounds,
        index: usize,
        is_stalled: bool,
    ) -> Sequel {
        let endless = &self.loops.all()[index];
        // An interrupt may have come since the branch.
        if !endless.pcs().contains(&seen.path.state.pc) {
            return Sequel::GoOn;
        }
        let mut steps = 0;
        let sequel = self.judge(seen, notes, endless, is_stalled, &mut steps);
        if !matches!(sequel, Sequel::End) {
            let own = self.shares[index].iter_mut().chain([&mut self.total]);
            own.for_each(|shares| shares[usize::from(is_stalled)].spent += steps);
        }
        sequel
    }

    /// Adds what it has cost to `steps`.
    fn judge(
        &self,
        seen: &mut Observation,
        notes: &Rounds,
        endless: &Loop,
        is_stalled: bool,
        steps: &mut u64,
    ) -> Sequel {
        let (program, path) = (seen.context.program, seen.path);
        let mut prove = |seen: &mut Observation, state: &State, is_concrete| {
            let solver = &mut seen.context.stepper.solver;
            let start = Start { state, solver, is_concrete, has_met_input: false };
            let mut prover =
                Prover { program, loops: &self.loops, start, steps_left: MOST_STEPS_OF_A_PROOF };
            let mut effects = prover.prove(endless, Method::Widen).ok();
            if effects.is_none() && is_stalled {
                effects = prover.prove(endless, Method::FindCycle).ok();
            }
            *steps += STEPS_OF_A_START + u64::from(MOST_STEPS_OF_A_PROOF - prover.steps_left);
            Some((effects?, prover.start.has_met_input))
        };
        let Some((effects, has_met_input)) = prove(seen, &path.state, true) else {
            return Sequel::GoOn;
        };
        let pc = path.user_pc(program, endless.shown_pc(program));
        if !notes.is_test_on_input && self.is_main_loop(program, &path.state, endless, &effects)
            || !seen.is_wanted(Self::KIND, pc) && seen.findings.has(program, Self::KIND, pc)
        {
            return Sequel::GoOn;
        }
        // Other inputs that take this path may yet leave the loop, and then it has to go on.
        let is_certain = !has_met_input || prove(seen, &path.state, false).is_some();
        let mut witness: SymbolicPath = path.clone();
        seen.intervals.shorten(&mut seen.context.stepper.solver, &mut witness.state);
        let is_same = witness.state.trail.records().eq(path.state.trail.records());
        if is_certain || is_same || prove(seen, &witness.state, true).is_some() {
            let frame = StateFrame::new(program, &seen.context.stepper.solver, &witness.state);
            let frame = StateFrame { pins: &notes.pins.values, ..frame };
            let message = message::message(&frame, endless, &effects);
            seen.report(Self::KIND, pc, message, witness);
        }
        if is_certain && seen.is_wanted(Self::KIND, pc) { Sequel::End } else { Sequel::GoOn }
    }

    /// Whether a loop is the program's whole work, with a way out that is only there in case.
    fn is_main_loop(&self, program: &Program, state: &State, it: &Loop, effects: &Effects) -> bool {
        let is_always_true = it.heading(program).is_none_or(|heading| heading.is_always_true());
        let is_outer_call = |pc| match program.is_sketch() {
            true => !program.is_user_code(pc),
            false => self.loops.around(pc).is_none(),
        };
        (is_always_true || !program.is_sketch())
            && self.loops.enclosing(it.head).count() == 1
            && state.callers().all(is_outer_call)
            && (effects.reads_input || effects.calls_primitive && state.reads == 0)
    }
}

/// The compiler drops a test that cannot fail, as in `i >= 0` for an unsigned `i`, so the source
/// has the last word.
fn is_deliberate(program: &Program, it: &Loop) -> bool {
    let is_comparison =
        |condition: &str| condition.contains(['<', '>']) && condition.contains(char::is_lowercase);
    it.is_endless() && !it.heading(program).is_some_and(|heading| is_comparison(heading.condition))
}

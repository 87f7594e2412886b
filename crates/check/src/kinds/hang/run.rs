//! Runs code on sets of values, down both sides of every branch that they leave open, until no
//! round of a loop brings anything new. What such a run cannot reach, no real run can.

use std::collections::{BTreeMap, BTreeSet};

use whatif_explore::Set;
use whatif_explore::code::{Loop, Loops};
use whatif_explore::expr::Interval;
use whatif_program::Program;
use whatif_vm::{Branch, Instr};

use super::cells::{Contents, Start};
use super::values::Values;

/// So many rounds of an inner loop are run one by one, which keeps a short string's length known.
const UNROLLED_ROUNDS: u32 = 80;
/// A round in which a branch was left open counts as this many.
const OPEN_ROUND: u32 = 27;
/// For so many more rounds, bounds grow only to the next constant in the loop.
const CAREFUL_ROUNDS: u32 = 8;
/// A cycle is looked for in so many rounds.
const ROUNDS_FOR_A_CYCLE: u32 = 300;
/// The ends of the integer types, and the bits of the infinite floats.
const USUAL_STOPS: [i64; 15] = [
    0xfff0_0000_0000_0000_u64 as i64,
    i32::MIN as i64,
    0xff80_0000_u32 as i32 as i64,
    -32_768,
    -128,
    -1,
    0,
    1,
    127,
    255,
    32_767,
    65_535,
    0x7f80_0000,
    i32::MAX as i64,
    0x7ff0_0000_0000_0000,
];

/// How a run gets through all rounds of the loop that it is about.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Method {
    /// Takes the rounds together, in sets that grow until they hold them all.
    Widen,
    /// Takes them one by one, until one starts as an earlier one did. That is exact, where a
    /// range would take in values that the loop steps over.
    FindCycle,
}

/// The loop may end, or nothing can be said.
pub(super) struct NoProof;

/// How a value is related to a variable, so that a branch on it can narrow that variable.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Link {
    pub at: i64,
    pub size: usize,
    /// It holds only while the machine's version is this.
    pub version: u32,
    /// Where the variable lies if the value is zero, and if it is not. `None` for a plain copy.
    pub sides: Option<[Interval; 2]>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Slot {
    pub values: Values,
    pub link: Option<Link>,
}

impl From<Values> for Slot {
    fn from(values: Values) -> Self {
        Self { values, link: None }
    }
}

/// Stands for every real state that can be at one place.
#[derive(Clone, Default)]
pub(super) struct Machine {
    /// The pcs of the calls made since the start, and then the present one.
    pub place: Vec<u32>,
    /// Where the slots of each of those calls start.
    pub bases: Vec<usize>,
    pub stack: Vec<Slot>,
    pub contents: Contents,
    /// Is new after every write.
    pub version: u32,
    /// Whether a branch was left open in the present round.
    pub has_guessed: bool,
}

/// What a run can do to the world outside its own calls.
#[derive(Default)]
pub(super) struct Effects {
    pub written: Set,
    /// All that is written to each pin, or with `None` to a pin that is not known.
    pub pins: BTreeMap<Option<u8>, Values>,
    pub reads_input: bool,
    pub calls_primitive: bool,
    pub may_allow_interrupts: bool,
    /// Whether a function on text could not be followed, as when a length is not known.
    pub has_lost_text: bool,
}

pub(super) struct Run<'a, 'state, 'search> {
    pub program: &'a Program,
    pub loops: &'a Loops,
    pub start: &'a mut Start<'state, 'search>,
    /// The loop that must not be left. Without one, the run ends when its function returns.
    pub within: Option<&'a Loop>,
    pub method: Method,
    /// The cells that something else may change at any moment.
    pub unsteady: &'a Set,
    /// Whether the functions on text are taken to give anything, instead of being run.
    pub skips_text: bool,
    pub steps_left: &'a mut u32,
    pub stack_pointer: Option<u32>,
    pub effects: Effects,
    pub progress: Progress,
}

#[derive(Default)]
pub(super) struct Progress {
    /// Machines go in the order of their places, so that those which parted meet again.
    waiting: BTreeMap<Vec<u32>, Machine>,
    /// By the place of a loop's head, its rounds so far and all that they have started with.
    rounds: BTreeMap<Vec<u32>, (u32, Option<Machine>)>,
    /// The heads of the loops that have come round to nothing new, and of those that were left.
    repeated: BTreeSet<u32>,
    left: BTreeSet<u32>,
    versions: u32,
}

impl Machine {
    pub fn pc(&self) -> u32 {
        self.place.last().copied().unwrap_or_default()
    }

    pub fn go_to(&mut self, pc: u32) {
        self.place.pop();
        self.place.push(pc);
    }

    pub fn pop(&mut self) -> Result<Slot, NoProof> {
        self.stack.pop().ok_or(NoProof)
    }
}

impl Run<'_, '_, '_> {
    pub fn follow(&mut self, first: Machine) -> Result<(), NoProof> {
        self.wait(first);
        while let Some((_, mut machine)) = self.progress.waiting.pop_first() {
            loop {
                *self.steps_left = self.steps_left.checked_sub(1).ok_or(NoProof)?;
                if !self.step(&mut machine)? {
                    break;
                }
                let next = self.progress.waiting.first_key_value();
                if next.is_some_and(|(place, _)| *place <= machine.place) {
                    self.wait(machine);
                    break;
                }
            }
        }
        // Where an inner loop is what never ends, the outer one is not to blame.
        let Progress { repeated, left, .. } = &self.progress;
        let stuck = repeated.difference(left).copied();
        let is_proven = self.within.is_none_or(|within| stuck.eq([within.head]));
        if is_proven { Ok(()) } else { Err(NoProof) }
    }

    pub fn new_version(&mut self, machine: &mut Machine) {
        self.progress.versions += 1;
        machine.version = self.progress.versions;
    }

    pub fn wait(&mut self, machine: Machine) {
        let joined = match self.progress.waiting.remove(&machine.place) {
            Some(mut other) => {
                self.absorb(&mut other, &machine, Values::join);
                other
            }
            None => machine,
        };
        self.progress.waiting.insert(joined.place.clone(), joined);
    }

    /// Says whether `into` had to change.
    fn absorb(
        &mut self,
        into: &mut Machine,
        other: &Machine,
        combine: impl Fn(Values, Values) -> Values,
    ) -> bool {
        *self.steps_left = self.steps_left.saturating_sub(10 + into.stack.len() as u32 / 8);
        let mut has_changed = into.contents.absorb(self.start, &other.contents, &combine);
        for (own, other) in into.stack.iter_mut().zip(&other.stack) {
            let values = combine(own.values, other.values);
            has_changed |= values != own.values;
            *own = values.into();
        }
        into.has_guessed |= other.has_guessed;
        has_changed
    }

    /// Takes a branch. False if the machine need not be followed any further.
    pub fn branch(&mut self, machine: &mut Machine, branch: Branch) -> Result<bool, NoProof> {
        let from = machine.pc();
        for (_, around) in self.loops.enclosing(from) {
            if !around.pcs().contains(&branch.target) {
                self.progress.left.insert(around.head);
            }
        }
        let within = self.within.filter(|_| machine.place.len() == 1);
        if within.is_some_and(|within| !within.pcs().contains(&branch.target)) {
            return Err(NoProof);
        }
        if branch.target == Branch::RETURN {
            return self.leave_function(machine);
        }
        let kept = machine.stack.len().checked_sub(branch.keep as usize).ok_or(NoProof)?;
        machine.stack.drain(kept.checked_sub(branch.drop as usize).ok_or(NoProof)?..kept);
        machine.go_to(branch.target);
        if branch.target > from { Ok(true) } else { self.go_round(machine) }
    }

    fn leave_function(&mut self, machine: &mut Machine) -> Result<bool, NoProof> {
        let module = self.program.module();
        let function = module.function_at(machine.pc()).ok_or(NoProof)?;
        let results = module.functions()[function as usize].results.into();
        let Some(base) = machine.bases.pop() else { return Ok(false) };
        machine.stack.drain(base..machine.stack.len().saturating_sub(results).max(base));
        machine.place.pop();
        machine.go_to(machine.pc() + 1);
        Ok(true)
    }

    /// The machine has come to a loop's head from before the loop.
    pub fn enter_loop(&mut self, machine: &Machine) {
        self.progress.rounds.remove(&machine.place);
    }

    /// The machine has come back to a loop's head. False if it brings nothing new.
    fn go_round(&mut self, machine: &mut Machine) -> Result<bool, NoProof> {
        let head = machine.pc();
        let is_own = machine.place.len() == 1 && self.within.is_some_and(|it| it.head == head);
        let first = (if is_own { UNROLLED_ROUNDS } else { 0 }, None);
        let (mut count, mut all) = self.progress.rounds.remove(&machine.place).unwrap_or(first);
        let has_guessed = std::mem::take(&mut machine.has_guessed);
        let mut is_new = true;
        match &mut all {
            None if count < UNROLLED_ROUNDS => count += if has_guessed { OPEN_ROUND } else { 1 },
            None => (count, all) = (0, Some(machine.clone())),
            Some(earlier) if is_own && self.method == Method::FindCycle => {
                count += 1;
                is_new = self.absorb(&mut earlier.clone(), machine, Values::join);
                if count == ROUNDS_FOR_A_CYCLE {
                    return Err(NoProof);
                } else if count.is_power_of_two() {
                    earlier.clone_from(machine);
                }
            }
            Some(all) => {
                count += 1;
                let stops = self.stops(head, count <= CAREFUL_ROUNDS);
                is_new = self.absorb(all, machine, |old, new| old.widen(new, &stops));
                machine.clone_from(all);
            }
        }
        if !is_new {
            self.progress.repeated.insert(head);
        }
        self.progress.rounds.insert(machine.place.clone(), (count, all));
        Ok(is_new)
    }

    /// The values that a growing bound is tried at, in order.
    fn stops(&self, head: u32, with_constants: bool) -> Vec<i64> {
        let (mut stops, module) = (USUAL_STOPS.to_vec(), self.program.module());
        let around = self.loops.starting_at(head).filter(|_| with_constants);
        for pc in around.into_iter().flat_map(|index| self.loops.all()[index].pcs()) {
            if let Some(Instr::Const(bits @ ..=0xffff_ffff)) = module.instr(pc) {
                stops.extend([-1, 0].map(|offset| i64::from(bits as i32) + offset));
            }
        }
        stops.sort_unstable();
        stops
    }
}

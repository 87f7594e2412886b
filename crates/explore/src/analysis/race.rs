//! Lost updates: the program reads a variable, a handler changes it, and the program writes it
//! as if that had not happened.

use whatif_primitives::Input;
use whatif_program::{Frame, Place, Program, Scope};
use whatif_vm::Instr;
use whatif_vm::numeric::Binary;

use super::check::Suspect;
use super::code::user_pc;
use super::hunt::{Goal, Hunt, Walker};
use super::interrupts::{Access, Cells, FIRST_GLOBAL};
use super::step::Executed;
use crate::expr::{Interval, Plan, Value};
use crate::machine::{ArrivalKind, Fingerprint, Following, Halt, State, Stepper};
use crate::solve::{Side, Solver};
use crate::{FindingKind, Set};

/// The oldest are forgotten beyond this.
const MOST_LOADS: usize = 32;

/// A read, outside any handler, of something that a handler writes.
#[derive(Clone)]
struct Load {
    cells: Cells,
    pc: u32,
    user_pc: u32,
    depth: usize,
    /// The count just after it.
    instructions: u64,
    seen: Value,
    /// No input, new round or newer read has come since, so that a write now belongs with it.
    is_fresh: bool,
}

/// The loads that no store has followed yet.
#[derive(Clone, Default)]
pub(super) struct Loads(Vec<Load>);

impl Loads {
    pub fn add_to(&self, fingerprint: &mut Fingerprint) {
        fingerprint.add(self.0.len());
        for load in &self.0 {
            fingerprint.add((load.cells, load.pc, load.is_fresh));
            fingerprint.add_value(load.seen);
        }
    }
}

impl Hunt<'_> {
    pub(super) fn watch_for_races(
        &mut self,
        walker: &mut Walker,
        executed: &Executed,
        access: &Access,
    ) {
        if access.is_in_handler {
            return;
        }
        let is_input = executed.primitive().is_some_and(|primitive| primitive.spec().is_input());
        let has_looped = executed.has_looped(&walker.state);
        for load in &mut walker.notes.loads.0 {
            let is_new_round = has_looped && executed.depth <= load.depth;
            load.is_fresh &= !(is_input || is_new_round || access.reads == Some(load.cells));
        }
        let is_plain_load = match executed.instr {
            Instr::Load { .. } => executed.top.bits().is_some(),
            instr => matches!(instr, Instr::GlobalGet(_)),
        };
        if let Some(cells) =
            access.reads.filter(|&at| is_plain_load && self.footprint.is_written(at))
        {
            let load = Load {
                cells,
                pc: executed.pc,
                user_pc: user_pc(self.program, executed.pc, &walker.state),
                depth: executed.depth,
                instructions: walker.state.instructions,
                seen: self.contents(walker, cells),
                is_fresh: true,
            };
            let loads = &mut walker.notes.loads.0;
            loads.retain(|old| (old.cells, old.pc) != (cells, load.pc));
            loads.drain(..(loads.len() + 1).saturating_sub(MOST_LOADS));
            loads.push(load);
        }
        if let Some([first, last]) = access.writes {
            let overlaps = |load: &mut Load| load.cells[0] <= last && first <= load.cells[1];
            let earlier: Vec<Load> = walker.notes.loads.0.extract_if(.., overlaps).collect();
            for load in earlier.iter().rev().filter(|load| load.cells == [first, last]) {
                if let Some(overwritten) = access.overwritten {
                    self.judge_store(walker, executed, load, overwritten);
                }
            }
        }
    }

    fn judge_store(&mut self, walker: &Walker, store: &Executed, load: &Load, overwritten: Value) {
        let Some(fired) = walker.notes.fired.last().filter(|_| overwritten != load.seen) else {
            return;
        };
        let pc = user_pc(self.program, store.pc, &walker.state);
        let Goal::Faults(faults) = &self.goal else { return };
        if faults.has(self.program, FindingKind::Race, pc) {
            return;
        }
        let solver = &mut self.stepper.solver;
        let has_changed = solver.build.binary(Binary::I64Ne, overwritten, load.seen);
        let Side::Possible(assumption) = solver.side(&walker.state.trail.known, has_changed, true)
        else {
            return;
        };
        let mut witness = walker.clone();
        witness.state.trail.known.assume(assumption);
        // Reading a count and then clearing it loses what a handler has added in between.
        let clears_count = load.is_fresh && self.footprint.is_read(load.cells);
        if !clears_count && !self.is_stored_value_from(&witness.state, load) {
            return;
        }
        let [seen, lost] = [load.seen, overwritten].map(|value| {
            let bits = self.stepper.solver.evaluate(&witness.state.trail.known, value);
            variable_at(self.program, load.cells, bits)
        });
        let (pin, read_at) = (fired.pin, self.program.describe(load.user_pc));
        let message = match seen.zip(lost) {
            Some(((name, seen), (_, lost))) => format!(
                "lost update: `{name}` is read as {seen} at {read_at}, the handler of pin {pin} makes it {lost}, and this write undoes that"
            ),
            None => format!(
                "lost update: a value is read at {read_at}, the handler of pin {pin} changes it, and this write undoes that"
            ),
        };
        if let Goal::Faults(faults) = &mut self.goal {
            let suspect = Suspect::new(FindingKind::Race, message, &witness, Halt::Bound);
            faults.add(self.program, pc, suspect);
        }
    }

    /// Follows the path that has just made a store again, with a mark on what `load` gave.
    fn is_stored_value_from(&mut self, end: &State, load: &Load) -> bool {
        let (setting, choice) = (self.stepper.setting, Default::default());
        let arena = self.stepper.solver.arena();
        let mut stepper = Stepper::new(setting, Solver::new(arena, &choice, setting.watch));
        stepper.following = Some(Following::default());
        let (mut state, mut mark) = (self.start.state.clone(), None);
        let mut arrivals = end.trail.arrivals.iter().peekable();
        self.work += end.instructions - state.instructions;
        loop {
            if state.instructions == load.instructions
                && let Some(loaded) = state.stack.last_mut()
            {
                let index = state.trail.known.add_variable(Set::between(0, 0), 0);
                let build = &mut stepper.solver.build;
                let zero = build.variable(index, Interval::all(false), false);
                let is_wide = arena.is_wide(*loaded);
                let xor = if is_wide { Binary::I64Xor } else { Binary::I32Xor };
                (*loaded, mark) = (build.binary(xor, *loaded, zero), Some(index));
            }
            if state.instructions + 1 == end.instructions && arrivals.peek().is_none() {
                let stored = Plan::new(arena, state.stack.last().copied());
                return mark.is_some_and(|mark| stored.variables.contains(&mark));
            }
            while let Some(arrival) = arrivals.next_if(|arrival| arrival.at <= state.instructions) {
                match &arrival.kind {
                    &ArrivalKind::Read { variable, bytes } => {
                        let value = |index| end.trail.known.variable(index).value;
                        let bytes = (1..=bytes).map(|at| value(variable + at) as u8).collect();
                        stepper.following.get_or_insert_default().input =
                            Some(Input { value: value(variable), bytes });
                    }
                    ArrivalKind::Interrupt(event) => _ = stepper.interrupt(&mut state, event),
                }
            }
            if state.instructions >= end.instructions || stepper.step(&mut state).is_err() {
                return false;
            }
        }
    }
}

/// A machine in which some cells hold these bits, and all else is zero.
struct Holding(Cells, u64);

impl Frame for Holding {
    fn local(&self, _: u32) -> Option<u64> {
        None
    }

    fn operand(&self, _: u32) -> Option<u64> {
        None
    }

    fn global(&self, index: u32) -> Option<u64> {
        Some(if FIRST_GLOBAL + i64::from(index) == self.0[0] { self.1 } else { 0 })
    }

    fn read(&self, address: u32, into: &mut [u8]) -> bool {
        for (at, byte) in (i64::from(address)..).zip(into) {
            let is_held = (self.0[0]..=self.0[1]).contains(&at);
            *byte = if is_held { (self.1 >> (8 * (at - self.0[0]))) as u8 } else { 0 };
        }
        true
    }

    fn pin(&self, _: u32) -> u32 {
        0
    }
}

/// The name of the global variable, field or element in these cells, and these bits as its value.
fn variable_at(program: &Program, cells: Cells, bits: u64) -> Option<(String, String)> {
    const MOST_CHILDREN: u32 = 4096;
    let frame = Holding(cells, bits);
    let holds_cells = |value: &whatif_program::Value| match value.place {
        Some(Place::Global(index)) => FIRST_GLOBAL + i64::from(index) == cells[0],
        Some(Place::Memory { address, size }) => {
            i64::from(address) <= cells[0] && cells[1] < i64::from(address) + i64::from(size)
        }
        _ => false,
    };
    let mut value = program.globals(Scope::GLOBAL, &frame).into_iter().find(holds_cells)?;
    while let Some(child) =
        (program.children(&value, 0..value.child_count.min(MOST_CHILDREN), &frame))
            .into_iter()
            .find(|child| holds_cells(child) && !child.expression.contains(['*', '>']))
    {
        value = child;
    }
    Some((value.expression, value.text))
}

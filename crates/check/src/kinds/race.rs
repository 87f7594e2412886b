//! Lost updates: the program reads a variable, a handler changes it, and the program writes it
//! as if that had not happened.

use std::sync::Arc;

use whatif_explore::Bounds;
use whatif_explore::Error;
use whatif_explore::Set;
use whatif_explore::directed::{Access, Cells, Context, Executed, Notes};
use whatif_explore::expr::{Interval, Plan, Value};
use whatif_explore::machine::{Fingerprint, Following, State, Stepper};
use whatif_explore::solve::{Side, Solver};
use whatif_program::Program;
use whatif_vm::Instr;
use whatif_vm::numeric::Binary;

use super::calls::{calls_to, shared_calls};
use super::detector::{Detector, Observation, Setup};
use crate::finding::{FindingKind, Severity};
use crate::variables::variable_at;

/// The oldest are forgotten beyond this.
const MOST_LOADS: usize = 32;

/// A read, outside any handler, of something that a handler writes.
#[derive(Clone)]
struct Load {
    cells: Cells,
    /// The calls that made it, outermost first, and then its own pc.
    calls: Arc<[u32]>,
    /// The count just after it.
    instructions: u64,
    seen: Value,
    /// No new round of a loop around it, and no newer read, has come since, so that a write now
    /// may belong with it.
    is_fresh: bool,
    /// The calls that made the first input since, outermost first.
    first_input: Option<Arc<[u32]>>,
}

/// The loads that no store has followed yet.
#[derive(Clone, Default)]
pub(super) struct Loads(Vec<Load>);

impl Notes for Loads {
    fn add_to(&self, fingerprint: &mut Fingerprint) {
        fingerprint.add(self.0.len());
        for load in &self.0 {
            fingerprint.add((load.cells, &load.calls, load.is_fresh, &load.first_input));
            fingerprint.add_value(load.seen);
        }
    }
}

#[derive(Clone)]
pub(super) struct Races;

impl Detector for Races {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Fault,
        name: "race",
        description: "updates lost to an interrupt",
        fix: "Put the read and the write between `noInterrupts()` and `interrupts()`.",
    };
    type Notes = Loads;

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self)
    }

    fn applies(&self, bounds: &Bounds) -> bool {
        bounds.interrupts > 0
    }

    fn on_step(
        &mut self,
        seen: &mut Observation,
        Loads(loads): &mut Loads,
        executed: &Executed,
        access: Option<&Access>,
    ) {
        let Some(access) = access.filter(|access| !access.is_in_handler) else { return };
        let (path, context) = (seen.path, &mut *seen.context);
        let chip = &context.stepper.setting.restrictions.chip;
        if executed.call.is_none() && chip.is_at_work(&path.state) {
            return;
        }
        let is_input = executed.primitive().is_some_and(|primitive| primitive.spec().is_input());
        for load in loads.iter_mut() {
            let is_new_round = executed.repeats_any(&path.state, &load.calls);
            load.is_fresh &= !(is_new_round || access.reads == Some(load.cells));
            if is_input && load.is_fresh && load.first_input.is_none() {
                load.first_input = Some(calls_to(&path.state, executed.pc).into());
            }
        }
        let is_plain_load = match executed.instr {
            Instr::Load { .. } => executed.top.bits().is_some(),
            instr => matches!(instr, Instr::GlobalGet(_)),
        };
        if let Some(cells) =
            access.reads.filter(|&at| is_plain_load && context.footprint.is_written(at))
        {
            let load = Load {
                cells,
                calls: calls_to(&path.state, executed.pc).into(),
                instructions: path.state.instructions,
                seen: context.contents(path, cells),
                is_fresh: true,
                first_input: None,
            };

            loads.retain(|old| (old.cells, old.calls.last()) != (cells, load.calls.last()));
            loads.drain(..(loads.len() + 1).saturating_sub(MOST_LOADS));
            loads.push(load);
        }
        if let Some([first, last]) = access.writes {
            let overlaps = |load: &mut Load| load.cells[0] <= last && first <= load.cells[1];
            let earlier: Vec<Load> = loads.extract_if(.., overlaps).collect();
            for load in earlier.iter().rev().filter(|load| load.cells == [first, last]) {
                if let Some(overwritten) = access.overwritten {
                    judge_store(seen, executed, load, overwritten);
                }
            }
        }
    }
}

fn judge_store(seen: &mut Observation, store: &Executed, load: &Load, overwritten: Value) {
    let (path, context) = (seen.path, &mut *seen.context);
    let Some(interrupt) = path.interrupts.last().filter(|_| overwritten != load.seen) else {
        return;
    };
    let pc = path.user_pc(context.program, store.pc);
    // A library that shares a variable with its own handler is trusted to know how.
    let is_users = |pc: &u32| context.program.is_user_code(*pc) || !context.program.has_source();
    if !is_users(&store.pc) && !load.calls.last().is_some_and(is_users)
        || seen.findings.has(context.program, Races::KIND, pc)
    {
        return;
    }
    let solver = &mut context.stepper.solver;
    let has_changed = solver.build.binary(Binary::I64Ne, overwritten, load.seen);
    let Side::Possible(assumption) = solver.side(&path.state.trail.known, has_changed, true) else {
        return;
    };
    let mut witness = path.clone();
    witness.state.trail.known.assume(assumption);
    // Reading a count and then clearing it loses what a handler has added in between.
    // It is meant to, though, where an input such as a reset button has decided to clear it.
    let is_on_request = load.first_input.as_ref().is_some_and(|input| {
        may_be_skipped(context.program, input, &calls_to(&path.state, store.pc))
    });
    let clears_count = load.is_fresh && !is_on_request && context.footprint.is_read(load.cells);
    if !clears_count && !stores_value_from(context, &witness.state, load) {
        return;
    }
    let [read, lost] = [load.seen, overwritten].map(|value| {
        let bits = context.stepper.solver.evaluate(&witness.state.trail.known, value);
        variable_at(context.program, load.cells, bits)
    });
    let mut calls = load.calls.iter().rev().copied();
    let read_pc = context.program.user_pc(calls.next().unwrap_or(pc), calls);
    let (pin, read_at) =
        (whatif_primitives::Event::source_name(interrupt.pin), context.program.describe(read_pc));
    let message = match read.zip(lost) {
        Some(((name, seen), (_, lost))) => format!(
            "lost update: `{name}` is read as {seen} at {read_at}, the handler of {pin} makes it {lost}, and this write undoes that"
        ),
        None => format!(
            "lost update: a value is read at {read_at}, the handler of {pin} changes it, and this write undoes that"
        ),
    };
    seen.report(Races::KIND, pc, message, witness);
}

/// Whether a branch between two places can lead past the second. Each is given by its calls.
fn may_be_skipped(program: &Program, first: &[u32], second: &[u32]) -> bool {
    let (module, shared) = (program.module(), shared_calls(first, second));
    second.iter().enumerate().skip(shared).any(|(level, &to)| {
        let entry = program.function_at(to).map_or(to, |function| function.pcs.start);
        let from = first.get(level).filter(|_| level == shared).map_or(entry, |&from| from);
        (from..to).any(|pc| match module.instr(pc) {
            Some(Instr::Br(branch) | Instr::BrIf(branch)) => branch.target > to,
            Some(Instr::If { otherwise }) => otherwise > to,
            instr => matches!(instr, Some(Instr::BrTable { .. })),
        })
    })
}

/// Follows the path that has just made a store again, with a mark on what `load` gave.
fn stores_value_from(context: &mut Context, end: &State, load: &Load) -> bool {
    let (setting, choice) = (context.stepper.setting, Default::default());
    let arena = context.stepper.solver.arena();
    let mut stepper = Stepper::new(setting, Solver::new(arena, &choice, setting.budget));
    stepper.following = Some(Following::default());
    let (mut state, mut mark) = (context.start.clone(), None);
    let mut records = end.trail.records().peekable();
    context.work += end.instructions - state.instructions;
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
        if state.instructions + 1 == end.instructions && records.peek().is_none() {
            let stored = Plan::new(arena, state.stack.last().copied());
            return mark.is_some_and(|mark| stored.variables.contains(&mark));
        }
        if stepper.take_due(&mut state, &mut records).is_err()
            || state.instructions >= end.instructions
            || stepper.step(&mut state).is_err()
        {
            return false;
        }
    }
}

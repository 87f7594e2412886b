//! One step, shown to every analysis.
//!
//! A fork runs its instruction again, so notes change only once the instruction is done.

use whatif_primitives::{Binding, Primitive};
use whatif_vm::{Instr, Module, Origin};

use super::code::binding;
use super::hunt::{Goal, Hunt, Walker};
use crate::expr::Value;
use crate::machine::{Halt, State};

/// What an instruction was about to do.
pub(super) struct Executed {
    pub pc: u32,
    pub instr: Instr,
    /// The operand on top, or zero.
    pub top: Value,
    pub call: Option<PrimitiveCall>,
    /// How many frames there were.
    pub depth: usize,
}

pub(super) struct PrimitiveCall {
    pub binding: Binding,
    pub function: u32,
    pub arguments: Vec<Value>,
}

impl Executed {
    fn next(module: &Module, state: &State) -> Self {
        let instr = module.instr(state.pc).unwrap_or(Instr::Nop);
        let top = state.stack.last().copied().unwrap_or(Value::ZERO);
        let callee = || match instr {
            Instr::Call(function) => Some((function, 0)),
            Instr::CallIndirect { table, .. } => {
                let entry = state.tables.get(table as usize)?.entries.get(top.bits()? as usize)?;
                Some(((entry.bits()? as u32).checked_sub(1)?, 1))
            }
            _ => None,
        };
        let call = callee().and_then(|(function, above)| {
            let binding = binding(module, function)?;
            let end = state.stack.len() - above;
            let start = end.checked_sub(module.functions()[function as usize].params.into())?;
            Some(PrimitiveCall { binding, function, arguments: state.stack[start..end].to_vec() })
        });
        Self { pc: state.pc, instr, top, call, depth: state.frames.len() }
    }

    pub fn primitive(&self) -> Option<Primitive> {
        self.call.as_ref().map(|call| call.binding.primitive)
    }

    pub fn is_conditional(&self) -> bool {
        matches!(self.instr, Instr::If { .. } | Instr::BrIf(_) | Instr::BrTable { .. })
    }

    /// Whether it went back to the start of a loop, given the state after it.
    pub fn has_looped(&self, state: &State) -> bool {
        state.frames.len() == self.depth && state.pc <= self.pc
    }
}

pub(super) fn is_in_handler(state: &State) -> bool {
    state.frames.iter().any(|frame| frame.origin == Origin::Interrupt)
}

impl Hunt<'_> {
    pub(super) fn step(&mut self, walker: &mut Walker) -> Result<(), Halt> {
        let executed = Executed::next(self.stepper.setting.module, &walker.state);
        let watches_sharing = self.most_interrupts > 0;
        let access = watches_sharing.then(|| self.access(walker, &executed));
        let outcome = self.stepper.step(&mut walker.state);
        for fork in self.stepper.forks.drain(..) {
            self.offspring.push(Walker { state: fork.state, notes: walker.notes.clone() });
        }
        if let Some(access) = access.as_ref().filter(|access| access.is_in_handler) {
            self.footprint.add(&access.reads, &access.writes);
        }
        outcome?;

        self.has_subscriptions |= executed.primitive() == Some(Primitive::SubscribeInterrupt);
        match &mut self.goal {
            Goal::Faults(faults) => {
                faults.branches.note(&executed, &walker.state);
                faults.watch_readings(self.program, &mut self.stepper, walker, &executed);
                if let Some(access) = &access {
                    self.watch_for_races(walker, &executed, access);
                }
            }
            Goal::Target(target) => {
                if let Some(call) = executed.call.as_ref().filter(|_| target.looks_at_pins) {
                    walker.notes.pins.write(&mut self.stepper, &mut walker.state, call);
                }
                self.look(walker, executed.may_change_variables());
            }
            Goal::Paths(_) => {}
        }
        if access.is_some_and(|access| self.opens_window(walker, &executed, &access)) {
            self.fire(walker);
        }
        Ok(())
    }
}

impl Executed {
    fn may_change_variables(&self) -> bool {
        use Instr::*;
        self.call.is_some()
            || matches!(
                self.instr,
                Store { .. } | GlobalSet(_) | MemoryFill | MemoryCopy | MemoryInit(_) | MemoryGrow
            )
    }
}

//! One step, shown to the goal.
//!
//! A fork runs its instruction again, so notes change only once the instruction is done.

use whatif_primitives::{Binding, Primitive, Role};
use whatif_program::Program;
use whatif_vm::{Instr, Origin};

use super::{DirectedSearch, Goal, NotedPath, SymbolicPath};
use crate::expr::Value;
use crate::machine::{Halt, State};

/// What an instruction was about to do.
pub struct Executed {
    pub pc: u32,
    pub instr: Instr,
    /// The operand on top, or zero.
    pub top: Value,
    pub call: Option<PrimitiveCall>,
    /// How many frames there were.
    pub depth: usize,
    /// Whether the innermost frame was entered by an interrupt.
    is_in_handler_itself: bool,
}

pub struct PrimitiveCall {
    pub binding: Binding,
    pub function: u32,
    pub arguments: Vec<Value>,
}

impl Executed {
    fn next(program: &Program, state: &State) -> Self {
        let module = program.module();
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
            let binding = program.binding(function)?;
            let end = state.stack.len() - above;
            let start = end.checked_sub(module.functions()[function as usize].params.into())?;
            Some(PrimitiveCall { binding, function, arguments: state.stack[start..end].to_vec() })
        });
        let is_in_handler_itself =
            state.frames.last().is_some_and(|it| it.origin == Origin::Interrupt);
        Self { pc: state.pc, instr, top, call, depth: state.frames.len(), is_in_handler_itself }
    }

    pub fn primitive(&self) -> Option<Primitive> {
        self.call.as_ref().map(|call| call.binding.primitive)
    }

    pub fn is_conditional(&self) -> bool {
        matches!(self.instr, Instr::If { .. } | Instr::BrIf(_) | Instr::BrTable { .. })
    }

    pub fn may_change_variables(&self) -> bool {
        use Instr::*;
        self.call.is_some()
            || matches!(
                self.instr,
                Store { .. } | GlobalSet(_) | MemoryFill | MemoryCopy | MemoryInit(_) | MemoryGrow
            )
    }

    /// Whether it went back to the start of a loop that holds one of `pcs`, given the state after it.
    pub fn repeats_any(&self, state: &State, pcs: &[u32]) -> bool {
        state.frames.len() == self.depth && pcs.iter().any(|pc| (state.pc..=self.pc).contains(pc))
    }
}

impl<G: Goal> DirectedSearch<'_, G> {
    pub(super) fn step(&mut self, noted: &mut NotedPath<G::Notes>) -> Result<(), Halt> {
        let (NotedPath { path, notes }, context) = (&mut *noted, &mut self.context);
        let executed = Executed::next(context.program, &path.state);
        let State { pc, instructions, loops, .. } = path.state;
        if context.stepper.setting.depth.ends_before(pc, instructions, loops) {
            return Err(Halt::Bound);
        }
        self.goal.before_step(context, path, notes, &executed)?;
        let access = (self.most_interrupts > 0)
            .then(|| context.access(path, &executed, self.goal.looks_at_pins()));
        let outcome = context.stepper.step(&mut path.state);
        for fork in context.stepper.forks.drain(..) {
            let path = SymbolicPath { state: fork.state, interrupts: path.interrupts.clone() };
            self.forks.push(NotedPath { path, notes: notes.clone() });
        }
        if let Some(access) = access.as_ref().filter(|access| access.is_in_handler) {
            context.footprint.add(&access.reads, &access.writes);
            if path.state.is_in_handler() {
                context.footprint.measure_stack(path, context.program.module());
            }
        }
        outcome?;
        self.handlers.takes_messages |= executed.primitive() == Some(Primitive::MqttSubscribe);
        self.goal.on_step(context, path, notes, &executed, access.as_ref());
        // What a handler does to the subscriptions may depend on those that it finds.
        let controls_interrupts =
            executed.primitive().is_some_and(|it| it.spec().role == Role::ControlsInterrupts);
        let has_left_handler =
            executed.is_in_handler_itself && path.state.frames.len() < executed.depth;
        self.handlers.has_left_interrupts_off |=
            has_left_handler && path.state.world.interrupts_masked;
        if controls_interrupts
            || has_left_handler
            || access.is_some_and(|access| context.opens_window(path, &access))
        {
            self.fire(noted);
        }
        Ok(())
    }
}

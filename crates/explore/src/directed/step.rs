//! One step, shown to the goal.
//!
//! A fork runs its instruction again, so notes change only once the instruction is done.

use whatif_primitives::{Primitive, Role};
use whatif_program::Program;
use whatif_vm::{Instr, Origin};

use super::{Context, DirectedSearch, Goal, NotedPath, SymbolicPath};
use crate::expr::Value;
use crate::machine::{Frame, Halt, State, SymbolicCall};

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
    pub is_in_handler_itself: bool,
}

pub type PrimitiveCall = SymbolicCall;

impl Executed {
    #[inline(always)]
    pub(crate) fn next(context: &Context, state: &State) -> Self {
        let (program, instr) = (context.program, context.code[state.pc as usize]);
        let top = if let [.., top] = state.stack[..] { top } else { Value::ZERO };
        let is_call = matches!(instr, Instr::Call(_) | Instr::CallIndirect { .. });
        let call = if is_call { Self::primitive_call(program, state, instr, top) } else { None };
        let is_in_handler_itself =
            matches!(state.frames[..], [.., Frame { origin: Origin::Interrupt, .. }]);
        Self { pc: state.pc, instr, top, call, depth: state.frames.len(), is_in_handler_itself }
    }

    fn primitive_call(
        program: &Program,
        state: &State,
        instr: Instr,
        top: Value,
    ) -> Option<PrimitiveCall> {
        let module = program.module();
        let callee = || match instr {
            Instr::Call(function) => Some((function, 0)),
            Instr::CallIndirect { table, .. } => {
                let entry = state.tables.get(table as usize)?.entries.get(top.bits()? as usize)?;
                Some(((entry.bits()? as u32).checked_sub(1)?, 1))
            }
            _ => None,
        };
        callee().and_then(|(function, above)| {
            let binding = program.binding(function)?;
            let end = state.stack.len() - above;
            let start = end.checked_sub(module.functions()[function as usize].params.into())?;
            Some(PrimitiveCall { binding, function, arguments: state.stack[start..end].to_vec() })
        })
    }

    #[inline]
    pub fn primitive(&self) -> Option<Primitive> {
        self.call.as_ref().map(|call| call.binding.primitive)
    }

    #[inline]
    pub fn is_conditional(&self) -> bool {
        matches!(self.instr, Instr::If { .. } | Instr::BrIf(_) | Instr::BrTable { .. })
    }

    #[inline]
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
        let executed = Executed::next(context, &path.state);
        let State { pc, instructions, loops, .. } = path.state;
        if context.stepper.setting.depth.ends_before(pc, instructions, loops) {
            return Err(Halt::Bound);
        }
        self.goal.before_step(context, path, notes, &executed)?;
        let access = (self.most_interrupts > 0)
            .then(|| context.access(path, &executed, self.goal.looks_at_pins()));
        let outcome = context.stepper.step_decoded(&mut path.state, executed.instr);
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

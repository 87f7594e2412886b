//! Calls of primitives, and interrupts. An output matters only if the program can notice it.

use std::ops::Range;
use std::sync::Arc;

use whatif_primitives::{Abort, Binding, Call, Cause, Event, Record, Refusal, Role, World};
use whatif_vm::numeric::Binary;
use whatif_vm::{Origin, PAGE_SIZE, Trap};

use super::step::valid;
use super::{Arrival, ArrivalKind, Frame, Halt, State, Stepper};
use crate::expr::{Value, is_wide};

/// A call whose arguments may depend on input.
pub struct SymbolicCall {
    pub binding: Binding,
    pub function: u32,
    pub arguments: Vec<Value>,
}

impl SymbolicCall {
    pub(super) fn concrete<'a>(&self, state: &'a State, arguments: &'a [u64]) -> Call<'a> {
        Call {
            primitive: self.binding.primitive,
            shape: self.binding.shape,
            function: self.function,
            arguments,
            memory: &state.memory,
        }
    }
}

impl Stepper<'_> {
    /// Returns the call's result, or zero.
    #[inline(never)]
    pub(super) fn primitive(
        &mut self,
        state: &mut State,
        function: u32,
        link: u32,
        slots: Range<usize>,
    ) -> Result<Value, Halt> {
        let binding @ Binding { primitive, shape } = valid(Binding::from_link(link))?;
        let mut is_inside = Value::Bits(1);
        for at in shape.spans() {
            let size = self.memory_size(state);
            let fits =
                self.fits(state.stack[slots.start + at], state.stack[slots.start + at + 1], size);
            is_inside = self.solver.build.binary(Binary::I32And, is_inside, fits);
        }
        self.guard(state, is_inside, Trap::MemoryOutOfBounds)?;

        let (arguments, build) = (&state.stack[slots], &mut self.solver.build);
        let spec = primitive.spec();
        match spec.role {
            Role::Aborts => {
                let words = crate::last_words(self.setting.program, state);
                if let Some(limit) = words.filter(|words| words.starts_with(Abort::LIMIT)) {
                    self.note_gap(state, limit);
                }
                return Err(Trap::Aborted.into());
            }
            Role::Waits { argument, micros_per_unit } => {
                state.clock.wait(build, arguments[usize::from(argument)], micros_per_unit.into())
            }
            Role::ControlsInterrupts if !spec.is_input() => {
                let call = SymbolicCall { binding, function, arguments: arguments.to_vec() };
                self.change_world(state, &call, |world, call, table_length| {
                    world.perform(call, table_length).map(drop)
                })?;
            }
            _ if spec.is_pure => {
                return Ok(build.pure(primitive, arguments, shape.result().is_some_and(is_wide)));
            }
            _ if spec.is_input() => {
                let call = SymbolicCall { binding, function, arguments: arguments.to_vec() };
                return self.read(state, &call);
            }
            _ => {}
        }
        Ok(Value::ZERO)
    }

    /// Subscriptions are kept concretely.
    pub(super) fn change_world(
        &mut self,
        state: &mut State,
        call: &SymbolicCall,
        change: impl FnOnce(&mut World, &Call, usize) -> Result<(), Trap>,
    ) -> Result<(), Halt> {
        let what = format!("an argument of `{}`", call.binding.primitive.name());
        let arguments: Vec<u64> = call
            .arguments
            .iter()
            .map(|&argument| self.fix(state, argument, &what).into())
            .collect();
        let table_size = state.tables.first().map_or(Value::ZERO, |table| table.size);
        let table_length = self.fix(state, table_size, "the table's size") as usize;
        let mut world = World::clone(&state.world);
        change(&mut world, &call.concrete(state, &arguments), table_length)?;
        state.world = Arc::new(world);
        Ok(())
    }

    /// As [`Guest::interrupt`](whatif_primitives::Guest::interrupt). After a refusal the state is
    /// of no further use.
    pub fn interrupt(&mut self, state: &mut State, event: &Event) -> Result<(), Refusal> {
        if state.is_in_handler() {
            return Err(Refusal::Busy);
        }
        let entries = state.tables.first().map(|table| table.entries.clone()).unwrap_or_default();
        let table: Vec<u32> =
            entries.into_iter().map(|entry| self.fix(state, entry, "a table entry")).collect();
        let entry = state.world.entry(self.setting.module, &[], &table, event)?;
        if let Some((address, bytes)) = entry.message {
            let pages = self.fix(state, state.memory.pages, "the memory's size") as usize;
            if address as usize + bytes.len() > pages * PAGE_SIZE {
                return Err(Refusal::NoRoom);
            }
            state.memory.write_bytes(address as usize, &bytes);
        }
        for (function, arguments) in entry.handlers {
            let frame = Frame {
                function,
                base: state.stack.len(),
                return_pc: state.pc,
                origin: Origin::Interrupt,
            };
            state.stack.extend(arguments.into_iter().map(Value::Bits));
            self.enter(state, frame).map_err(|_| Refusal::NoRoom)?;
        }
        let (at, trail) = (state.instructions, &mut state.trail);
        match trail.given.as_mut().filter(|_| trail.arrivals.is_empty()) {
            Some(given) => given.push(Record { at, cause: Cause::Interrupt(event.clone()) }),
            None => trail
                .arrivals
                .push(Arrival { at, kind: ArrivalKind::Interrupt(Arc::new(event.clone())) }),
        }
        Ok(())
    }
}

//! What calls do to sets of values.

use whatif_explore::directed::{FIRST_GLOBAL, global};
use whatif_explore::expr::{Interval, Value};
use whatif_primitives::{Binding, Kind, Primitive, Role, Rule};
use whatif_vm::Instr;
use whatif_vm::numeric::Type;

use super::run::{Machine, NoProof, Run};
use super::text::is_text_function;
use super::values::Values;

const DEEPEST_CALL: usize = 32;

impl Run<'_, '_, '_> {
    pub fn call(&mut self, machine: &mut Machine, function: u32) -> Result<bool, NoProof> {
        let (program, pc) = (self.program, machine.pc());
        let callee = program.module().functions().get(function as usize).ok_or(NoProof)?;
        let base = machine.stack.len().checked_sub(callee.params.into()).ok_or(NoProof)?;
        if program.module().instr(pc + 1) == Some(Instr::Unreachable) {
            return self.fail(machine);
        }
        let name = program.function_name(function);
        let skipped = program.function_at(callee.entry);
        let skipped = skipped.filter(|it| self.skips_text && is_text_function(program, it));
        let result = match program.binding(function) {
            Some(binding) if binding.primitive.spec().role == Role::Aborts => {
                return self.fail(machine);
            }
            Some(binding) => {
                let arguments: Vec<_> = machine.stack[base..].iter().map(|it| it.values).collect();
                self.primitive(machine, binding, &arguments)?
            }
            // The core's ports are always ready, and those of real boards come and go.
            None if name.ends_with("Serial::operator bool") => Values::ANY,
            None if let Some(function) = skipped => {
                self.skip_text_function(machine, function, base)?;
                Values::ANY
            }
            None if machine.place.len() >= DEEPEST_CALL => return Err(NoProof),
            None => {
                machine.stack.resize(base + usize::from(callee.locals), Values::bits(0).into());
                machine.bases.push(base);
                machine.place.push(callee.entry);
                return Ok(true);
            }
        };
        machine.stack.truncate(base);
        machine.stack.resize(base + usize::from(callee.results), result.into());
        machine.go_to(pc + 1);
        Ok(true)
    }

    pub fn call_indirect(
        &mut self,
        machine: &mut Machine,
        signature: u32,
        table: u32,
    ) -> Result<bool, NoProof> {
        let (index, module) = (machine.pop()?.values, self.program.module());
        if let Some(index) = index.known() {
            let entries = &self.start.state.tables.get(table as usize).ok_or(NoProof)?.entries;
            let reference = entries.get(index as usize).and_then(|entry| entry.bits());
            let function = reference.and_then(|it| (it as u32).checked_sub(1)).filter(|&it| {
                module.functions().get(it as usize).is_some_and(|it| it.signature == signature)
            });
            return self.call(machine, function.ok_or(NoProof)?);
        }
        // A function that is not known may change anything, but it cannot leave its caller's loop.
        let shape = module.signatures().get(signature as usize).ok_or(NoProof)?;
        self.forget(machine, [0, FIRST_GLOBAL - 1]);
        for index in 0..self.start.state.globals.len() as u32 {
            if Some(index) != self.stack_pointer && !self.program.is_constant_global(index) {
                self.forget(machine, global(index));
            }
        }
        self.effects.pins.insert(None, Values::ANY);
        (self.effects.may_allow_interrupts, self.effects.reads_input) = (true, true);
        let base = machine.stack.len().checked_sub(shape.params.into()).ok_or(NoProof)?;
        machine.stack.truncate(base);
        machine.stack.resize(base + usize::from(shape.results), Values::ANY.into());
        machine.go_to(machine.pc() + 1);
        Ok(true)
    }

    /// An input can be anything that the board allows, whatever domains and mocks the user has set.
    fn primitive(
        &mut self,
        machine: &mut Machine,
        Binding { primitive, shape }: Binding,
        arguments: &[Values],
    ) -> Result<Values, NoProof> {
        let spec = primitive.spec();
        self.effects.calls_primitive |= !spec.is_pure;
        self.effects.reads_input |= spec.is_input();
        match (spec.role, arguments) {
            _ if primitive == Primitive::UnsubscribeInterrupt => {}
            (_, [allows]) if primitive == Primitive::AllowInterrupts => {
                self.effects.may_allow_interrupts |= allows.known() != Some(0);
            }
            (Role::ControlsInterrupts, _) => return Err(NoProof),
            (Role::DrivesPin, &[pin, value, ..]) => {
                // With more arguments, the first is a channel.
                let pin = pin.known().filter(|_| arguments.len() == 2).map(|pin| pin as u8);
                let value =
                    if primitive == Primitive::PinSilence { Values::bits(0) } else { value };
                let earlier = self.effects.pins.entry(pin).or_insert(value);
                *earlier = earlier.join(value);
            }
            _ => {}
        }
        if let Some(at) = shape.buffer() {
            self.scatter(machine, arguments[at], 0, arguments[at + 1])?;
        }
        let between = |low, high| Values::within(Interval { low, high }, false);
        let last = arguments.last().map_or(Interval::all(false), |last| last.range(false));
        let exact: Option<Vec<Value>> = arguments.iter().map(|it| it.exact).collect();
        Ok(match spec.kind {
            _ if spec.is_pure => exact.map_or(Values::ANY, |exact| {
                let is_wide = matches!(shape.result(), Some(Type::I64 | Type::F64));
                let build = self.start.build();
                Values::exactly(build.arena, build.pure(primitive, &exact, is_wide))
            }),
            Kind::Input { rule: Rule::Between(low, high), .. } => between(low.into(), high.into()),
            Kind::Input { rule: Rule::BitsInLast, .. } => {
                between(0, (1 << last.high.clamp(1, 31)) - 1)
            }
            Kind::Input { rule: Rule::FromLast(most), .. } => {
                between(last.low.min(most.into()), most.into())
            }
            Kind::Input { rule: Rule::Passed, .. } => {
                between(arguments[2].range(false).low, arguments[3].range(false).high)
            }
            Kind::Input { rule: Rule::UpToLast, .. } => between(0, last.high.max(0)),
            Kind::Input { rule: Rule::BelowLast, .. } => {
                let least = if let [least, _] = arguments { *least } else { Values::bits(0) };
                let least = least.range(false);
                between(least.low, least.high.max(last.high - 1))
            }
            _ => Values::ANY,
        })
    }
}

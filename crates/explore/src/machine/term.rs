//! A user's condition, on a state that may depend on input.

use whatif_program::Term;
use whatif_vm::numeric::Binary;

use super::{State, Stepper};
use crate::expr::{Value, is_wide};
use crate::solve::Side;

const TRUE: Value = Value::Bits(1);

/// What a term needs beyond the state, and what it has looked at.
pub struct Surroundings<'a> {
    /// The value on each output pin that has one.
    pub pins: &'a [(u8, Value)],
    /// The first and last address of each load.
    pub loads: Vec<[i64; 2]>,
    pub globals: Vec<u32>,
}

/// A term's value, and the condition under which it has one.
type Partial = (Value, Value);

impl Stepper<'_> {
    /// Nonzero where the term has a value and holds. It neither forks nor changes the state.
    pub fn condition(&mut self, state: &State, term: &Term, around: &mut Surroundings) -> Value {
        let (holds, is_defined) = self.term(state, term, around);
        self.solver.build.select(is_defined, holds, Value::ZERO)
    }

    fn term(&mut self, state: &State, term: &Term, around: &mut Surroundings) -> Partial {
        let slot = |index: Option<usize>| match index.and_then(|index| state.stack.get(index)) {
            Some(&value) => (value, TRUE),
            None => (Value::ZERO, Value::ZERO),
        };
        let frame = state.frames.last();
        let parts: Vec<Partial> =
            term.operands().map(|operand| self.term(state, operand, around)).collect();
        let build = &mut self.solver.build;
        match (term, &parts[..]) {
            (&Term::Const(bits), _) => (Value::Bits(bits), TRUE),
            (&Term::Local(index), _) => slot(frame.map(|frame| frame.base + index as usize)),
            (&Term::Operand(index), _) => slot(frame.and_then(|frame| {
                let locals = self.setting.module.functions().get(frame.function as usize)?.locals;
                Some(frame.base + usize::from(locals) + index as usize)
            })),
            (&Term::Global(index), _) => {
                around.globals.push(index);
                state.globals.get(index as usize).map_or(slot(None), |&value| (value, TRUE))
            }
            (&Term::Load { bytes, .. }, &[address]) => {
                self.peek_memory(state, address, usize::from(bytes).min(8), around)
            }
            (Term::Pin(_), &[(pin, is_defined)]) => {
                let value = around.pins.iter().fold(Value::ZERO, |other, &(number, value)| {
                    let is_it = build.binary(Binary::I32Eq, pin, u32::from(number).into());
                    build.select(is_it, value, other)
                });
                (value, is_defined)
            }
            (&Term::Unary(operation, _), &[(operand, is_defined)]) => {
                (build.unary(operation, operand), is_defined)
            }
            (&Term::Binary(operation, ..), &[(left, has_left), (right, has_right)]) => {
                let mut is_defined = build.select(has_left, has_right, Value::ZERO);
                if operation.apply(1, 0).is_err() {
                    let is_wide = is_wide(operation.operand_type());
                    let differs = if is_wide { Binary::I64Ne } else { Binary::I32Ne };
                    let is_nonzero = build.binary(differs, right, Value::ZERO);
                    is_defined = build.select(is_nonzero, is_defined, Value::ZERO);
                }
                (build.binary(operation, left, right), is_defined)
            }
            (Term::And(..), &[left, right]) => self.either(left, right, (Value::ZERO, TRUE)),
            (Term::Or(..), &[left, right]) => self.either(left, (TRUE, TRUE), right),
            (Term::Select(..), &[condition, yes, no]) => self.either(condition, yes, no),
            _ => slot(None),
        }
    }

    fn either(&mut self, (holds, is_defined): Partial, yes: Partial, no: Partial) -> Partial {
        let build = &mut self.solver.build;
        let has_chosen = build.select(holds, yes.1, no.1);
        (build.select(holds, yes.0, no.0), build.select(is_defined, has_chosen, Value::ZERO))
    }

    fn peek_memory(
        &mut self,
        state: &State,
        (address, has_address): Partial,
        length: usize,
        around: &mut Surroundings,
    ) -> Partial {
        let size = self.memory_size(state);
        let fits = self.fits(address, Value::Bits(length as u64), size);
        let is_defined = self.solver.build.select(has_address, fits, Value::ZERO);
        let Side::Possible(assumption) = self.solver.side(&state.trail.known, is_defined, true)
        else {
            return (Value::ZERO, is_defined);
        };
        let places = match address {
            Value::Bits(at) => vec![at as u32],
            Value::Expr(_) => {
                let mut inside = state.clone();
                inside.trail.known.assume(assumption);
                self.places(&mut inside, address, self.most(size).saturating_sub(length as u64))
            }
        };
        around
            .loads
            .extend(places.iter().map(|&at| [at.into(), i64::from(at) + length as i64 - 1]));
        let load = |at: u32| (at, state.memory.load(&mut self.solver.build, at as usize, length));
        let entries: Vec<_> = places.into_iter().map(load).collect();
        (self.choose(address, &entries), is_defined)
    }
}

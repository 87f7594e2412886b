//! Makes expressions, in their simplest form that is quick to find.

use rustc_hash::FxHashMap;
use whatif_primitives::Primitive;
use whatif_vm::numeric::{Binary, Unary};

use super::float_bounds::{self, FloatBounds};
use super::interval::{of_choice, transfer};
use super::{Arena, Interval, Node, Op, Support, Value, effort, is_wide};
use crate::Set;

/// One thread's way into the arena.
pub struct Builder<'a> {
    pub arena: &'a Arena,
    /// Spares the arena's lock for what this thread has made before.
    made: FxHashMap<Op, Value>,
}

impl<'a> Builder<'a> {
    pub fn new(arena: &'a Arena) -> Self {
        Self { arena, made: FxHashMap::default() }
    }

    pub(super) fn make(&mut self, op: Op, is_wide: bool) -> Value {
        if let Some(&value) = self.made.get(&op) {
            return value;
        }
        let arena = self.arena;
        let bounds =
            float_bounds::of_integer(arena, &op).or_else(|| of_choice(arena, &op)).unwrap_or_else(
                || transfer(&op, is_wide, |index, wide| arena.bounds(op.operands()[index], wide)),
            );
        let own =
            if let Op::Variable { index, .. } = op { Some(Support::One(index)) } else { None };
        let inherited = op.operands().iter().filter_map(|&operand| match operand {
            Value::Expr(id) => Some(arena.node(id).support),
            Value::Bits(_) => None,
        });
        let value = match (
            bounds.bits(is_wide),
            inherited.reduce(|a, b| if a == b { a } else { Support::Many }).or(own),
        ) {
            (Some(bits), _) => Value::Bits(bits),
            (None, Some(support)) => {
                let as_float = FloatBounds::of(arena, &op, is_wide);
                let depth = op
                    .operands()
                    .iter()
                    .map(|&it| arena.depth(it).saturating_add(1))
                    .max()
                    .unwrap_or(0);
                Value::Expr(arena.intern(Node {
                    op: op.clone(),
                    is_wide,
                    bounds,
                    as_float,
                    support,
                    depth,
                }))
            }
            (None, None) => Value::Bits(op.apply(std::array::from_fn(|at| {
                op.operands().get(at).and_then(|operand| operand.bits()).unwrap_or(0)
            }))),
        };
        if value.bits().is_none() {
            self.made.insert(op, value);
        }
        value
    }

    pub fn variable(&mut self, index: u32, domain: Interval, is_wide: bool) -> Value {
        self.make(Op::Variable { index, domain, is_wide }, is_wide)
    }

    pub fn unary(&mut self, operation: Unary, operand: Value) -> Value {
        use Unary::*;
        if let Value::Bits(bits) = operand {
            return Value::Bits(operation.apply(bits).unwrap_or(0));
        }
        let fits = |bits: u32| {
            let bounds = self.arena.bounds(operand, false);
            bounds.low >= -(1 << (bits - 1)) && bounds.high < 1 << (bits - 1)
        };
        match (operation, self.arena.op(operand)) {
            (
                I64ExtendI32U | I32ReinterpretF32 | I64ReinterpretF64 | F32ReinterpretI32
                | F64ReinterpretI64,
                _,
            ) => operand,
            (I32WrapI64, _) if !self.arena.is_wide(operand) => operand,
            (I32WrapI64, Some(&Op::Unary(I64ExtendI32S, inner))) => inner,
            (I32Eqz, Some(&Op::Unary(I32Eqz, inner))) if self.is_flag(inner) => inner,
            (I32Extend8S, _) if fits(8) => operand,
            (I32Extend16S, _) if fits(16) => operand,
            (I32Extend8S, Some(&Op::Binary(Binary::I32And, [inner, Value::Bits(0xff)])))
            | (I32Extend16S, Some(&Op::Binary(Binary::I32And, [inner, Value::Bits(0xffff)]))) => {
                self.unary(operation, inner)
            }
            _ => self.make(Op::Unary(operation, operand), is_wide(operation.result_type())),
        }
    }

    pub fn is_flag(&self, value: Value) -> bool {
        let bounds = self.arena.bounds(value, true);
        bounds.low >= 0 && bounds.high <= 1
    }

    pub fn binary(&mut self, operation: Binary, left: Value, right: Value) -> Value {
        use Binary::*;
        use Value::Bits;
        let wide = is_wide(operation.operand_type());
        match (operation, left, right) {
            (_, Bits(left), Bits(right)) => return Bits(operation.apply(left, right).unwrap_or(0)),
            (I32Add | I32Mul | I32And | I32Or | I32Xor | I32Eq | I32Ne, Bits(_), _)
            | (I64Add | I64Mul | I64And | I64Or | I64Xor | I64Eq | I64Ne, Bits(_), _) => {
                return self.binary(operation, right, left);
            }
            (I32Add | I32Or | I32Xor | I32Shl | I32ShrS | I32ShrU, _, Bits(0))
            | (I64Add | I64Or | I64Xor | I64Shl | I64ShrS | I64ShrU, _, Bits(0))
            | (I32Mul | I64Mul, _, Bits(1)) => return left,
            (I32Sub, _, Bits(bits)) => {
                return self.binary(I32Add, left, (bits as u32).wrapping_neg().into());
            }
            (I64Sub, _, Bits(bits)) => return self.binary(I64Add, left, Bits(bits.wrapping_neg())),
            (I32Add | I64Add, _, Bits(_)) => {
                if let Some(&Op::Binary(inner, [base, offset @ Bits(_)])) = self.arena.op(left)
                    && inner == operation
                {
                    let total = self.binary(operation, offset, right);
                    return self.binary(operation, base, total);
                }
            }
            (I32And | I64And, _, Bits(mask)) => {
                let is_low_ones = mask & mask.wrapping_add(1) == 0;
                if is_low_ones && self.arena.bounds(left, wide).unsigned(wide)[1] <= mask.into() {
                    return left;
                }
            }
            (I32Ne, _, Bits(0)) | (I32Eq, _, Bits(1)) if self.is_flag(left) => return left,
            (I32Eq, _, Bits(0)) => return self.not(left),
            (I32Xor, _, Bits(1)) if self.is_flag(left) => return self.not(left),
            (I32Sub | I32Xor | I32Ne | I32LtS | I32LtU | I32GtS | I32GtU | I64Sub, ..)
                if left == right =>
            {
                return Value::ZERO;
            }
            (I32Eq | I32LeS | I32LeU | I32GeS | I32GeU, ..) if left == right => return Bits(1),
            _ => {}
        }
        self.make(Op::Binary(operation, [left, right]), is_wide(operation.result_type()))
    }

    pub fn not(&mut self, condition: Value) -> Value {
        self.unary(Unary::I32Eqz, condition)
    }

    /// 1 if a value is nonzero, and otherwise 0.
    pub fn flag(&mut self, value: Value) -> Value {
        self.binary(Binary::I32Ne, value, Value::ZERO)
    }

    /// 1 if a value, read as a signed number of its width, is in a set.
    pub fn is_among(&mut self, value: Value, is_wide: bool, set: &Set) -> Value {
        use Binary::*;
        let [equal, at_least, at_most] =
            if is_wide { [I64Eq, I64GeS, I64LeS] } else { [I32Eq, I32GeS, I32LeS] };
        effort::spend(4 * effort::OF_PLANNING * set.intervals().len());
        let number = |end: i64| Value::Bits(if is_wide { end as u64 } else { (end as u32).into() });
        set.intervals().iter().fold(Value::ZERO, |earlier, &[low, high]| {
            let is_within = if low == high {
                self.binary(equal, value, number(low))
            } else {
                let ends = [(at_least, low), (at_most, high)];
                let [above, below] =
                    ends.map(|(relation, end)| self.binary(relation, value, number(end)));
                self.binary(I32And, above, below)
            };
            self.binary(I32Or, earlier, is_within)
        })
    }

    pub fn select(&mut self, condition: Value, yes: Value, no: Value) -> Value {
        match self.arena.bounds(condition, false).truth() {
            Some(holds) => {
                if holds {
                    yes
                } else {
                    no
                }
            }
            None if yes == no => yes,
            None => self.make(
                Op::Select([condition, yes, no]),
                self.arena.is_wide(yes) || self.arena.is_wide(no),
            ),
        }
    }

    /// The value at `address` among `entries`, which are sorted and hold every address possible.
    pub fn lookup(&mut self, address: Value, entries: &[(u32, Value)]) -> Value {
        let known: Vec<(u32, u64)> =
            entries.iter().filter_map(|&(at, value)| Some((at, value.bits()?))).collect();
        let is_wide = known.iter().any(|&(_, bits)| bits > u32::MAX.into());
        let table =
            (!known.is_empty()).then(|| self.make(Op::Lookup(address, known.into()), is_wide));
        self.choices(address, table, entries.iter().filter(|(_, value)| value.bits().is_none()))
    }

    /// The same as a chain of choices, which ends in `otherwise`, or else in the first entry.
    pub(crate) fn choices<'e>(
        &mut self,
        address: Value,
        otherwise: Option<Value>,
        entries: impl Iterator<Item = &'e (u32, Value)>,
    ) -> Value {
        let chain = entries.fold(otherwise, |rest, &(at, value)| {
            Some(rest.map_or(value, |rest| {
                let is_here = self.binary(Binary::I32Eq, address, at.into());
                self.select(is_here, value, rest)
            }))
        });
        chain.unwrap_or(Value::ZERO)
    }

    pub fn pure(&mut self, primitive: Primitive, arguments: &[Value], is_wide: bool) -> Value {
        let arguments: [Value; 3] =
            std::array::from_fn(|at| arguments.get(at).copied().unwrap_or(Value::ZERO));
        match arguments.map(Value::bits) {
            [Some(a), Some(b), Some(c)] => Value::Bits(primitive.compute(&[a, b, c]).unwrap_or(0)),
            _ => self.make(Op::Pure(primitive, arguments), is_wide),
        }
    }
}

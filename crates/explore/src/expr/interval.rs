//! Bounds on the result of an operation, from bounds on its operands.

use whatif_primitives::{Primitive, number_lengths};
use whatif_vm::numeric::{Binary, Unary};

use super::{Arena, Op, Value, is_wide};

/// Signed and inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub low: i64,
    pub high: i64,
}

const EITHER: Interval = Interval { low: 0, high: 1 };

impl Interval {
    pub fn point(value: i64) -> Self {
        Self { low: value, high: value }
    }

    pub fn all(wide: bool) -> Self {
        if wide {
            Self { low: i64::MIN, high: i64::MAX }
        } else {
            Self { low: i32::MIN.into(), high: i32::MAX.into() }
        }
    }

    pub fn of_bits(bits: u64, wide: bool) -> Self {
        Self::point(if wide { bits as i64 } else { (bits as i32).into() })
    }

    /// The bits, if there is only one value.
    pub fn bits(self, wide: bool) -> Option<u64> {
        (self.low == self.high).then_some(if wide {
            self.low as u64
        } else {
            (self.low as u32).into()
        })
    }

    /// The bounds of a value of one width, when an operation reads it at another.
    pub fn read_as(self, is_wide: bool, wide: bool) -> Self {
        if wide && !is_wide { Self::wrapping(self.unsigned(false), true) } else { self }
    }

    /// Whether a condition with these bounds holds, if that is settled.
    pub fn truth(self) -> Option<bool> {
        if self.low > 0 || self.high < 0 {
            Some(true)
        } else {
            (self.low == self.high).then_some(false)
        }
    }

    pub fn signed(self) -> [i128; 2] {
        [self.low.into(), self.high.into()]
    }

    pub fn unsigned(self, wide: bool) -> [i128; 2] {
        let modulus = modulus(wide);
        match self.signed() {
            [low, high] if low >= 0 => [low, high],
            [low, high] if high < 0 => [low + modulus, high + modulus],
            _ => [0, modulus - 1],
        }
    }

    /// Exact results, as the machine would wrap them.
    fn wrapping([low, high]: [i128; 2], wide: bool) -> Self {
        let start = Self::of_bits(low as u64, wide).low;
        match high.checked_sub(low).and_then(|length| length.checked_add(start.into())) {
            Some(end) if end <= Self::all(wide).high.into() => {
                Self { low: start, high: end as i64 }
            }
            _ => Self::all(wide),
        }
    }

    fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }
}

fn modulus(wide: bool) -> i128 {
    if wide { 1 << 64 } else { 1 << 32 }
}

/// Bounds on `op`, whose result has 64 bits if `wide`. `operand` gives an operand's at a width.
pub fn transfer(op: &Op, wide: bool, operand: impl Fn(usize, bool) -> Interval) -> Interval {
    match op {
        Op::Variable { domain, .. } => *domain,
        Op::Unary(operation, _) => {
            let from_wide = is_wide(operation.operand_type());
            let a = operand(0, from_wide);
            match a.bits(from_wide) {
                Some(a) => Interval::of_bits(op.apply([a, 0, 0]), wide),
                None => unary(*operation, a, wide),
            }
        }
        Op::Binary(operation, _) => {
            let from_wide = is_wide(operation.operand_type());
            let (a, b) = (operand(0, from_wide), operand(1, from_wide));
            match (a.bits(from_wide), b.bits(from_wide)) {
                (Some(a), Some(b)) => Interval::of_bits(op.apply([a, b, 0]), wide),
                _ => binary(*operation, a, b, from_wide).unwrap_or(Interval::all(wide)),
            }
        }
        Op::Select(_) => match operand(0, false).truth() {
            Some(holds) => operand(if holds { 1 } else { 2 }, wide),
            None => operand(1, wide).hull(operand(2, wide)),
        },
        Op::Lookup(_, entries) => {
            let [low, high] = operand(0, false).unsigned(false);
            let from = &entries[entries.partition_point(|entry| i128::from(entry.0) < low)..];
            let reached = from.iter().take_while(|entry| i128::from(entry.0) <= high);
            reached
                .map(|entry| Interval::of_bits(entry.1, wide))
                .reduce(Interval::hull)
                .unwrap_or(Interval::point(0))
        }
        // Text made of a number decides where the text after it goes, so its length matters.
        Op::Pure(primitive @ (Primitive::NumberLength | Primitive::NumberChar), _) => {
            let (number, Some(format)) = (operand(0, true), operand(1, false).bits(false)) else {
                return Interval::all(false);
            };
            let [least, most] =
                number_lengths(format as u32, number.low, number.high).map(|length| length as i64);
            if *primitive == Primitive::NumberLength {
                return Interval { low: least, high: most };
            }
            let [first, last] = operand(2, false).unsigned(false);
            Interval {
                low: if last < least.into() { b' '.into() } else { 0 },
                high: if first < most.into() { b'z'.into() } else { 0 },
            }
        }
        Op::Pure(..) => Interval::all(wide),
    }
}

/// Bounds on a choice between 32-bit values that its condition compares, as in `min` and `constrain`.
pub(super) fn of_choice(arena: &Arena, op: &Op) -> Option<Interval> {
    use Binary::*;
    let &Op::Select([condition, yes, no]) = op else { return None };
    let &Op::Binary(relation, [left, right]) = arena.op(condition)? else { return None };
    // On either side of the choice, one operand is at most the other.
    let ([lesser, greater], is_signed) = match relation {
        I32LtS | I32LeS => ([left, right], true),
        I32GtS | I32GeS => ([right, left], true),
        I32LtU | I32LeU => ([left, right], false),
        I32GtU | I32GeU => ([right, left], false),
        _ => return None,
    };
    let side = |value: Value, lesser: Value, greater: Value| {
        let [own, least, most] = [value, lesser, greater].map(|it| arena.bounds(it, false));
        let is_ordered = is_signed || most.low >= 0;
        let floor = if is_signed { least.low } else { least.low.max(0) };
        Interval {
            low: if is_ordered
                && (value == greater && (is_signed || least.low >= 0) || value == lesser)
            {
                own.low.max(floor)
            } else {
                own.low
            },
            high: if is_ordered && value == lesser { own.high.min(most.high) } else { own.high },
        }
    };
    let is_narrow = !arena.is_wide(yes) && !arena.is_wide(no);
    let bounds = side(yes, lesser, greater).hull(side(no, greater, lesser));
    (is_narrow && bounds.low <= bounds.high).then_some(bounds)
}

fn unary(operation: Unary, a: Interval, wide: bool) -> Interval {
    use Unary::*;
    let extended = |bits: u32| {
        let half = 1_i128 << (bits - 1);
        let [low, high] = a.signed();
        let start = (low + half).rem_euclid(2 * half) - half;
        Interval::wrapping(
            if start + high - low < half { [start, start + high - low] } else { [-half, half - 1] },
            wide,
        )
    };
    match operation {
        I32Eqz | I64Eqz => verdict(a.truth().map(|holds| !holds)),
        I32Clz | I32Ctz | I32Popcnt => Interval { low: 0, high: 32 },
        I64Clz | I64Ctz | I64Popcnt => Interval { low: 0, high: 64 },
        I32Extend8S | I64Extend8S => extended(8),
        I32Extend16S | I64Extend16S => extended(16),
        I64Extend32S | I64ExtendI32S | I32WrapI64 => extended(32),
        _ => Interval::all(wide),
    }
}

fn verdict(holds: Option<bool>) -> Interval {
    holds.map_or(EITHER, |holds| Interval::point(holds.into()))
}

fn binary(operation: Binary, a: Interval, b: Interval, wide: bool) -> Option<Interval> {
    use Binary::*;
    let (signed, unsigned) = ((a.signed(), b.signed()), (a.unsigned(wide), b.unsigned(wide)));
    let (([a_low, a_high], [b_low, b_high]), ([ua_low, ua_high], [ub_low, ub_high])) =
        (signed, unsigned);
    let below = |(a, b): ([i128; 2], [i128; 2])| {
        if a[1] < b[0] { Some(true) } else { (a[0] >= b[1]).then_some(false) }
    };
    let above = |(a, b)| below((b, a));
    let not = |holds: Option<bool>| holds.map(|holds| !holds);
    let differ = (a_high < b_low || b_high < a_low).then_some(true);
    let shift = b.bits(wide).map(|bits| bits as u32 % if wide { 64 } else { 32 });
    let corners = |combine: fn(i128, i128) -> i128| {
        let results = [
            combine(a_low, b_low),
            combine(a_low, b_high),
            combine(a_high, b_low),
            combine(a_high, b_high),
        ];
        Some([*results.iter().min()?, *results.iter().max()?])
    };
    let magnitude = a_low.abs().max(a_high.abs());
    let exact = match operation {
        I32Eq | I64Eq => return Some(verdict(not(differ))),
        I32Ne | I64Ne => return Some(verdict(differ)),
        I32LtS | I64LtS => return Some(verdict(below(signed))),
        I32LtU | I64LtU => return Some(verdict(below(unsigned))),
        I32GtS | I64GtS => return Some(verdict(above(signed))),
        I32GtU | I64GtU => return Some(verdict(above(unsigned))),
        I32LeS | I64LeS => return Some(verdict(not(above(signed)))),
        I32LeU | I64LeU => return Some(verdict(not(above(unsigned)))),
        I32GeS | I64GeS => return Some(verdict(not(below(signed)))),
        I32GeU | I64GeU => return Some(verdict(not(below(unsigned)))),
        F32Eq | F32Ne | F32Lt | F32Gt | F32Le | F32Ge | F64Eq | F64Ne | F64Lt | F64Gt | F64Le
        | F64Ge => return Some(EITHER),
        I32Add | I64Add => [a_low + b_low, a_high + b_high],
        I32Sub | I64Sub => [a_low - b_high, a_high - b_low],
        I32Mul | I64Mul => corners(|a, b| a * b)?,
        I32DivS | I64DivS if b_low > 0 || b_high < 0 => corners(|a, b| a / b)?,
        I32DivS | I64DivS => [-magnitude, magnitude],
        I32DivU | I64DivU => [ua_low / ub_high.max(1), ua_high / ub_low.max(1)],
        I32RemS | I64RemS => {
            let most = (b_low.abs().max(b_high.abs()) - 1).max(0);
            [a_low.clamp(-most, 0), a_high.clamp(0, most)]
        }
        I32RemU | I64RemU => [0, ua_high.min(ub_high - 1).max(0)],
        I32And | I64And => [0, ua_high.min(ub_high)],
        I32Or | I64Or => [ua_low.max(ub_low), ones_up_to(ua_high.max(ub_high))],
        I32Xor | I64Xor => [0, ones_up_to(ua_high.max(ub_high))],
        I32Shl | I64Shl => [a_low << shift?, a_high << shift?],
        I32ShrS | I64ShrS => {
            shift.map_or([a_low.min(0), a_high.max(0)], |shift| [a_low >> shift, a_high >> shift])
        }
        I32ShrU | I64ShrU => {
            shift.map_or([0, ua_high], |shift| [ua_low >> shift, ua_high >> shift])
        }
        _ => return None,
    };
    Some(Interval::wrapping(exact, wide))
}

fn ones_up_to(number: i128) -> i128 {
    (1 << (128 - number.leading_zeros())) - 1
}

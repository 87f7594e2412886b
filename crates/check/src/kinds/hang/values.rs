//! A set that holds every value which a slot or a cell can have, in any round of a loop.

use whatif_explore::expr::{Arena, Builder, Interval, Op, Value, is_wide, transfer};
use whatif_vm::numeric::{Binary, Type, Unary};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Values {
    /// Set if it is always the same, which may still depend on inputs from before the loop.
    pub exact: Option<Value>,
    /// The bits as a signed number of their width.
    range: Interval,
    is_wide: bool,
    /// So many low bits are always those of `low_bits`, which tells odd from even.
    low_count: u32,
    low_bits: u64,
}

fn mask(count: u32) -> u64 {
    u64::MAX.checked_shr(64 - count).unwrap_or(0)
}

impl Values {
    pub const ANY: Self = Self::within(Interval { low: i64::MIN, high: i64::MAX }, true);

    pub const fn within(range: Interval, is_wide: bool) -> Self {
        Self { exact: None, range, is_wide, low_count: 0, low_bits: 0 }
    }

    /// All that so many bytes can hold.
    pub fn of_size(bytes: usize) -> Self {
        match bytes {
            ..4 => Self::within(Interval { low: 0, high: mask(8 * bytes as u32) as i64 }, false),
            _ => Self::within(Interval::all(bytes > 4), bytes > 4),
        }
    }

    pub fn bits(bits: u64) -> Self {
        let is_wide = bits > u32::MAX.into();
        let range = Interval::of_bits(bits, is_wide);
        Self { exact: Some(Value::Bits(bits)), range, is_wide, low_count: 64, low_bits: bits }
    }

    pub fn exactly(arena: &Arena, value: Value) -> Self {
        let is_wide = arena.is_wide(value);
        let of_input =
            || Self { exact: Some(value), ..Self::within(arena.bounds(value, is_wide), is_wide) };
        value.bits().map_or_else(of_input, Self::bits)
    }

    pub fn known(self) -> Option<u64> {
        self.exact?.bits()
    }

    /// The bounds, as an operation of that width reads them.
    pub fn range(self, wide: bool) -> Interval {
        match (self.is_wide, wide) {
            (true, false) if self.range.low >= 0 && self.range.high <= i32::MAX.into() => {
                self.range
            }
            (true, false) => Interval::all(false),
            _ => self.range.read_as(self.is_wide, wide),
        }
    }

    /// Those of the values that are in a range of 32 bits, if there are any.
    pub fn limited_to(self, limits: Interval) -> Option<Self> {
        let own = self.range(false);
        let range = Interval { low: own.low.max(limits.low), high: own.high.min(limits.high) };
        (range.low <= range.high).then_some(match self.exact {
            Some(_) => self,
            None => Self { range, is_wide: false, ..self },
        })
    }

    pub fn join(self, other: Self) -> Self {
        if self == other {
            return self;
        }
        let is_wide = self.is_wide || other.is_wide;
        let [one, two] = [self, other].map(|it| it.range(is_wide));
        let range = Interval { low: one.low.min(two.low), high: one.high.max(two.high) };
        let agreeing = (self.low_bits ^ other.low_bits).trailing_zeros();
        let count = agreeing.min(self.low_count).min(other.low_count);
        Self::within(range, is_wide).with_low_bits(count, self.low_bits)
    }

    /// As `join`, but a bound that moves goes on to the next of the sorted `stops`.
    pub fn widen(self, other: Self, stops: &[i64]) -> Self {
        let mut joined = self.join(other);
        let (old, all) = (self.range(joined.is_wide), Interval::all(joined.is_wide));
        let Interval { low, high } = &mut joined.range;
        if *low < old.low {
            *low = stops.iter().rfind(|&stop| stop <= low).map_or(all.low, |&it| it.max(all.low));
        }
        if *high > old.high {
            let stop = stops.iter().find(|&stop| stop >= high);
            *high = stop.map_or(all.high, |&it| it.min(all.high));
        }
        joined
    }

    fn with_low_bits(self, count: u32, bits: u64) -> Self {
        let low_count = count.min(32);
        match self.range.bits(self.is_wide) {
            Some(only) => Self::bits(only),
            None => Self { low_count, low_bits: bits & mask(low_count), ..self },
        }
    }

    pub fn unary(self, build: &mut Builder, operation: Unary) -> Self {
        use Unary::*;
        if let Some(operand) = self.exact {
            return Self::exactly(build.arena, build.unary(operation, operand));
        }
        let wide = is_wide(operation.result_type());
        match operation {
            I64ExtendI32U => return Self { range: self.range(false), is_wide: false, ..self },
            F64PromoteF32 | F32DemoteF64 => {
                let ends = self.floats(operation.operand_type());
                return Self::of_floats(ends, operation.result_type());
            }
            _ => {}
        }
        let range = transfer(&Op::Unary(operation, Value::ZERO), wide, |_, wide| self.range(wide));
        let kept = match operation {
            I32Extend8S => 8,
            I32Extend16S => 16,
            I32WrapI64 => 32,
            _ => 0,
        };
        match kept > 0 && !self.is_wide && range == self.range(false) {
            true => self,
            false => {
                Self::within(range, wide).with_low_bits(self.low_count.min(kept), self.low_bits)
            }
        }
    }

    pub fn binary(self, build: &mut Builder, operation: Binary, right: Self) -> Self {
        use Binary::*;
        if let Some((left, right)) = self.exact.zip(right.exact) {
            return Self::exactly(build.arena, build.binary(operation, left, right));
        }
        if matches!(operation.operand_type(), Type::F32 | Type::F64) {
            return self.float_binary(operation, right);
        }
        let shared = self.low_count.min(right.low_count);
        let differ = (self.low_bits ^ right.low_bits) & mask(shared) != 0;
        let own = self.range(false);
        let count = match operation {
            I32Eq | I64Eq if differ => return Self::bits(0),
            I32Ne | I64Ne if differ => return Self::bits(1),
            I32And
                if right.known().is_some_and(|ones| {
                    ones & ones.wrapping_add(1) == 0 && own.low >= 0 && own.high as u64 <= ones
                }) =>
            {
                return self;
            }
            I32And if right.known().is_some_and(|bits| bits <= mask(self.low_count)) => {
                return Self::bits(self.low_bits & right.low_bits);
            }
            I32Add | I32Sub | I32Mul | I32And | I32Or | I32Xor | I64Add | I64Sub => shared,
            _ => 0,
        };
        let wide = is_wide(operation.result_type());
        let operand = |index: usize, wide| [self, right][index].range(wide);
        let range = transfer(&Op::Binary(operation, [Value::ZERO; 2]), wide, operand);
        let low_bits = operation.apply(self.low_bits, right.low_bits).unwrap_or(0);
        Self::within(range, wide).with_low_bits(count, low_bits)
    }

    /// Enough to see that a sum which has stepped over a number never comes back to it.
    fn float_binary(self, operation: Binary, right: Self) -> Self {
        use Binary::*;
        let number = operation.operand_type();
        let ends = self.floats(number).zip(right.floats(number));
        let apart = ends.filter(|([a, b], [c, d])| b < c || d < a);
        match operation {
            F32Add | F64Add => Self::of_floats(ends.map(|([a, b], [c, d])| [a + c, b + d]), number),
            F32Sub | F64Sub => Self::of_floats(ends.map(|([a, b], [c, d])| [a - d, b - c]), number),
            _ if operation.result_type() != Type::I32 => Self::ANY,
            _ => {
                let outcome = apart.and_then(|([a, _], [c, _])| {
                    operation.apply(float_bits(a, number), float_bits(c, number)).ok()
                });
                outcome.map_or(Self::within(Interval { low: 0, high: 1 }, false), Self::bits)
            }
        }
    }

    /// The least and the greatest as floats, if all have one sign and none is NaN.
    fn floats(self, number: Type) -> Option<[f64; 2]> {
        let Interval { low, high } = self.range(is_wide(number));
        let [one, other] = [low, high].map(|bits| match number {
            Type::F32 => f32::from_bits(bits as u32).into(),
            _ => f64::from_bits(bits as u64),
        });
        ((low < 0) == (high < 0) && !one.is_nan() && !other.is_nan())
            .then(|| [one.min(other), one.max(other)])
    }

    fn of_floats(ends: Option<[f64; 2]>, number: Type) -> Self {
        let ends = ends.filter(|&[low, high]| low <= high && (low > 0.0 || high < 0.0));
        ends.map_or(Self::ANY, |ends| {
            let [low, high] = ends.map(|end| Self::bits(float_bits(end, number)));
            low.join(high).with_low_bits(0, 0)
        })
    }
}

fn float_bits(value: f64, number: Type) -> u64 {
    if number == Type::F32 { (value as f32).to_bits().into() } else { value.to_bits() }
}

/// Where the left operand of a comparison must lie for it to fail, and for it to hold.
pub(super) fn sides(operation: Binary, left: Values, right: Values) -> Option<[Interval; 2]> {
    use Binary::*;
    let (all, Interval { low, high }) = (Interval::all(false), right.range(false));
    let (from, up_to) = (|low| Interval { low, ..all }, |high| Interval { high, ..all });
    let is_natural = low >= 0 && left.range(false).low >= 0;
    Some(match operation {
        I32LtU | I32LeU | I32GtU | I32GeU if !is_natural => return None,
        I32LtS | I32LtU => [from(low), up_to(high - 1)],
        I32LeS | I32LeU => [from(low + 1), up_to(high)],
        I32GtS | I32GtU => [up_to(high), from(low + 1)],
        I32GeS | I32GeU => [up_to(high - 1), from(low)],
        I32Eq | I32Ne => {
            let own = left.range(false);
            let unequal = match low == high {
                true if own.high == low => up_to(low - 1),
                true if own.low == low => from(low + 1),
                _ => all,
            };
            let equal = Interval { low, high };
            if operation == I32Eq { [unequal, equal] } else { [equal, unequal] }
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn holds(values: Values, bits: u64) -> bool {
        let (range, number) = (values.range(true), bits as i64);
        (range.low..=range.high).contains(&number)
            && (bits ^ values.low_bits) & mask(values.low_count) == 0
    }

    #[test]
    fn a_result_holds_every_value_that_its_operands_give() {
        let (arena, mut chance) = (Arena::default(), fastrand::Rng::with_seed(1));
        let mut build = Builder::new(&arena);
        let mut pair = |number: Type| {
            let scale = [1, 40, 300, 70_000, i32::MAX][chance.usize(..5)];
            [(); 2].map(|()| match (number, chance.i32(-scale..=scale)) {
                (Type::I32, whole) => (whole as u32).into(),
                (Type::I64, whole) => i64::from(whole) as u64,
                (_, whole) => float_bits(f64::from(whole) / 10.0, number),
            })
        };
        let joined = |[one, other]: [u64; 2]| Values::bits(one).join(Values::bits(other));
        for _ in 0..300 {
            for &operation in Binary::ALL {
                let [left, right] = [(); 2].map(|()| pair(operation.operand_type()));
                let all = joined(left).binary(&mut build, operation, joined(right));
                for (a, b) in left.into_iter().flat_map(|a| right.map(|b| (a, b))) {
                    let is_held = operation.apply(a, b).map_or(true, |bits| holds(all, bits));
                    assert!(is_held, "{operation:?} {left:?} {right:?}");
                }
            }
            for &operation in Unary::ALL {
                let operand = pair(operation.operand_type());
                let all = joined(operand).unary(&mut build, operation);
                let is_held = |a| operation.apply(a).map_or(true, |bits| holds(all, bits));
                assert!(operand.into_iter().all(is_held), "{operation:?} {operand:?}");
            }
        }
    }
}

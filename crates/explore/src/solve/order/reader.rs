//! Turns conditions into formulas on quantities.

use rustc_hash::FxHashMap;
use whatif_vm::numeric::{Binary, Unary};

use super::formula::{Formula, Relation, SCALE, Sum, Wrapped};
use crate::Set;
use crate::expr::{Arena, Interval, Op, Value, is_wide};

const MOST_DEPTH: u32 = 12;
/// Holes in a set beyond this many are ignored.
const MOST_INTERVALS: usize = 8;

pub(super) struct Reader<'a> {
    arena: &'a Arena,
    /// The expressions that are taken as a whole.
    quantities: FxHashMap<(Value, bool), usize>,
    variables: FxHashMap<u32, usize>,
    bounds: Vec<Interval>,
    /// What is known of the quantities themselves.
    definitions: Vec<Formula>,
    /// Wide expressions that were taken as a whole, and that may yet get a definition.
    undefined: Vec<(usize, Value)>,
    /// Whether the low bits of a wide value are followed, rather than taken as a whole.
    follows_wrapping: bool,
    pub has_met_wrapping: bool,
}

impl<'a> Reader<'a> {
    pub fn new(arena: &'a Arena, variables: &[u32], allowed: &[Set]) -> Self {
        let (mut bounds, mut definitions) = (vec![Interval::point(0)], Vec::new());
        for set in allowed {
            let own = Sum::of(bounds.len());
            bounds.push(Interval { low: set.hull()[0], high: set.hull()[1] });
            let holes = set.intervals().windows(2).take(MOST_INTERVALS);
            definitions.extend(holes.map(|pair| {
                Formula::Any(vec![own.at_most(pair[0][1].into()), own.at_least(pair[1][0].into())])
            }));
        }
        let variables = variables.iter().copied().zip(1..).collect();
        let (quantities, undefined, follows_wrapping, has_met_wrapping) = Default::default();
        Self {
            arena,
            quantities,
            variables,
            bounds,
            definitions,
            undefined,
            follows_wrapping,
            has_met_wrapping,
        }
    }

    pub fn condition(&mut self, condition: Value, follows_wrapping: bool) -> Formula {
        self.follows_wrapping = follows_wrapping;
        self.formula(condition, true, 0)
    }

    /// The bounds of each quantity, and what else is known of them.
    pub fn finish(mut self) -> (Vec<Interval>, Vec<Formula>) {
        while let Some((quantity, value)) = self.undefined.pop() {
            self.define(&Sum::of(quantity), value);
        }
        (self.bounds, self.definitions)
    }

    /// Relates a quantity to its operands, where it is one of those that join the two clocks.
    fn define(&mut self, own: &Sum, value: Value) {
        match self.arena.op(value) {
            Some(&Op::Binary(Binary::I64DivU, [time, Value::Bits(divisor)]))
                if i128::from(divisor) == SCALE && self.arena.bounds(time, true).low >= 0 =>
            {
                let rest = self.sum(time, true, 0).plus(own, -SCALE);
                self.definitions.push(rest.between(0, SCALE - 1));
            }
            Some(&Op::Select([condition, yes, no])) => {
                let is_maximum =
                    self.arena.op(condition) == Some(&Op::Binary(Binary::I64GtS, [yes, no]));
                let [over_yes, over_no] = [yes, no].map(|side| own.minus(&self.sum(side, true, 0)));
                if is_maximum {
                    self.definitions.extend([over_yes.at_least(0), over_no.at_least(0)]);
                }
                let cases = [(true, over_yes), (false, over_no)].map(|(holds, excess)| {
                    Formula::All(vec![self.formula(condition, holds, 0), excess.between(0, 0)])
                });
                self.definitions.push(Formula::Any(cases.into()));
            }
            _ => {}
        }
    }

    /// Two narrow values as sums with the same low bits, if that follows one of them through a wrap.
    fn unwrapped(&mut self, sides: [Value; 2], wide: bool) -> Option<[Sum; 2]> {
        if wide || !sides.iter().any(|&side| self.wraps(side, 0)) {
            return None;
        }
        self.has_met_wrapping = true;
        self.follows_wrapping.then(|| sides.map(|side| self.sum_with_low_bits_of(side, 0)))
    }

    fn wraps(&self, value: Value, depth: u32) -> bool {
        match self.arena.op(value).filter(|_| depth < MOST_DEPTH) {
            Some(Op::Unary(Unary::I32WrapI64, _)) => true,
            Some(Op::Binary(Binary::I32Add | Binary::I32Sub, parts)) => {
                parts.iter().any(|&part| self.wraps(part, depth + 1))
            }
            _ => false,
        }
    }

    fn sum_with_low_bits_of(&mut self, value: Value, depth: u32) -> Sum {
        match self.arena.op(value).filter(|_| depth < MOST_DEPTH) {
            Some(&Op::Unary(Unary::I32WrapI64, whole)) => self.sum(whole, true, 0),
            Some(&Op::Binary(operation @ (Binary::I32Add | Binary::I32Sub), parts)) => {
                let [one, other] = parts.map(|part| self.sum_with_low_bits_of(part, depth + 1));
                one.plus(&other, if operation == Binary::I32Add { 1 } else { -1 })
            }
            _ => self.sum(value, false, 0),
        }
    }

    fn formula(&mut self, condition: Value, holds: bool, depth: u32) -> Formula {
        use Binary::*;
        let is_flag = |value| self.arena.bounds(value, false).unsigned(false)[1] <= 1;
        match self.arena.op(condition).filter(|_| depth < MOST_DEPTH) {
            Some(&Op::Unary(Unary::I32Eqz, inner)) => {
                return self.formula(inner, !holds, depth + 1);
            }
            Some(&Op::Binary(join @ (I32And | I32Or), parts))
                if join == I32Or || parts.into_iter().all(is_flag) =>
            {
                let parts = parts.map(|part| self.formula(part, holds, depth + 1)).into();
                return if (join == I32And) == holds {
                    Formula::All(parts)
                } else {
                    Formula::Any(parts)
                };
            }
            Some(&Op::Binary(operation, [a, b])) => {
                let wide = is_wide(operation.operand_type());
                match operation {
                    I32Eq | I64Eq => return self.equal([a, b], wide, holds),
                    I32Ne | I64Ne => return self.equal([a, b], wide, !holds),
                    I32LtS | I64LtS => return self.less([a, b], wide, true, holds),
                    I32GtS | I64GtS => return self.less([b, a], wide, true, holds),
                    I32GeS | I64GeS => return self.less([a, b], wide, true, !holds),
                    I32LeS | I64LeS => return self.less([b, a], wide, true, !holds),
                    I32LtU | I64LtU => return self.less([a, b], wide, false, holds),
                    I32GtU | I64GtU => return self.less([b, a], wide, false, holds),
                    I32GeU | I64GeU => return self.less([a, b], wide, false, !holds),
                    I32LeU | I64LeU => return self.less([b, a], wide, false, !holds),
                    _ => {}
                }
            }
            _ => {}
        }
        self.equal([condition, Value::ZERO], false, !holds)
    }

    fn equal(&mut self, sides: [Value; 2], wide: bool, holds: bool) -> Formula {
        let relation = if holds { Relation::Equal } else { Relation::Unequal };
        if let Some([a, b]) = self.unwrapped(sides, wide) {
            return Wrapped::formula([a.minus(&b), Sum::default()], relation, false);
        }
        let [a, b] = sides.map(|side| self.sum(side, wide, 0));
        relation.between(&a, &b)
    }

    fn less(&mut self, sides: [Value; 2], wide: bool, is_signed: bool, holds: bool) -> Formula {
        let relation = if holds { Relation::Less } else { Relation::NotLess };
        if let Some(sums) = self.unwrapped(sides, wide) {
            return Wrapped::formula(sums, relation, is_signed);
        }
        let [a, b] = sides.map(|side| self.sum(side, wide, 0));
        let ordered = relation.between(&a, &b);
        if is_signed {
            return ordered;
        }
        // Unsigned order is signed order where the signs agree, and else puts the negative last.
        let (smaller, larger) = if holds { (&a, &b) } else { (&b, &a) };
        Formula::Any(vec![
            Formula::All(vec![a.at_least(0), b.at_least(0), ordered.clone()]),
            Formula::All(vec![smaller.at_least(0), larger.at_most(-1)]),
            Formula::All(vec![a.at_most(-1), b.at_most(-1), ordered]),
        ])
    }

    /// The value as a signed number of its width. Arithmetic is followed where it cannot wrap.
    fn sum(&mut self, value: Value, wide: bool, depth: u32) -> Sum {
        use Binary::*;
        let bounds = self.arena.bounds(value, wide);
        if bounds.low == bounds.high {
            return Sum(Vec::new(), bounds.low.into());
        }
        let own_width = self.arena.is_wide(value);
        let reads_alike = own_width == wide || self.arena.bounds(value, false).low >= 0;
        match self.arena.op(value).filter(|_| depth < MOST_DEPTH && reads_alike) {
            Some(Op::Variable { index, .. }) => return Sum::of(self.variables[index]),
            Some(&Op::Unary(Unary::I64ExtendI32S, inner)) => {
                return self.sum(inner, false, depth + 1);
            }
            Some(&Op::Binary(I64Mul, [time, Value::Bits(factor)]))
                if i128::from(factor) == SCALE
                    && self
                        .arena
                        .bounds(time, true)
                        .signed()
                        .iter()
                        .all(|end| i64::try_from(end * SCALE).is_ok()) =>
            {
                return Sum::default().plus(&self.sum(time, true, depth + 1), SCALE);
            }
            Some(&Op::Binary(operation @ (I32Add | I32Sub | I64Add | I64Sub), [a, b])) => {
                let ([a_low, a_high], [b_low, b_high]) = (
                    self.arena.bounds(a, own_width).signed(),
                    self.arena.bounds(b, own_width).signed(),
                );
                let adds = matches!(operation, I32Add | I64Add);
                let [low, high] = if adds {
                    [a_low + b_low, a_high + b_high]
                } else {
                    [a_low - b_high, a_high - b_low]
                };
                let [least, most] = Interval::all(own_width).signed();
                if least <= low && high <= most {
                    return self
                        .sum(a, own_width, depth + 1)
                        .plus(&self.sum(b, own_width, depth + 1), if adds { 1 } else { -1 });
                }
            }
            _ => {}
        }
        let quantity = *self.quantities.entry((value, wide)).or_insert_with(|| {
            self.undefined.extend((wide && own_width).then_some((self.bounds.len(), value)));
            self.bounds.push(bounds);
            self.bounds.len() - 1
        });
        Sum::of(quantity)
    }
}

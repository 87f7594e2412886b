//! Solves conditions that only compare two quantities, as running extremes and clocks do.
//!
//! Each becomes `a >= b + c`. Whatever has no such form is left out, so "impossible" is a proof,
//! while a solution is only a candidate.

use rustc_hash::FxHashMap;
use whatif_vm::numeric::{Binary, Unary};

use super::Answer;
use crate::Set;
use crate::expr::{Arena, Interval, Op, Value, is_wide};

const MOST_DEPTH: u32 = 12;
const MOST_RELAXATIONS: usize = 2_000_000;
const MOST_CASES: usize = 400;
/// Holes in a set beyond this many are ignored.
const MOST_INTERVALS: usize = 8;
/// The quantity that is always 0.
const ZERO: usize = 0;

#[derive(Clone)]
enum Formula {
    /// Quantity `.0` is at least quantity `.1` plus `.2`.
    AtLeast(usize, usize, i128),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

const UNKNOWN: Formula = Formula::All(Vec::new());

/// A sum of quantities with factors, and a constant.
#[derive(Clone, Default)]
struct Sum(Vec<(usize, i128)>, i128);

impl Sum {
    fn plus(mut self, other: &Self, factor: i128) -> Self {
        for &(quantity, times) in &other.0 {
            match self.0.iter_mut().find(|term| term.0 == quantity) {
                Some(term) => term.1 += times * factor,
                None => self.0.push((quantity, times * factor)),
            }
        }
        self.0.retain(|term| term.1 != 0);
        Self(self.0, self.1 + other.1 * factor)
    }

    fn at_least(&self, least: i128) -> Formula {
        let (above, below) = match self.0[..] {
            [] => (ZERO, ZERO),
            [(above, 1)] => (above, ZERO),
            [(below, -1)] => (ZERO, below),
            [(above, 1), (below, -1)] | [(below, -1), (above, 1)] => (above, below),
            _ => return UNKNOWN,
        };
        Formula::AtLeast(above, below, least - self.1)
    }

    fn at_most(&self, most: i128) -> Formula {
        Self::default().plus(self, -1).at_least(-most)
    }
}

struct Reader<'a> {
    arena: &'a Arena,
    /// Variables, and expressions that are taken as a whole.
    quantities: FxHashMap<(Value, bool), usize>,
    bounds: Vec<Interval>,
    variables: FxHashMap<u32, usize>,
}

pub(super) fn solve(
    arena: &Arena,
    conditions: &[Value],
    variables: &[u32],
    allowed: &[Set],
) -> Answer {
    let mut reader = Reader {
        arena,
        quantities: FxHashMap::default(),
        bounds: vec![Interval::point(0)],
        variables: FxHashMap::default(),
    };
    let mut formulas = Vec::new();
    for (&index, set) in variables.iter().zip(allowed) {
        let own = Sum(vec![(reader.bounds.len(), 1)], 0);
        reader.variables.insert(index, reader.bounds.len());
        reader.bounds.push(Interval { low: set.hull()[0], high: set.hull()[1] });
        let holes = set.intervals().windows(2).take(MOST_INTERVALS);
        formulas.extend(holes.map(|pair| {
            Formula::Any(vec![own.at_most(pair[0][1].into()), own.at_least(pair[1][0].into())])
        }));
    }
    formulas.extend(conditions.iter().map(|&condition| reader.formula(condition, true, 0)));
    match search(&reader.bounds, formulas) {
        Answer::Found(values) => Answer::Found(values[1..=variables.len()].to_vec()),
        other => other,
    }
}

impl Reader<'_> {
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

    fn equal(&mut self, [a, b]: [Value; 2], wide: bool, holds: bool) -> Formula {
        let gap = self.sum(a, wide, 0).plus(&self.sum(b, wide, 0), -1);
        if holds {
            Formula::All(vec![gap.at_least(0), gap.at_most(0)])
        } else {
            Formula::Any(vec![gap.at_least(1), gap.at_most(-1)])
        }
    }

    fn less(&mut self, [a, b]: [Value; 2], wide: bool, is_signed: bool, holds: bool) -> Formula {
        let (a, b) = (self.sum(a, wide, 0), self.sum(b, wide, 0));
        let gap = b.clone().plus(&a, -1);
        let ordered = if holds { gap.at_least(1) } else { gap.at_most(0) };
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
            Some(Op::Variable { index, .. }) => return Sum(vec![(self.variables[index], 1)], 0),
            Some(&Op::Unary(Unary::I64ExtendI32S, inner)) => {
                return self.sum(inner, false, depth + 1);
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
            self.bounds.push(bounds);
            self.bounds.len() - 1
        });
        Sum(vec![(quantity, 1)], 0)
    }
}

impl Formula {
    fn holds(&self, values: &[i128]) -> bool {
        match self {
            Self::AtLeast(above, below, gap) => values[*above] >= values[*below] + gap,
            Self::All(parts) => parts.iter().all(|part| part.holds(values)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(values)),
        }
    }
}

/// Finds the least values, and splits into cases only on a choice that they break.
fn search(bounds: &[Interval], formulas: Vec<Formula>) -> Answer {
    let mut cases = vec![formulas];
    let mut effort = MOST_RELAXATIONS;
    for _ in 0..MOST_CASES {
        let Some(mut pending) = cases.pop() else { return Answer::Impossible };
        let (mut gaps, mut choices) = (Vec::new(), Vec::new());
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::AtLeast(above, below, gap) => gaps.push((above, below, gap)),
                Formula::All(parts) => pending.extend(parts),
                choice => choices.push(choice),
            }
        }
        let Some(values) = least_values(bounds, &gaps, &mut effort) else {
            if effort == 0 {
                break;
            }
            continue;
        };
        let Some(broken) = choices.iter().position(|choice| !choice.holds(&values)) else {
            return Answer::Found(values.into_iter().map(|value| value as i64).collect());
        };
        let Formula::Any(options) = choices.swap_remove(broken) else { break };
        choices.extend(
            gaps.into_iter().map(|(above, below, gap)| Formula::AtLeast(above, below, gap)),
        );
        cases.extend(options.into_iter().rev().map(|option| [&choices[..], &[option]].concat()));
    }
    Answer::Unknown
}

/// Bellman-Ford. `None` if there are no such values, or the effort ran out.
fn least_values(
    bounds: &[Interval],
    gaps: &[(usize, usize, i128)],
    effort: &mut usize,
) -> Option<Vec<i128>> {
    let mut values: Vec<i128> = bounds.iter().map(|bounds| bounds.low.into()).collect();
    for _ in 0..=bounds.len() {
        *effort = effort.saturating_sub(gaps.len());
        let mut is_settled = true;
        // Both ways, so that a chain settles in one round whichever way it was listed.
        for &(above, below, gap) in gaps.iter().chain(gaps.iter().rev()) {
            if values[above] < values[below] + gap {
                (values[above], is_settled) = (values[below] + gap, false);
                if values[above] > bounds[above].high.into() {
                    return None;
                }
            }
        }
        if is_settled || *effort == 0 {
            return is_settled.then_some(values);
        }
    }
    None
}

//! The values that an expression can have on a path.

use whatif_vm::numeric::Unary;

use super::split::outermost_condition;
use crate::Set;
use crate::expr::{Arena, Builder, Interval, Op, Plan, Rewriter, Support, Value, effort};
use crate::solve::{Constraints, Side, Solver, Variable};

/// So many cases of a conditional value are looked at one by one.
const MOST_CASES: u32 = 24;
/// An expression of one input is evaluated for up to so many of its values.
const MOST_SWEPT: u128 = 4096;

/// How the bytes of a cell are read as a number, so that small numbers lie together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Width(pub u8);

impl Width {
    pub fn is_wide(self) -> bool {
        self.0 == 8
    }

    /// A byte is unsigned, and the others are signed.
    pub fn all(self) -> Interval {
        match self.0 {
            1 => Interval { low: 0, high: u8::MAX.into() },
            2 => Interval { low: i16::MIN.into(), high: i16::MAX.into() },
            _ => Interval::all(self.is_wide()),
        }
    }

    /// `bytes` is what a cell holds, with zeros above it.
    pub fn number(self, build: &mut Builder, bytes: Value) -> Value {
        if self.0 == 2 { build.unary(Unary::I32Extend16S, bytes) } else { bytes }
    }
}

/// A set that holds every value of a number, and whether it is likely to hold no others.
pub(super) fn value_set(
    solver: &mut Solver,
    known: &Constraints,
    number: Value,
    width: Width,
) -> (Set, bool) {
    let (arena, is_wide, mut intervals) = (solver.arena(), width.is_wide(), Vec::new());
    if solver.is_rough {
        return (rough_set(arena, known, number, width), true);
    }
    if let Some(variable) = as_variable(arena, known, number, width) {
        return (variable.allowed.clone(), variable.ties().is_empty());
    }
    let inputs = Plan::new(arena, [number]).variables;
    let mut is_tight = inputs.iter().all(|&index| known.variable(index).ties().is_empty());
    // Leaving the ties out can only add values, and makes each case quick to decide.
    let mut untied = Constraints::default();
    known.variables.iter().for_each(|it| _ = untied.add_copy(it));
    let (mut cases, mut cases_left) = (vec![(number, untied)], MOST_CASES);
    while let Some((number, known)) = cases.pop() {
        if let Value::Bits(bits) = number {
            intervals.push([Interval::of_bits(bits, is_wide).low; 2]);
            continue;
        }
        let plan = Plan::new(arena, [number]);
        effort::spend(effort::OF_PLANNING * (plan.steps.len() + known.variables.len()));
        let allowed = |index: &u32| &known.variable(*index).allowed;

        let mut free =
            (0..plan.variables.len()).filter(|&at| !allowed(&plan.variables[at]).is_single());
        let (place, is_on_one) = (free.next().unwrap_or(0), free.next().is_none());
        let swept = allowed(&plan.variables[place]);
        if is_on_one && swept.size() <= MOST_SWEPT {
            effort::spend(effort::OF_BOUNDING * swept.size() as usize);
            let values = Vec::from_iter(swept.values());
            plan.sweep(&known.values_for(&plan), place).run(&values, |_, roots| {
                intervals.push([Interval::of_bits(roots[0], is_wide).low; 2]);
            });
        } else if let Some((condition, _)) =
            outermost_condition(arena, number).filter(|_| cases_left > 0)
        {
            cases_left -= 1;
            for holds in [true, false] {
                let mut known = known.clone();
                let is_on_one =
                    matches!(condition, Value::Expr(id) if arena.node(id).support != Support::Many);
                match is_on_one.then(|| solver.side(&known, condition, holds)) {
                    Some(Side::Possible(assumption)) => known.assume(assumption),
                    Some(Side::Impossible) => continue,
                    _ => is_tight = false,
                }
                let mut rewriter = Rewriter::of_condition(&solver.build, condition, holds);
                cases.push((rewriter.rewrite(&mut solver.build, number), known));
            }
        } else {
            is_tight &= plan.steps.len() == 1;
            intervals.push(hull(arena, &known, (number, &plan), is_wide));
        }
    }
    let Interval { low, high } = width.all();
    (Set::union_of(intervals).intersection(&Set::between(low, high)), is_tight)
}

/// The variable that a number is, if all its values are numbers of this width.
fn as_variable<'a>(
    arena: &Arena,
    known: &'a Constraints,
    number: Value,
    width: Width,
) -> Option<&'a Variable> {
    let &Op::Variable { index, domain, is_wide } = arena.op(number)? else { return None };
    let fits = is_wide == width.is_wide()
        && width.all().low <= domain.low
        && domain.high <= width.all().high;
    fits.then(|| known.variable(index))
}

fn hull(
    arena: &Arena,
    known: &Constraints,
    (number, plan): (Value, &Plan),
    is_wide: bool,
) -> [i64; 2] {
    let in_general = arena.bounds(number, is_wide);
    let Interval { low, high } = known.bounds(plan).read_as(arena.is_wide(number), is_wide);
    [low.max(in_general.low), high.min(in_general.high)]
}

/// Takes both sides of each choice, without regard to its condition.
pub(super) fn rough_set(arena: &Arena, known: &Constraints, whole: Value, width: Width) -> Set {
    let (mut pending, mut intervals, mut cases_left) = (vec![whole], Vec::new(), MOST_CASES);
    while let Some(number) = pending.pop() {
        match (arena.op(number), as_variable(arena, known, number, width)) {
            (_, Some(variable)) => intervals.extend(variable.allowed.intervals()),
            (Some(Op::Select([_, sides @ ..])), _) if cases_left > 0 => {
                cases_left -= 1;
                pending.extend(sides);
            }
            _ => {
                let plan = Plan::new(arena, [number]);
                intervals.push(hull(arena, known, (number, &plan), width.is_wide()));
            }
        }
    }
    let (Interval { low, high }, all) = (arena.bounds(whole, width.is_wide()), width.all());
    intervals.retain(|[low, high]| low <= high);
    Set::union_of(intervals).intersection(&Set::between(low.max(all.low), high.min(all.high)))
}

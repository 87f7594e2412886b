//! What a proof does with a question that it cannot answer, or that is not worth answering.

use super::{Assumption, Constraints, Side, Solver};
use crate::Set;
use crate::expr::{Arena, Op, Plan, Value};

/// A rough proof solves conditions of up to so many steps, with all that is tied to them.
const MOST_STEPS: usize = 80;

/// It keeps no set of more intervals, such as the even numbers.
const MOST_INTERVALS: usize = 32;

/// So many parts of a condition are looked at for the few values that it can have.
const MOST_VISITS: u32 = 64;
const MOST_VALUES: usize = 16;

impl Solver<'_> {
    /// The set itself, or in a rough proof perhaps a simpler one that holds it.
    pub(crate) fn without_fine_gaps(&mut self, set: Set) -> Set {
        if !self.is_rough || set.intervals().len() <= MOST_INTERVALS {
            return set;
        }
        self.guesses += 1;
        let [low, high] = set.hull();
        Set::between(low, high)
    }

    pub(super) fn is_large(
        &self,
        known: &Constraints,
        touched: &[u32],
        assumption: &Assumption,
    ) -> bool {
        let added = assumption.tie.iter().map(|tie| tie.condition);
        let conditions = added.chain(known.connected(touched, |_| true));
        Plan::new(self.arena(), conditions).steps.len() > MOST_STEPS
    }

    /// Lets a path go on with less than an assumption for which no values were found.
    pub(super) fn guess(&mut self, known: &Constraints, wanted: Assumption) -> Side {
        let is_false = |condition| {
            let few = few_values(self.arena(), known, condition, &mut { MOST_VISITS });
            few.is_some_and(|it| it == [0])
                || known.bounds(&Plan::new(self.arena(), [condition])).truth() == Some(false)
        };
        if wanted.tie.is_some_and(|tie| is_false(tie.condition)) {
            return Side::Impossible;
        }
        self.guesses += 1;
        // A set says more of a later index than the ties do, which stand in its way.
        let Some((index, allowed)) = wanted.narrowed.filter(|_| self.is_rough) else {
            return Side::Possible(Assumption::default());
        };
        Side::Possible(Assumption {
            values: allowed.simplest().map(|value| (index, value)).into_iter().collect(),
            narrowed: Some((index, allowed)),
            untied: Some(index),
            tie: None,
        })
    }
}

/// In order, all that a value can be if each choice in it may go either way. So a `switch` on a
/// state is known to take none of the cases that no side has.
fn few_values(
    arena: &Arena,
    known: &Constraints,
    value: Value,
    visits: &mut u32,
) -> Option<Vec<u64>> {
    let Some(op) = arena.op(value) else { return Some(value.bits().into_iter().collect()) };
    *visits = visits.checked_sub(1)?;
    let mut of = |operand| few_values(arena, known, operand, visits);
    let mut values: Vec<u64> = match *op {
        Op::Variable { index, .. } => {
            let allowed = known.variable(index).allowed.values().take(MOST_VALUES + 1);
            allowed.map(|it| op.apply([it as u64, 0, 0])).collect()
        }
        Op::Select([_, yes, no]) => [of(yes)?, of(no)?].concat(),
        Op::Unary(_, inner) => of(inner)?.into_iter().map(|it| op.apply([it, 0, 0])).collect(),
        Op::Binary(_, [left, right]) => {
            let (left, right) = (of(left)?, of(right)?);
            left.iter().flat_map(|&a| right.iter().map(move |&b| op.apply([a, b, 0]))).collect()
        }
        Op::Lookup(..) | Op::Pure(..) => return None,
    };
    values.sort_unstable();
    values.dedup();
    (values.len() <= MOST_VALUES).then_some(values)
}

//! Finds the least values that satisfy some formulas.

use super::formula::{Formula, Gap, ZERO};
use crate::expr::{Interval, effort};
use crate::solve::Answer;

const MOST_RELAXATIONS: usize = 2_000_000;
const MOST_CASES: usize = 400;
/// In operations, what it costs to copy a formula.
const EFFORT_OF_COPYING: usize = 60;

enum Failure {
    Impossible,
    GaveUp,
}

/// Splits into cases only on a choice that the least values break, and on the first such.
pub(super) fn search(bounds: &[Interval], formulas: Vec<Formula>) -> Answer {
    let mut cases = vec![formulas];
    let mut spare = MOST_RELAXATIONS;
    for _ in 0..MOST_CASES {
        let Some(mut pending) = cases.pop() else { return Answer::Impossible };
        let (mut gaps, mut choices) = (Vec::new(), Vec::new());
        while let Some(formula) = pending.pop() {
            match formula {
                Formula::AtLeast(gap) => gaps.push(gap),
                Formula::All(parts) => pending.extend(parts),
                choice => choices.push(choice),
            }
        }
        choices.reverse();
        let values = match least_values(bounds, &gaps, &mut spare) {
            Ok(values) => values,
            Err(Failure::Impossible) => continue,
            Err(Failure::GaveUp) => break,
        };
        let Some(broken) = choices.iter().position(|choice| !choice.holds(&values)) else {
            return Answer::Found(values.into_iter().map(|value| value as i64).collect());
        };
        let options = choices.remove(broken).into_cases(&values);
        choices.extend(gaps.into_iter().map(Formula::AtLeast));
        effort::spend(EFFORT_OF_COPYING * (options.len() * choices.len()));
        cases.extend(options.into_iter().rev().map(|option| [&[option], &choices[..]].concat()));
    }
    Answer::Unknown
}

/// Bellman-Ford, where a quantity in the coarser unit is rounded up.
fn least_values(
    bounds: &[Interval],
    gaps: &[Gap],
    spare: &mut usize,
) -> Result<Vec<i128>, Failure> {
    let mut values: Vec<i128> = bounds.iter().map(|bounds| bounds.low.into()).collect();
    // What raises a value is a chain with no quantity twice, between any two that are rounded, and
    // with none of those twice. So values that still rise after this many rounds never stop.
    let rounded = coarse_quantities(bounds.len(), gaps);
    for _ in 0..(bounds.len() + 1) * (rounded.unwrap_or(1) + 1) {
        *spare = spare.checked_sub(gaps.len()).ok_or(Failure::GaveUp)?;
        effort::spend(2 * effort::OF_EVALUATING * gaps.len());
        let mut is_settled = true;
        // Both ways, so that a chain settles in one round whichever way it was listed.
        for gap in gaps.iter().chain(gaps.iter().rev()) {
            let least = gap.least(&values);
            if values[gap.above] < least {
                (values[gap.above], is_settled) = (least, false);
                if least > bounds[gap.above].high.into() {
                    return Err(Failure::Impossible);
                }
            }
        }
        if is_settled {
            return Ok(values);
        }
    }
    Err(if rounded.is_some() { Failure::Impossible } else { Failure::GaveUp })
}

/// How many quantities are in the coarser of two units. `None` if two units do not explain the gaps.
fn coarse_quantities(count: usize, gaps: &[Gap]) -> Option<usize> {
    let ends = |gap: &Gap| {
        if gap.factors[0] > 1 { [gap.above, gap.below] } else { [gap.below, gap.above] }
    };
    let scaled: Vec<[usize; 2]> =
        gaps.iter().filter(|gap| gap.factors != [1, 1]).map(ends).collect();
    if scaled.is_empty() {
        return Some(0);
    }
    let mut same_unit = vec![Vec::new(); count];
    for gap in
        gaps.iter().filter(|gap| gap.factors == [1, 1] && gap.above != ZERO && gap.below != ZERO)
    {
        same_unit[gap.above].push(gap.below);
        same_unit[gap.below].push(gap.above);
    }
    let (mut is_coarse, mut pending) =
        (vec![false; count], Vec::from_iter(scaled.iter().map(|it| it[0])));
    while let Some(quantity) = pending.pop() {
        if !std::mem::replace(&mut is_coarse[quantity], true) {
            pending.extend(&same_unit[quantity]);
        }
    }
    let is_explained = scaled.iter().all(|&[_, fine]| !is_coarse[fine]);
    is_explained.then(|| is_coarse.iter().filter(|&&it| it).count())
}

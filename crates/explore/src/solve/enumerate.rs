//! Solves by evaluating: intervals rule whole ranges in or out, and the rest is tried value by
//! value with the VM's own arithmetic.

use super::Answer;
use crate::Set;
use crate::expr::{Interval, Plan, effort};

/// A domain of up to this many values is always swept whole.
pub const SMALL_DOMAIN: u128 = 65_536;
/// A range that intervals do not settle is split until it is this short.
const SWEPT_AT_ONCE: u64 = 256;
/// Splits and sweeps that a wider domain gets. Finding one boundary in 64 bits takes about 130.
const TRIES_FOR_WIDE_DOMAIN: usize = 600;
const MOST_SAMPLES: usize = 2000;
const SAMPLED_STEPS: usize = 100_000;

/// Values of one variable that are proven to satisfy a plan.
pub struct Proven {
    pub values: Set,
    /// Whether no other value does.
    pub is_exact: bool,
    pub cost: usize,
}

/// Which of `over` the variable at `place` can be, while the others keep their `values`.
pub fn satisfying(plan: &Plan, values: &[i64], place: usize, over: &Set) -> Proven {
    let mut ranges: Vec<Interval> = values.iter().map(|&value| Interval::point(value)).collect();
    let mut tries = if over.size() <= SMALL_DOMAIN { usize::MAX } else { TRIES_FOR_WIDE_DOMAIN };
    let (mut found, mut sweep, mut cost) = (Vec::<[i64; 2]>::new(), None, 0);
    let [min, max] = over.hull();
    // Values near zero come first, in case the tries run out.
    let mut pending =
        if min < 0 && max >= 0 { vec![[min, -1], [0, max]] } else { vec![[min, max]] };
    while tries > 0
        && let Some([low, high]) = pending.pop()
    {
        if over.within(low, high).next().is_none() {
            continue;
        }
        (tries, cost, ranges[place]) =
            (tries - 1, cost + plan.steps.len() * effort::OF_BOUNDING, Interval { low, high });
        match plan.verdict(&ranges) {
            Some(true) => found.extend(over.within(low, high)),
            Some(false) => {}
            None if high.abs_diff(low) < SWEPT_AT_ONCE => {
                let candidates: Vec<i64> =
                    over.within(low, high).flat_map(|[low, high]| low..=high).collect();
                let sweep = sweep.get_or_insert_with(|| plan.sweep(values, place));
                (tries, cost) = (tries.saturating_sub(8), cost + candidates.len() * sweep.cost());
                sweep.run(&candidates, |value, roots| {
                    if !roots.contains(&0) {
                        match found.last_mut() {
                            Some([_, last]) if last.checked_add(1) == Some(value) => *last = value,
                            _ => found.push([value, value]),
                        }
                    }
                });
            }
            None => pending.extend(halves([low, high])),
        }
    }
    Proven { values: Set::union_of(found), is_exact: pending.is_empty(), cost }
}

/// The half nearer to zero comes last, to be taken from a stack first.
pub(super) fn halves([low, high]: [i64; 2]) -> [[i64; 2]; 2] {
    let middle = ((i128::from(low) + i128::from(high)) >> 1) as i64;
    if middle < 0 {
        [[low, middle], [middle + 1, high]]
    } else {
        [[middle + 1, high], [low, middle]]
    }
}

/// Tries some combinations, always the same ones, with the ends of each set often among them.
pub(super) fn sample(plan: &Plan, allowed: &[Set]) -> Option<Vec<i64>> {
    let mut random = fastrand::Rng::with_seed(0);
    let mut pick = |set: &Set| {
        let [low, high] = set.intervals()[random.usize(..set.intervals().len())];
        [low, high, random.i64(low..=high), random.i64(low..=high)][random.usize(..4)]
    };
    let samples = (SAMPLED_STEPS / plan.steps.len()).min(MOST_SAMPLES);
    (0..samples)
        .map(|_| allowed.iter().map(&mut pick).collect::<Vec<_>>())
        .find(|values| plan.holds(values))
}

/// Searches all combinations of `allowed`, with about `spare` operations at most.
pub(super) fn search(
    plan: &Plan,
    allowed: &[Set],
    mut spare: usize,
    must_stop: impl Fn() -> bool,
) -> Answer {
    let Some(swept) = (0..allowed.len()).max_by_key(|&place| allowed[place].size()) else {
        return if plan.holds(&[]) { Answer::Found(Vec::new()) } else { Answer::Impossible };
    };
    let mut pending = vec![
        allowed
            .iter()
            .map(|set| Interval { low: set.hull()[0], high: set.hull()[1] })
            .collect::<Vec<_>>(),
    ];
    let mut is_exact = true;
    while let Some(ranges) = pending.pop() {
        let Some(left) =
            spare.checked_sub(plan.steps.len() * effort::OF_BOUNDING).filter(|_| !must_stop())
        else {
            return Answer::Unknown;
        };
        spare = left;
        let firsts =
            ranges.iter().zip(allowed).map(|(range, set)| set.within(range.low, range.high).next());
        let Some(mut values) = firsts
            .map(|first| first.map(|[low, high]| 0.clamp(low, high)))
            .collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        match plan.verdict(&ranges) {
            Some(true) if plan.holds(&values) => return Answer::Found(values),
            Some(false) => continue,
            _ => {}
        }
        let length = |place: &usize| ranges[*place].high.abs_diff(ranges[*place].low);
        match (0..ranges.len())
            .filter(|place| *place != swept && length(place) > 0)
            .max_by_key(length)
        {
            Some(place) => pending.extend(halves([ranges[place].low, ranges[place].high]).map(
                |[low, high]| {
                    let mut half = ranges.clone();
                    half[place] = Interval { low, high };
                    half
                },
            )),
            None => {
                let proven = satisfying(plan, &values, swept, &allowed[swept]);
                if let Some(value) = proven.values.simplest() {
                    values[swept] = value;
                    return Answer::Found(values);
                }
                (is_exact, spare) =
                    (is_exact && proven.is_exact, spare.saturating_sub(proven.cost));
            }
        }
    }
    if is_exact { Answer::Impossible } else { Answer::Unknown }
}

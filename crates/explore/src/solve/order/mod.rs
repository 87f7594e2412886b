//! Solves conditions that only compare two quantities, as running extremes and clocks do.
//!
//! Each becomes `a >= b + c`. Whatever has no such form is left out, so "impossible" is a proof,
//! while a solution is only a candidate.

mod formula;
mod least;
mod reader;

use self::formula::Formula;
use self::reader::Reader;
use super::Answer;
use crate::Set;
use crate::expr::{Arena, Value};

/// The newest condition comes first.
pub(super) fn solve(
    arena: &Arena,
    conditions: &[Value],
    variables: &[u32],
    allowed: &[Set],
) -> Answer {
    let attempt = |followed: usize| {
        let mut reader = Reader::new(arena, variables, allowed);
        let formulas: Vec<Formula> = (conditions.iter().enumerate())
            .map(|(at, &condition)| reader.condition(condition, at < followed))
            .collect();
        let has_wrapping = reader.has_met_wrapping;
        let (bounds, definitions) = reader.finish();
        let answer = match least::search(&bounds, [formulas, definitions].concat()) {
            Answer::Found(values) => Answer::Found(values[1..=variables.len()].to_vec()),
            other => other,
        };
        (answer, has_wrapping)
    };
    // Following a wrap takes cases. Most proofs need none, or only those of the newest condition.
    match attempt(0) {
        (Answer::Impossible, _) => Answer::Impossible,
        (answer, false) => answer,
        _ if matches!(attempt(1).0, Answer::Impossible) => Answer::Impossible,
        _ => attempt(conditions.len()).0,
    }
}

//! An exploration in words, as a drawn tree, and as JSON.

mod draw;
mod json;

use whatif_program::Program;

pub use self::draw::Style;
pub use self::json::{InputReport, InterruptReport, LocationReport};
use crate::Exploration;

/// Beyond this, a count worked out from its logarithm may be off.
const EXACT_BITS: f64 = 44.0;

/// As in `16,777,216`.
pub(crate) fn grouped(number: u128) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

pub(crate) fn counted(number: u128, noun: &str) -> String {
    format!("{} {noun}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// Of a pc and its callers, those in the user's own code, or if there are none the pc itself.
pub(crate) fn user_pcs(program: &Program, pc: u32, callers: &[u32]) -> Vec<u32> {
    let own: Vec<u32> = [pc]
        .iter()
        .chain(callers)
        .copied()
        .filter(|&pc| program.user_position(pc).is_some())
        .collect();
    if own.is_empty() { vec![pc] } else { own }
}

/// The user's line, and their call that led there.
pub(crate) fn place(program: &Program, pc: u32, callers: &[u32]) -> String {
    let pcs = user_pcs(program, pc, callers);
    let position = |pc: u32| program.user_position(pc).filter(|_| program.has_source());
    let describe =
        |pc: u32| position(pc).map_or_else(|| program.describe(pc), |at| program.position_text(at));
    match (position(pcs[0]), pcs.get(1).map(|&caller| (caller, position(caller)))) {
        (Some(own), Some((_, Some(caller)))) if own.file == caller.file => {
            format!("{}, from line {}", describe(pcs[0]), caller.line)
        }
        (_, Some((caller, _))) => format!("{}, from {}", describe(pcs[0]), describe(caller)),
        (_, None) => describe(pcs[0]),
    }
}

impl Exploration {
    /// What was found and how far that can be trusted, one sentence a line.
    pub fn summary(&self) -> String {
        let paths = counted(self.path_count() as u128, "path");
        let combinations = if self.combinations <= EXACT_BITS {
            counted(self.combinations.exp2().round() as u128, "input combination")
        } else {
            format!(
                "about 10^{:.0} input combinations",
                self.combinations * std::f64::consts::LOG10_2
            )
        };
        let s = if self.path_count() == 1 { "s" } else { "" };
        let traps =
            self.runs.iter().filter(|run| matches!(run.end, Some(crate::End::Trap { .. }))).count();
        let traps = match traps {
            0 => String::new(),
            1 => "; 1 traps".to_owned(),
            _ => format!("; {} trap", grouped(traps as u128)),
        };
        let mut lines = vec![format!("Bounds: {}", self.bounds)];
        lines.extend(
            (!self.narrowed.is_empty()).then(|| format!("Domains: {}.", self.narrowed.join(", "))),
        );
        lines.extend(
            (!self.held.is_empty()).then(|| format!("Held by mocks: {}.", self.held.join(", "))),
        );
        lines.extend(self.incomplete_because.iter().map(|reason| format!("Incomplete: {reason}.")));
        let verdict =
            if self.is_complete() { "The search is complete." } else { "There may be more." };
        lines.push(match self.chosen_from {
            Some(all) => format!(
                "{paths} cover{s} every branch side of the {} found{traps}. {verdict}",
                grouped(all as u128)
            ),
            None if self.is_complete() => {
                format!("{paths} stand{s} for {combinations}{traps}. {verdict}")
            }
            None => format!("{paths} found{traps}. {verdict}"),
        });
        lines.join("\n")
    }
}

//! An exploration in a few sentences.

use whatif_program::text::{counted, grouped};

use super::{End, Exploration};

/// Beyond this, a count worked out from its logarithm may be off.
const EXACT_BITS: f64 = 44.0;

impl Exploration {
    /// What was found and how far that can be trusted, one sentence a line.
    pub fn summary(&self) -> String {
        let paths =
            counted(self.path_count(), if self.folded.is_some() { "folded path" } else { "path" });
        let combinations = if self.combinations <= EXACT_BITS {
            counted(self.combinations.exp2().round(), "input combination")
        } else {
            format!(
                "about 10^{:.0} input combinations",
                self.combinations * std::f64::consts::LOG10_2
            )
        };
        let s = if self.path_count() == 1 { "s" } else { "" };
        let traps =
            self.runs.iter().filter(|run| matches!(run.end, Some(End::Trap { .. }))).count();
        let traps = match self.counts.map_or(traps, |counts| counts.traps) {
            0 => String::new(),
            1 => "; 1 traps".to_owned(),
            _ => format!("; {} trap", grouped(traps)),
        };
        let mut lines = vec![format!("Bounds: {}", self.bounds)];
        lines.extend(self.assumptions.iter().chain(&self.notes).cloned());
        lines.extend(self.incomplete_because.iter().map(|reason| format!("Incomplete: {reason}.")));
        let verdict =
            if self.is_complete() { "The search is complete." } else { "There may be more." };
        lines.push(match self.chosen_from {
            Some(all) => format!(
                "{paths} cover{s} every branch side of the {} found{traps}. {verdict}",
                grouped(all)
            ),
            None if self.folded.is_some() => {
                format!("{paths}{traps}; --no-fold lists them unfolded. {verdict}")
            }
            None if self.is_complete() => {
                format!("{paths} stand{s} for {combinations}{traps}. {verdict}")
            }
            None => format!("{paths} found{traps}. {verdict}"),
        });
        lines.join("\n")
    }
}

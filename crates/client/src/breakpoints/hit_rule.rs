use std::str::FromStr;

use crate::{Error, refusal};

/// Which hits of a breakpoint count. They are numbered along the branch, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HitRule {
    Between(u64, u64),
    Every(u64),
}

impl HitRule {
    pub fn admits(self, hit: u64) -> bool {
        match self {
            Self::Between(first, last) => (first..=last).contains(&hit),
            Self::Every(period) => hit.is_multiple_of(period),
        }
    }
}

impl FromStr for HitRule {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim();
        let number = text.trim_start_matches(['<', '>', '=', '%']);
        let operator = &text[..text.len() - number.len()];
        Ok(match (operator, number.trim().parse::<u64>()) {
            ("" | "=" | "==", Ok(hit @ 1..)) => Self::Between(hit, hit),
            (">=", Ok(first)) => Self::Between(first, u64::MAX),
            (">", Ok(skipped)) => Self::Between(skipped.saturating_add(1), u64::MAX),
            ("<=", Ok(last @ 1..)) => Self::Between(1, last),
            ("<", Ok(limit @ 2..)) => Self::Between(1, limit - 1),
            ("%", Ok(period @ 1..)) => Self::Every(period),
            _ => {
                return Err(refusal!(
                    "`{text}` is not a hit count; write 3 for the third hit, >= 3 for all from \
                     then on, or % 3 for every third"
                ));
            }
        })
    }
}

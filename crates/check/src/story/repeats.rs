//! Finds what repeats in a long sequence, in time that is linear in its length.

use std::ops::Range;

/// A cycle of more rows than this would be no short story.
const LONGEST_CYCLE: usize = 24;

/// Some rows that come in turn, once or several times.
#[derive(Debug, PartialEq)]
pub(super) struct Cycle {
    /// For each row, the equal neighbours that it stands for in each round.
    pub rows: Vec<Vec<Range<usize>>>,
}

impl Cycle {
    pub fn rounds(&self) -> usize {
        self.rows[0].len()
    }

    /// A cycle of several rows has a heading.
    pub fn line_count(&self) -> usize {
        self.rows.len() + usize::from(self.rows.len() > 1)
    }
}

/// Splits a sequence into cycles. What does not repeat is a cycle of one row and one round.
pub(super) fn cycles<Key: PartialEq>(keys: &[Key]) -> Vec<Cycle> {
    let mut end = 0;
    let neighbours = keys.chunk_by(|one, other| one == other).map(|same| {
        end += same.len();
        end - same.len()..end
    });
    let rows: Vec<Range<usize>> = neighbours.collect();
    let is_same = |(one, other): &(&Range<usize>, &Range<usize>)| {
        one.len() == other.len() && keys[one.start] == keys[other.start]
    };
    let (mut all, mut rest) = (Vec::new(), &rows[..]);
    while !rest.is_empty() {
        let (mut length, mut rounds) = (1, 1);
        for tried in 2..=LONGEST_CYCLE.min(rest.len() / 2) {
            let repeats = 1 + rest.iter().zip(&rest[tried..]).take_while(is_same).count() / tried;
            if repeats > 1 && tried * repeats > length * rounds {
                (length, rounds) = (tried, repeats);
            }
        }
        let (taken, after) = rest.split_at(length * rounds);
        let row = |first| taken[first..].iter().step_by(length).cloned().collect();
        all.push(Cycle { rows: (0..length).map(row).collect() });
        rest = after;
    }
    all
}

#[cfg(test)]
mod tests {
    fn folded(text: &str) -> String {
        let cycles = super::cycles(text.as_bytes()).into_iter().map(|cycle| {
            let rows: String = cycle.rows.iter().map(|row| &text[row[0].clone()]).collect();
            format!("{rows}×{}", cycle.rounds())
        });
        cycles.collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn cycles_are_counted_and_nothing_is_lost() {
        assert_eq!(folded(""), "");
        assert_eq!(folded("aaab"), "aaa×1 b×1");
        assert_eq!(folded(&format!("x{}a", "ab".repeat(50_000))), "x×1 ab×50000 a×1");
        assert_eq!(folded(&"aabccc".repeat(300)), "aabccc×300");
        assert_eq!(folded(&"ababc".repeat(7)), "ababc×7");
    }
}

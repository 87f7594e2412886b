//! Inclusive intervals of whole numbers.

/// Sorts intervals, and joins those that touch or overlap.
pub fn joined(mut intervals: Vec<[i64; 2]>) -> Vec<[i64; 2]> {
    intervals.sort_unstable();
    intervals.dedup_by(|next, kept| {
        let touches = next[0] <= kept[1].saturating_add(1);
        if touches {
            kept[1] = kept[1].max(next[1]);
        }
        touches
    });
    intervals
}

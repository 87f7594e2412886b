//! Choosing a few paths that take every branch side.

use std::collections::{BTreeMap, BTreeSet};

use super::Path;

/// Keeps few of the paths that together take every branch side that any does.
pub(crate) fn keep_covering(paths: &mut Vec<Path>) {
    let mut uncovered: BTreeSet<(u32, u32)> = paths.iter().flat_map(sides).collect();
    let mut is_kept = vec![false; paths.len()];
    loop {
        let gain =
            |index: usize| sides(&paths[index]).filter(|side| uncovered.contains(side)).count();
        let best = (0..paths.len())
            .rev()
            .max_by_key(|&index| (gain(index), std::cmp::Reverse(paths[index].instructions)));
        let Some(best) = best else { break };
        is_kept[best] = true;
        sides(&paths[best]).for_each(|side| _ = uncovered.remove(&side));
        if uncovered.is_empty() {
            break;
        }
    }
    let mut is_kept = is_kept.into_iter();
    paths.retain(|_| is_kept.next() == Some(true));
    // Later choices may together cover all that an early one did.
    let mut takers = BTreeMap::<_, usize>::new();
    paths.iter().flat_map(sides).for_each(|side| *takers.entry(side).or_default() += 1);
    let is_alone = paths.len() == 1;
    paths.retain(|path| {
        let is_needed = is_alone || sides(path).any(|side| takers[&side] == 1);
        if !is_needed {
            sides(path).for_each(|side| _ = takers.entry(side).and_modify(|count| *count -= 1));
        }
        is_needed
    });
}

fn sides(path: &Path) -> impl Iterator<Item = (u32, u32)> {
    path.trail.sides.iter().flat_map(|sides| sides.iter().copied())
}

//! Which runs of a large tree to show. The cost depends on how many are shown, not on the tree.

use std::collections::{BTreeSet, VecDeque};

use crate::history::Tree;

/// So many runs of a straight stretch are shown at each of its ends.
const REACH: u32 = 1;
/// And so many on each side of a run that was asked for.
const REACH_WHEN_ASKED: u32 = 8;
/// Fewer runs than this are not worth a gap.
const SHORTEST_GAP: u32 = 6;

/// The runs from `top` down that lie nearest to those asked for and to the landmarks.
pub(super) fn choose(
    tree: &Tree,
    top: u32,
    asked: &[u32],
    landmarks: &[u32],
    most: usize,
) -> BTreeSet<u32> {
    let asked = asked.iter().map(|&run| (run, REACH_WHEN_ASKED));
    let seeds = asked.chain(landmarks.iter().chain([&top]).map(|&run| (run, REACH)));
    let mut shown = BTreeSet::new();
    let mut queue: VecDeque<_> = seeds.filter(|&(run, _)| shown.insert(run)).collect();
    while let Some((run, reach)) = queue.pop_front() {
        let room = most.saturating_sub(shown.len());
        let new = neighbours(tree, top, run, reach).filter(|(run, _)| !shown.contains(run));
        let new: Vec<_> = new.take(room).collect();
        queue.extend(new.into_iter().filter(|&(run, _)| shown.insert(run)));
    }
    shown
}

/// Each with how much further a straight stretch is shown from it.
fn neighbours(tree: &Tree, top: u32, run: u32, reach: u32) -> impl Iterator<Item = (u32, u32)> {
    let is_fork = |run| tree.children(run).nth(1).is_some();
    let onward = move |fork: bool| if fork { REACH } else { reach.saturating_sub(1) };
    let is_far = |other: u32| reach == 0 && run.abs_diff(other) > SHORTEST_GAP;
    let (first, last) = (tree.straight_up(run).max(top), tree.straight_down(run));

    let parent = tree.parent(run).filter(|_| run != top);
    let above = parent
        .map(|parent| if is_far(first) { (first, 0) } else { (parent, onward(is_fork(parent))) });
    let skip = is_far(last).then_some((last, 0));
    let below = onward(is_fork(run));
    let children =
        tree.children(run).filter(move |_| skip.is_none()).map(move |child| (child, below));
    // A run that was asked for may be the first of many hidden siblings.
    let siblings =
        parent.filter(|_| reach == REACH_WHEN_ASKED).into_iter().flat_map(move |parent| {
            tree.children(parent)
                .filter(move |&sibling| sibling > run)
                .map(|sibling| (sibling, REACH))
        });
    above.into_iter().chain(skip).chain(children).chain(siblings)
}

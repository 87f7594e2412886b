//! Counts the paths of a tree that is too large to keep.
//!
//! Where no input is tied to another, a path is just the set of values for each of its reads. Paths
//! that begin alike share those, which takes a few bytes for each.

use rustc_hash::FxHashMap;

use crate::Set;
use crate::machine::{ArrivalKind, Halt};
use crate::search::Path;

/// What a summary says of a tree.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub paths: usize,
    pub traps: usize,
    pub max_options: usize,
}

#[derive(Default)]
pub(crate) struct Tally {
    counts: Counts,
    pub combinations: f64,
    /// The count at which each different read is made, and its values.
    reads: Vec<(u64, Set)>,
    read_numbers: FxHashMap<(u64, Set), u32>,
    /// By a beginning and the read after it, the longer beginning. The empty one is 0.
    beginnings: FxHashMap<(u32, u32), u32>,
}

impl Tally {
    pub fn can_count(path: &Path) -> bool {
        path.trail.known.variables.iter().all(|variable| variable.ties().is_empty())
            && path
                .trail
                .arrivals
                .iter()
                .all(|it| matches!(it.kind, ArrivalKind::Read { bytes: 0, .. }))
    }

    pub fn paths(&self) -> usize {
        self.counts.paths
    }

    pub fn add(&mut self, Path { trail, halt, .. }: &Path) {
        self.counts.paths += 1;
        self.counts.traps += usize::from(matches!(halt, Halt::Trap(_)));
        self.combinations = self.combinations.max(trail.combinations);
        let mut beginning = 0;
        for (arrival, variable) in trail.arrivals.iter().zip(&trail.known.variables) {
            let read = self.read_numbers.entry((arrival.at, variable.allowed.clone()));
            let read = *read.or_insert_with_key(|read| {
                self.reads.push(read.clone());
                self.reads.len() as u32 - 1
            });
            let next = self.beginnings.len() as u32 + 1;
            beginning = *self.beginnings.entry((beginning, read)).or_insert(next);
        }
    }

    /// Groups the reads as the arranging of a tree does, for the most branches at one of them.
    pub fn finish(self) -> Counts {
        let mut steps: Vec<((u32, u32), u32)> = self.beginnings.into_iter().collect();
        steps.sort_unstable();
        let (mut pending, mut max_options) = (vec![vec![0]], 0);
        while let Some(group) = pending.pop() {
            let after = |&beginning: &u32| {
                let from = steps.partition_point(|it| it.0.0 < beginning);
                steps[from..].iter().take_while(move |it| it.0.0 == beginning)
            };
            let mut next: Vec<_> = group
                .iter()
                .flat_map(after)
                .map(|&((_, read), to)| (&self.reads[read as usize], to))
                .collect();
            next.sort_by_key(|&((at, values), _)| (at, values.hull()[1], values.intervals()));
            let mut branches: Vec<(u64, Set, Vec<u32>)> = Vec::new();
            for ((at, values), to) in next {
                let joined = branches.iter_mut().rev().find_map(|(own, shared, members)| {
                    let both = Some(shared.intersection(values))
                        .filter(|it| own == at && !it.is_empty())?;
                    *shared = both;
                    Some(members)
                });
                match joined {
                    Some(members) => members.push(to),
                    None => branches.push((*at, values.clone(), vec![to])),
                }
            }
            max_options = max_options.max(branches.len());
            pending.extend(branches.into_iter().map(|(_, _, members)| members));
        }
        Counts { max_options, ..self.counts }
    }
}

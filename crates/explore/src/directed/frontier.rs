//! The states that wait, and which goes next.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashMap;

use super::{NotedPath, Notes};
use crate::limits::drop_in_background;

/// A stretch of this many instructions counts as deep as one read.
const INSTRUCTIONS_PER_LEVEL: u64 = 1 << 17;
/// So many states go strictly shallowest first, which gives the shortest answers.
const PLAIN_TURNS: u64 = 1000;
/// An estimate of the memory that a state has to itself, beyond its weight.
const OWN_BYTES: usize = 4096;

/// How much of each bound a path has used.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spent {
    pub reads: u32,
    pub loops: u32,
    pub interrupts: u32,
    pub instructions: u64,
}

impl Spent {
    fn is_within(self, other: Self) -> bool {
        self.reads <= other.reads
            && self.loops <= other.loops
            && self.interrupts <= other.interrupts
            && self.instructions <= other.instructions
    }

    pub fn least(self, other: Self) -> Self {
        Self {
            reads: self.reads.min(other.reads),
            loops: self.loops.min(other.loops),
            interrupts: self.interrupts.min(other.interrupts),
            instructions: self.instructions.min(other.instructions),
        }
    }

    fn depth(self) -> u64 {
        u64::from(self.reads + self.loops + self.interrupts)
            + self.instructions / INSTRUCTIONS_PER_LEVEL
    }
}

/// Which values each byte of the state has had.
#[derive(Clone, Default)]
pub(super) struct Novelty(FxHashMap<usize, Vec<[u64; 4]>>);

impl Novelty {
    /// Whether some byte of the group has a value that it never had.
    pub fn note(&mut self, group: usize, bytes: &[u8]) -> bool {
        let seen = self.0.entry(group).or_insert_with(|| vec![[0; 4]; bytes.len()]);
        let mut is_new = false;
        for (values, &byte) in seen.iter_mut().zip(bytes) {
            let (word, bit) = (&mut values[usize::from(byte / 64)], 1 << (byte % 64));
            is_new |= *word & bit == 0;
            *word |= bit;
        }
        is_new
    }
}

/// The queue is the one part of a search that threads cannot share, so it never looks into a path.
pub(super) struct Waiting<N> {
    pub noted: Box<NotedPath<N>>,
    pub weight: usize,
    pub spent: Spent,
    /// Without one, it is never merged.
    pub fingerprint: Option<u128>,
}

/// Depth, instructions, and a number that keeps the order the same on every run.
type Rank = (u64, u64, u64);

pub(super) struct Frontier<N: Notes> {
    waiting: BTreeMap<Rank, Waiting<N>>,
    /// States that hold a value never seen before, by distance from the target. They get every
    /// other turn, so that progress is followed deep however many other states there are.
    promising: BinaryHeap<Reverse<(u32, Rank)>>,
    /// What it had cost to get to each state that has been followed.
    followed: FxHashMap<u128, Vec<Spent>>,

    added: u64,
    turns: u64,
    pub bytes: usize,
}

impl<N: Notes> Drop for Frontier<N> {
    fn drop(&mut self) {
        let count = self.len();
        drop_in_background(std::mem::take(&mut self.waiting), count);
    }
}

impl<N: Notes> Default for Frontier<N> {
    fn default() -> Self {
        let (waiting, promising, followed) = Default::default();
        Self { waiting, promising, followed, added: 0, turns: 0, bytes: 0 }
    }
}

impl<N: Notes> Frontier<N> {
    pub fn len(&self) -> usize {
        self.waiting.len()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Waiting<N>> {
        self.waiting.values()
    }

    /// `promise` is the distance from the target of a state that holds something new.
    pub fn push(&mut self, waiting: Waiting<N>, promise: Option<u32>) {
        self.added += 1;
        self.bytes += waiting.weight + OWN_BYTES;
        let rank = (waiting.spent.depth(), waiting.spent.instructions, self.added);
        self.promising.extend(promise.map(|distance| Reverse((distance, rank))));
        self.waiting.insert(rank, waiting);
    }

    /// An equal state that had no less left of any bound can do all that this one can.
    pub fn is_redundant(&self, waiting: &Waiting<N>) -> bool {
        let earlier = waiting.fingerprint.and_then(|fingerprint| self.followed.get(&fingerprint));
        earlier.is_some_and(|earlier| earlier.iter().any(|spent| spent.is_within(waiting.spent)))
    }

    pub fn pop(&mut self) -> Option<Waiting<N>> {
        loop {
            let is_directed = self.turns > PLAIN_TURNS && self.turns.is_multiple_of(2);
            let promising = std::iter::from_fn(|| is_directed.then(|| self.promising.pop())?)
                .find_map(|Reverse((_, rank))| self.waiting.remove(&rank));
            let waiting = promising.or_else(|| Some(self.waiting.pop_first()?.1))?;
            self.bytes -= waiting.weight + OWN_BYTES;
            if self.is_redundant(&waiting) {
                continue;
            }
            if let Some(fingerprint) = waiting.fingerprint {
                let earlier = self.followed.entry(fingerprint).or_default();
                earlier.reserve_exact(1);
                earlier.push(waiting.spent);
            }
            self.turns += 1;
            return Some(waiting);
        }
    }

    /// The least of each bound that any state still to be followed has used.
    pub fn shallowest(&self) -> Option<Spent> {
        let left = self.waiting.values().filter(|waiting| !self.is_redundant(waiting));
        left.map(|waiting| waiting.spent).reduce(Spent::least)
    }
}

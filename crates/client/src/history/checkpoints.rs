//! Sparse copies of the mirror's state, within a fixed budget.
//!
//! A checkpoint shares each piece of memory that is unchanged with the one before it. When the
//! budget is used up they are thinned out, so that gaps grow with the time since they were used.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included, Unbounded};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use whatif_primitives::{Guest, World};
use whatif_vm::{Control, Module, RestoreError};

use super::mirror::Lasting;
use super::{NodeId, Route, Tree};

/// Memory is shared in pieces of this size, which divides a Wasm page.
const PIECE: usize = 2048;
/// A generous guess at what a checkpoint takes besides its machine: the world and its map entry.
const OVERHEAD: usize = 1024;

/// How densely the past is kept. It changes how long going back takes, and never the outcome.
#[derive(Clone, Copy, Debug)]
pub struct CheckpointPolicy {
    /// Instructions from one checkpoint to the next. A large memory widens it.
    pub spacing: u64,
    /// Bytes for all checkpoints together.
    pub budget: usize,
}

impl Default for CheckpointPolicy {
    fn default() -> Self {
        Self { spacing: 1 << 20, budget: 48 << 20 }
    }
}

/// Bytes that count against the budget for as long as this lives.
struct Charge {
    bytes: usize,
    total: Arc<AtomicUsize>,
}

impl Charge {
    fn new(bytes: usize, total: &Arc<AtomicUsize>) -> Self {
        total.fetch_add(bytes, Relaxed);
        Self { bytes, total: Arc::clone(total) }
    }
}

impl Drop for Charge {
    fn drop(&mut self) {
        self.total.fetch_sub(self.bytes, Relaxed);
    }
}

struct Piece {
    bytes: [u8; PIECE],
    _charge: Charge,
}

pub(super) struct Checkpoint {
    pub node: NodeId,
    pub lasting: Lasting,
    /// How many spacings from the root it lies.
    slot: u64,
    control: Control,
    world: World,
    memory: Vec<Arc<Piece>>,
    _charge: Charge,
}

impl Checkpoint {
    pub fn restore(&self, module: &Module, guest: &mut Guest) -> Result<(), RestoreError> {
        guest.machine.restore(module, self.control.clone())?;
        guest.world.clone_from(&self.world);
        for (bytes, piece) in guest.machine.memory_mut().chunks_exact_mut(PIECE).zip(&self.memory) {
            bytes.copy_from_slice(&piece.bytes);
        }
        Ok(())
    }
}

struct Entry {
    checkpoint: Arc<Checkpoint>,
    last_use: u64,
}

pub(crate) struct Checkpoints {
    pub policy: CheckpointPolicy,
    entries: BTreeMap<NodeId, Entry>,
    bytes: Arc<AtomicUsize>,
    /// Ticks at every use.
    clock: u64,
}

impl Checkpoints {
    pub(super) fn new(policy: CheckpointPolicy) -> Self {
        Self { policy, entries: BTreeMap::new(), bytes: Arc::default(), clock: 0 }
    }

    pub fn count(&self) -> usize {
        self.entries.len()
    }

    pub fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// The last checkpoint on a route.
    pub(super) fn nearest(&mut self, tree: &Tree, route: &Route) -> Option<Arc<Checkpoint>> {
        let node = route.spans().rev().find_map(|runs| {
            let last = NodeId { run: *runs.end(), offset: u64::MAX }.min(route.end);
            let within = self.entries.range(NodeId::start_of(*runs.start())..=last);
            within.rev().map(|(&node, _)| node).find(|&node| tree.passes(route, node))
        })?;
        self.clock += 1;
        let entry = self.entries.get_mut(&node)?;
        entry.last_use = self.clock;
        Some(Arc::clone(&entry.checkpoint))
    }

    /// Keeps a state, unless an earlier pass left one in the same slot.
    pub(super) fn offer(&mut self, node: NodeId, slot: u64, guest: &Guest, lasting: &Lasting) {
        let before = self.entries.range((Unbounded, Included(node))).next_back();
        let after = self.entries.range((Excluded(node), Unbounded)).next();
        let neighbours = [before, after].map(|entry| entry.map(|(_, entry)| &entry.checkpoint));
        if neighbours.iter().flatten().any(|neighbour| neighbour.slot == slot) {
            return;
        }
        let memory = self.share(guest.machine.memory(), neighbours[0].or(neighbours[1]));
        let control = guest.machine.control();
        let bytes = OVERHEAD + control.heap_size() + size_of_val(&memory[..]);
        let checkpoint = Arc::new(Checkpoint {
            node,
            lasting: lasting.clone(),
            slot,
            control,
            world: guest.world.clone(),
            memory,
            _charge: Charge::new(bytes, &self.bytes),
        });
        self.clock += 1;
        self.entries.insert(node, Entry { checkpoint, last_use: self.clock });
        if self.bytes() > self.policy.budget {
            self.thin_out();
        }
    }

    fn share(&self, memory: &[u8], similar: Option<&Arc<Checkpoint>>) -> Vec<Arc<Piece>> {
        let mut pieces: Vec<Arc<Piece>> = Vec::with_capacity(memory.len() / PIECE);
        for (index, bytes) in memory.as_chunks::<PIECE>().0.iter().enumerate() {
            // Matching the piece before it makes untouched memory cost one piece in all.
            let candidates = [similar.and_then(|other| other.memory.get(index)), pieces.last()];
            let shared = candidates.into_iter().flatten().find(|piece| piece.bytes == *bytes);
            pieces.push(shared.cloned().unwrap_or_else(|| {
                let size = size_of::<Piece>() + size_of::<[usize; 4]>();
                Arc::new(Piece { bytes: *bytes, _charge: Charge::new(size, &self.bytes) })
            }));
        }
        pieces
    }

    /// Frees an eighth of the budget. Like the marks on a ruler, every second slot counts twice,
    /// every fourth four times, and so on.
    fn thin_out(&mut self) {
        let staleness = |entry: &Entry| {
            (self.clock - entry.last_use) >> entry.checkpoint.slot.trailing_zeros().min(63)
        };
        let mut ranked: Vec<_> =
            self.entries.iter().map(|(&node, entry)| (staleness(entry), node)).collect();
        ranked.sort_unstable();
        while self.bytes() > self.policy.budget / 8 * 7
            && let Some((_, node)) = ranked.pop()
        {
            self.entries.remove(&node);
        }
    }
}

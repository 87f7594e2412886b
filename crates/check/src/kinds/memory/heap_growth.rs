//! A heap that grows round after round, as when a text is added to and never emptied.

use whatif_explore::directed::Notes;
use whatif_explore::machine::Fingerprint;
use whatif_program::text::grouped;

use crate::finding::{FindingKind, Severity};
use crate::kinds::Observation;
use crate::shadow::{Heap, Shadow};

pub(super) const KIND: FindingKind = FindingKind {
    severity: Severity::Warning,
    name: "heap_growth",
    description: "a heap that keeps growing",
    fix: "Stop adding once a limit is reached, or free what is no longer needed.",
};

/// All the RAM of a Mega, and four times that of an Uno.
const TOO_MANY_BYTES: u64 = 8192;
/// Growth in fewer rounds than this may be buffers that are made once.
const LEAST_ROUNDS: u32 = 16;

/// How the most that the heap has held has risen.
#[derive(Clone, Default)]
pub(crate) struct Growth {
    peak: u64,
    /// The peak before the rounds that count, the first of which may set things up.
    first_peak: u64,
    last_round: u32,
    rounds: u32,
}

impl Notes for Growth {
    // A heap that has grown makes a new state by itself.
    fn add_to(&self, _: &mut Fingerprint) {}
}

impl Growth {
    #[inline]
    pub fn note(&mut self, seen: &mut Observation, shadow: &Shadow) {
        // A block that `realloc` moves is there twice until it returns.
        if shadow.heap.bytes > self.peak && !shadow.is_exempt(seen.path.state.frames.len()) {
            self.note_peak(seen, &shadow.heap);
        }
    }

    fn note_peak(&mut self, seen: &mut Observation, heap: &Heap) {
        let (program, path) = (seen.context.program, seen.path);
        // A program without `loop` has a round for each reading.
        let round = if path.state.loops > 0 { path.state.loops } else { path.state.reads };
        if round <= 1 || round < self.last_round {
            (self.first_peak, self.rounds) = (heap.bytes, 0);
        }
        self.rounds += u32::from(round != self.last_round);
        (self.peak, self.last_round) = (heap.bytes, round);
        if self.peak - self.first_peak >= TOO_MANY_BYTES && self.rounds >= LEAST_ROUNDS {
            let pc = path.user_pc(program, path.state.pc);
            let message = format!(
                "the heap keeps growing: it has grown in {} rounds, and now holds {} bytes",
                grouped(self.rounds),
                grouped(self.peak)
            );
            seen.report(KIND, pc, message, path.clone());
            (self.first_peak, self.rounds) = (self.peak, 0);
        }
    }
}

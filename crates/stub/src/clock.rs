//! The program's time on a board.

use whatif_primitives::Board;

/// A paced read makes up for at most this many microseconds that the last one overran.
const CATCH_UP: u64 = 20_000;

/// The program's time, which stands still while it is paused and jumps over skipped delays.
#[derive(Default)]
pub(crate) struct Clock {
    /// The time while paused, or its distance from the board's while running.
    value: u64,
    /// When the last paced read ended.
    paced_until: u64,
}

impl Clock {
    pub fn resume(&mut self, floor: u64, board: &mut dyn Board) {
        self.value = self.value.max(floor).wrapping_sub(board.micros());
    }

    pub fn freeze(&mut self, board: &mut dyn Board) {
        self.value = self.now(board);
    }

    pub fn now(&self, board: &mut dyn Board) -> u64 {
        board.micros().wrapping_add(self.value)
    }

    /// When a read that takes `micros` ends. A wait that lasted a little too long is made up for.
    pub fn pace(&mut self, micros: u64, board: &mut dyn Board) -> u64 {
        let earliest = self.now(board).saturating_sub(CATCH_UP);
        self.paced_until = self.paced_until.max(earliest).saturating_add(micros);
        self.paced_until
    }

    /// The time, after moving it forward to `floor` if it lies before.
    pub fn at_least(&mut self, floor: u64, board: &mut dyn Board) -> u64 {
        let now = self.now(board);
        self.value = self.value.wrapping_add(floor.saturating_sub(now));
        now.max(floor)
    }
}

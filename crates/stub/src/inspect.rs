//! Sends a snapshot a piece at a time, as the link has room.

use alloc::borrow::Cow;

use whatif_primitives::Guest;
use whatif_protocol::{Link, Message, Report, pack_cells};

use crate::trace::answer;

/// The bytes in one piece, which must fit the room that the outbox has past its backlog.
const PIECE: usize = 96;

#[derive(Default)]
pub(crate) struct Inspection {
    next_cell: usize,
    address: usize,
}

impl Inspection {
    /// Sends the next piece, and says whether more follow.
    #[inline(never)]
    pub fn proceed(&mut self, guest: &Guest, link: &mut Link) -> bool {
        let mut buffer = [0; PIECE];
        let packed = pack_cells(&guest.machine, &mut self.next_cell, &mut buffer);
        let piece = if packed.is_empty() {
            self.next_memory(guest.machine.memory())
        } else {
            Some(Report::Cells(packed))
        };
        let Some(piece) = piece else {
            answer(link, &Report::World(Cow::Borrowed(&guest.world)));
            return false;
        };
        // The host checks the snapshot's hash, which would reveal a missing piece.
        let _ = piece.write(&mut link.outbox);
        true
    }

    fn next_memory<'a>(&mut self, memory: &'a [u8]) -> Option<Report<'a>> {
        let address = self.address + memory.get(self.address..)?.iter().position(|&b| b != 0)?;
        let piece = &memory[address..memory.len().min(address + PIECE)];
        let length = piece.iter().rposition(|&byte| byte != 0)? + 1;
        self.address = address + length;
        Some(Report::Memory { address: address as u32, bytes: &piece[..length] })
    }
}

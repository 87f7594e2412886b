//! The blocks that `malloc` has given out.

use std::collections::BTreeMap;
use std::sync::Arc;

use whatif_explore::expr::Value;

use super::tag::Serial;

/// Where so many blocks were freed is remembered, for the sake of messages.
const MOST_FREED: usize = 8;

#[derive(Clone, Copy)]
pub(crate) struct Block {
    pub start: Value,
    pub size: Value,
    /// The user's instruction that led to it.
    pub pc: u32,
    pub owner: Owner,
}

impl Block {
    fn bytes_on_board(&self) -> u64 {
        /// An AVR's heap keeps the size of a block before it.
        const HEADER: u64 = 2;
        self.size.bits().filter(|_| self.owner != Owner::OnlyHere).map_or(0, |size| size + HEADER)
    }
}

/// Whose code asked for a block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    User,
    Library,
    Core,
    /// A part of the core that a real board does not have.
    OnlyHere,
}

#[derive(Clone, Default)]
pub(crate) struct Heap {
    blocks: Arc<BTreeMap<Serial, Block>>,
    /// With the user's instruction that freed each.
    freed: Arc<Vec<(Serial, u32)>>,
    /// About what the blocks would take on a board, as far as their sizes are known.
    pub bytes: u64,
}

impl Heap {
    pub fn get(&self, block: Serial) -> Option<&Block> {
        self.blocks.get(&block)
    }

    pub fn blocks(&self) -> impl Iterator<Item = (Serial, &Block)> {
        self.blocks.iter().map(|(&serial, block)| (serial, block))
    }

    pub fn freed_at(&self, block: Serial) -> Option<u32> {
        self.freed.iter().find(|(other, _)| *other == block).map(|&(_, pc)| pc)
    }

    pub fn change_values(&mut self, change: &mut dyn FnMut(Value) -> Value) {
        let is_open = |(_, it): &(Serial, &Block)| it.start.bits().and(it.size.bits()).is_none();
        let open: Vec<_> =
            self.blocks().filter(is_open).map(|(serial, block)| (serial, *block)).collect();
        for (serial, block) in open {
            self.insert(
                serial,
                Block { start: change(block.start), size: change(block.size), ..block },
            );
        }
    }

    /// Adds a block, or gives it another size.
    pub fn insert(&mut self, serial: Serial, block: Block) {
        let old = Arc::make_mut(&mut self.blocks).insert(serial, block);
        self.bytes += block.bytes_on_board();
        self.bytes -= old.map_or(0, |old| old.bytes_on_board());
    }

    pub fn free(&mut self, serial: Serial, pc: u32) -> Option<Block> {
        let block = Arc::make_mut(&mut self.blocks).remove(&serial)?;
        self.bytes -= block.bytes_on_board();
        let freed = Arc::make_mut(&mut self.freed);
        freed.truncate(MOST_FREED - 1);
        freed.insert(0, (serial, pc));
        Some(block)
    }
}

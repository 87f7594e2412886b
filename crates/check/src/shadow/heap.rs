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

/// Whose code asked for a block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Owner {
    User,
    Library,
    Core,
}

#[derive(Clone, Default)]
pub(crate) struct Heap {
    blocks: Arc<BTreeMap<Serial, Block>>,
    /// With the user's instruction that freed each.
    freed: Arc<Vec<(Serial, u32)>>,
    /// The sizes of the blocks added up, as far as they are known.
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

    /// Adds a block, or gives it another size.
    pub fn insert(&mut self, serial: Serial, block: Block) {
        let old = Arc::make_mut(&mut self.blocks).insert(serial, block);
        self.bytes += block.size.bits().unwrap_or(0);
        self.bytes -= old.and_then(|old| old.size.bits()).unwrap_or(0);
    }

    pub fn free(&mut self, serial: Serial, pc: u32) -> Option<Block> {
        let block = Arc::make_mut(&mut self.blocks).remove(&serial)?;
        self.bytes -= block.size.bits().unwrap_or(0);
        let freed = Arc::make_mut(&mut self.freed);
        freed.truncate(MOST_FREED - 1);
        freed.insert(0, (serial, pc));
        Some(block)
    }
}

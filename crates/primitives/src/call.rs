//! One call of a primitive, with its arguments.

use alloc::borrow::Cow;

use whatif_vm::{ImportCall, Machine, Trap};

use crate::{Binding, Primitive, Shape};

/// Linear memory, however it is stored.
pub trait Memory {
    /// `None` if any of the bytes is out of bounds.
    fn read(&self, address: u32, length: u32) -> Option<Cow<'_, [u8]>>;
}

impl Memory for Machine {
    fn read(&self, address: u32, length: u32) -> Option<Cow<'_, [u8]>> {
        self.memory().get(address as usize..)?.get(..length as usize).map(Cow::Borrowed)
    }
}

#[derive(Clone, Copy)]
pub struct Call<'a> {
    pub primitive: Primitive,
    pub shape: Shape,
    /// The import's function index, which tells declared imports apart.
    pub function: u32,
    pub arguments: &'a [u64],
    pub memory: &'a dyn Memory,
}

impl<'a> Call<'a> {
    /// `None` if the import is linked to no primitive that this release knows.
    pub fn new(machine: &'a Machine, import: ImportCall) -> Option<Self> {
        let Binding { primitive, shape } = Binding::from_link(import.binding)?;
        Some(Self {
            primitive,
            shape,
            function: import.function,
            arguments: machine.arguments(import),
            memory: machine,
        })
    }

    /// An argument's bits; 0 if this signature lacks it.
    pub fn bits(&self, index: usize) -> u64 {
        self.arguments.get(index).copied().unwrap_or(0)
    }

    pub fn uint(&self, index: usize) -> u32 {
        self.bits(index) as u32
    }

    pub fn int(&self, index: usize) -> i32 {
        self.bits(index) as i32
    }

    /// Pin numbers are cut to eight bits.
    pub fn pin(&self, index: usize) -> u8 {
        self.bits(index) as u8
    }

    /// The arguments that say which sensor is read.
    pub fn selectors(&self) -> impl Iterator<Item = i32> + use<'a> {
        self.arguments.iter().take(self.primitive.spec().selectors.into()).map(|&bits| bits as i32)
    }

    /// The bytes whose address is argument `index`, and whose length is the next.
    pub fn bytes(&self, index: usize) -> Option<Cow<'a, [u8]>> {
        self.memory.read(self.uint(index), self.uint(index + 1))
    }

    /// The little-endian word at an address.
    pub(crate) fn word_at(&self, address: u32) -> Option<u32> {
        Some(u32::from_le_bytes(*self.memory.read(address, 4)?.first_chunk()?))
    }

    /// A call whose strings or buffer lie outside memory traps, before it reads or does anything.
    #[inline]
    pub fn check_bounds(&self) -> Result<(), Trap> {
        let inside =
            !self.shape.has_spans() || self.shape.spans().all(|index| self.bytes(index).is_some());
        if inside { Ok(()) } else { Err(Trap::MemoryOutOfBounds) }
    }
}

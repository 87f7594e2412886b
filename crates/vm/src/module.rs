//! The lowered image: one array of words that a device receives and runs in place.

use alloc::vec::Vec;
use core::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::fused::{self, Op};
use crate::{Branch, Instr};

/// Changes whenever the image's layout or the meaning of any number in it does.
pub(crate) const FORMAT: u32 = u32::from_le_bytes(*b"wif1");

/// After the format word and one length for each, the sections follow in this order.
#[derive(Clone, Copy)]
pub(crate) enum Section {
    Code,
    Pool,
    Functions,
    Signatures,
    Globals,
    Memory,
    Tables,
    Elements,
    Data,
    Contents,
    Startup,
    Fused,
}

pub(crate) const SECTIONS: usize = Section::Fused as usize + 1;

// A code word is an opcode byte, these flags, and an operand or the place of three in the pool.
pub(crate) const BREAKPOINT: u32 = 1 << 8;
pub(crate) const POOLED: u32 = 1 << 9;
pub(crate) const OPERAND_SHIFT: u32 = 10;

/// A function, imported or defined.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Function {
    /// The pc of its first instruction.
    pub entry: u32,
    /// For an import, a number that only the embedder understands; else its first fused operation.
    pub(crate) link: u32,
    /// A number that is equal for two functions exactly when their types are.
    pub signature: u32,
    /// Stack slots that a call needs, for locals and operands.
    pub frame_slots: u32,
    pub params: u16,
    pub results: u16,
    /// The number of locals, the parameters included.
    pub locals: u16,
    pub(crate) imported: u16,
}

impl Function {
    /// What the embedder bound this import to, or `None` for a defined function.
    pub fn binding(&self) -> Option<u32> {
        (self.imported != 0).then_some(self.link)
    }
}

/// How many values a function type takes and gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(4))]
pub struct Signature {
    pub params: u16,
    pub results: u16,
}

/// The size of a memory in pages, or of a table in entries.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Size {
    pub initial: u32,
    pub maximum: u32,
}

/// Where an active segment goes when the machine starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// The table, or 0 for the memory.
    pub index: u32,
    pub offset: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Segment {
    /// The table or memory plus one, or 0 for a passive segment.
    pub target: u32,
    pub offset: u32,
    /// Where its contents start within [`Section::Contents`], in words.
    pub start: u32,
    /// The length of its contents, in entries for a table and in bytes for memory.
    pub length: u32,
}

impl Segment {
    pub fn placement(&self) -> Option<Placement> {
        Some(Placement { index: self.target.checked_sub(1)?, offset: self.offset })
    }
}

/// Why some words are not an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ImageError {
    #[error("the program image is in another release's format; flash this release's firmware")]
    Format,
    #[error("the program image is damaged; upload it again")]
    Damaged,
}

/// A lowered program, and the breakpoints set in it.
///
/// A pc numbers the Wasm instructions of all function bodies in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Module {
    words: Vec<u32>,
    /// Where each section starts, and where the last ends.
    bounds: [usize; SECTIONS + 1],
}

impl Module {
    /// Takes an uploaded image. Whatever the words, running the result cannot panic or hang.
    pub fn from_words(words: Vec<u32>) -> Result<Self, ImageError> {
        let (header, _) =
            words.split_first_chunk::<{ SECTIONS + 1 }>().ok_or(ImageError::Damaged)?;
        if header[0] != FORMAT {
            return Err(ImageError::Format);
        }
        let mut bounds = [header.len(); SECTIONS + 1];
        for section in 1..=SECTIONS {
            bounds[section] = bounds[section - 1].saturating_add(header[section] as usize);
        }
        let module = Self { words, bounds };
        let sound = bounds[SECTIONS] == module.words.len() && fused::is_metered(&module);
        sound.then_some(module).ok_or(ImageError::Damaged)
    }

    pub(crate) fn from_sections(sections: [&[u32]; SECTIONS]) -> Self {
        let mut words = Vec::from([FORMAT]);
        words.extend(sections.map(|section| section.len() as u32));
        let mut bounds = [words.len(); SECTIONS + 1];
        for (index, section) in sections.iter().enumerate() {
            words.extend_from_slice(section);
            bounds[index + 1] = words.len();
        }
        Self { words, bounds }
    }

    pub(crate) fn sections(&self) -> [&[u32]; SECTIONS] {
        core::array::from_fn(|index| &self.words[self.bounds[index]..self.bounds[index + 1]])
    }

    /// The image to upload. It includes the breakpoints that are set.
    pub fn words(&self) -> &[u32] {
        &self.words
    }

    #[inline(always)]
    pub(crate) fn section<T: Pod>(&self, section: Section) -> &[T] {
        let words = self.words.get(self.span(section)).unwrap_or_default();
        bytemuck::try_cast_slice(words).unwrap_or_default()
    }

    pub(crate) fn section_mut<T: Pod>(&mut self, section: Section) -> &mut [T] {
        let span = self.span(section);
        bytemuck::try_cast_slice_mut(&mut self.words[span]).unwrap_or_default()
    }

    #[inline(always)]
    fn span(&self, section: Section) -> Range<usize> {
        self.bounds[section as usize]..self.bounds[section as usize + 1]
    }

    /// One more than the last pc.
    #[inline]
    pub fn code_len(&self) -> u32 {
        self.span(Section::Code).len() as u32
    }

    /// The instruction at `pc`, if there is one.
    #[inline(always)]
    pub fn instr(&self, pc: u32) -> Option<Instr> {
        self.decode(*self.section(Section::Code).get(pc as usize)?)
    }

    #[inline(always)]
    pub(crate) fn decode(&self, word: u32) -> Option<Instr> {
        let operand = word >> OPERAND_SHIFT;
        let operands = if word & POOLED == 0 { [operand, 0, 0] } else { self.pooled(operand)? };
        Instr::decode(word as u8, operands)
    }

    fn pooled(&self, index: u32) -> Option<[u32; 3]> {
        self.section(Section::Pool).get(index as usize).copied()
    }

    /// Entry `case` of an [`Instr::BrTable`]. Two entries are equal when they name one label.
    pub fn branch_table(&self, table: u32, case: u32) -> Option<Branch> {
        let [target, keep, drop] = self.pooled(table.checked_add(case)?)?;
        Some(Branch { target, keep, drop })
    }

    /// All functions by their Wasm index, imports first.
    #[inline]
    pub fn functions(&self) -> &[Function] {
        self.section(Section::Functions)
    }

    /// The index of the function that holds `pc`.
    pub fn function_at(&self, pc: u32) -> Option<u32> {
        let after = self.functions().partition_point(|function| function.entry <= pc);
        (pc < self.code_len()).then_some(after.checked_sub(1)? as u32)
    }

    /// The pcs of a function's body; none for an import.
    pub fn body(&self, function: u32) -> Range<u32> {
        let start = |index: usize| self.functions().get(index).map_or(self.code_len(), |f| f.entry);
        start(function as usize)..start((function as usize).saturating_add(1))
    }

    pub fn signatures(&self) -> &[Signature] {
        self.section(Section::Signatures)
    }

    /// Zero pages if the module has no memory.
    pub fn memory(&self) -> Size {
        self.section(Section::Memory).first().copied().unwrap_or_default()
    }

    pub fn tables(&self) -> &[Size] {
        self.section(Section::Tables)
    }

    /// The functions that a new machine runs, one after the other.
    pub fn startup(&self) -> &[u32] {
        self.section(Section::Startup)
    }

    pub fn data_segment(&self, index: u32) -> Option<&[u8]> {
        let (contents, length) = self.contents(Section::Data, index)?;
        bytemuck::cast_slice(contents).get(..length)
    }

    /// The references in an element segment.
    pub fn element_segment(&self, index: u32) -> Option<&[u32]> {
        let (contents, length) = self.contents(Section::Elements, index)?;
        contents.get(..length)
    }

    fn contents(&self, section: Section, index: u32) -> Option<(&[u32], usize)> {
        let segment: &Segment = self.section(section).get(index as usize)?;
        Some((
            self.section(Section::Contents).get(segment.start as usize..)?,
            segment.length as usize,
        ))
    }

    #[inline]
    pub(crate) fn fused(&self) -> &[Op] {
        self.section(Section::Fused)
    }

    #[inline]
    pub fn has_breakpoint(&self, pc: u32) -> bool {
        self.section::<u32>(Section::Code)
            .get(pc as usize)
            .is_some_and(|word| word & BREAKPOINT != 0)
    }

    /// Sets or clears a breakpoint, which costs nothing until it is near. False if `pc` is no pc.
    pub fn set_breakpoint(&mut self, pc: u32, set: bool) -> bool {
        let Some(word) = self.section_mut::<u32>(Section::Code).get_mut(pc as usize) else {
            return false;
        };
        *word = if set { *word | BREAKPOINT } else { *word & !BREAKPOINT };
        fused::follow_breakpoints(self, pc);
        true
    }

    pub fn clear_breakpoints(&mut self) {
        for pc in 0..self.code_len() {
            if self.has_breakpoint(pc) {
                self.set_breakpoint(pc, false);
            }
        }
    }
}

//! Which bits of memory were never set, and which bytes hold pointers. Copies share their chunks.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use whatif_explore::expr::{Builder, Value};
use whatif_vm::numeric::Binary;

use super::tag::HeldPointer;

const CHUNK_SIZE: u32 = 128;
const WIDEST_POINTER: u32 = 4;

#[derive(Clone)]
struct Chunk {
    unset: [u8; CHUNK_SIZE as usize],
    /// Those that start in it, by address.
    pointers: Vec<HeldPointer>,
}

#[derive(Clone, Default)]
pub(crate) struct ShadowMemory {
    chunks: Arc<Vec<Option<Arc<Chunk>>>>,
    /// For each byte that is unset with only some inputs, the condition that it is.
    pub(super) conditions: BTreeMap<u32, Value>,
}

/// For each chunk that some bytes touch, its number and their offsets in it.
fn pieces(bytes: Range<u32>) -> impl Iterator<Item = (usize, Range<usize>)> {
    (bytes.start / CHUNK_SIZE..bytes.end.div_ceil(CHUNK_SIZE)).map(move |number| {
        let offset =
            |address: u32| address.saturating_sub(number * CHUNK_SIZE).min(CHUNK_SIZE) as usize;
        (number as usize, offset(bytes.start)..offset(bytes.end.max(bytes.start)))
    })
}

fn overlaps(pointer: &HeldPointer, bytes: &Range<u32>) -> bool {
    pointer.at < bytes.end && bytes.start < pointer.at + pointer.length
}

impl ShadowMemory {
    #[inline]
    fn chunk(&self, number: usize) -> Option<&Chunk> {
        self.chunks.get(number)?.as_deref()
    }

    fn chunk_mut(&mut self, number: usize) -> &mut Chunk {
        let chunks = Arc::make_mut(&mut self.chunks);
        chunks.resize(chunks.len().max(number + 1), None);
        let empty = || Arc::new(Chunk { unset: [0; CHUNK_SIZE as usize], pointers: Vec::new() });
        Arc::make_mut(chunks[number].get_or_insert_with(empty))
    }

    /// The part of a range in which anything is recorded.
    #[inline]
    fn recorded(&self, bytes: Range<u32>) -> Range<u32> {
        let end = bytes.end.min(self.chunks.len() as u32 * CHUNK_SIZE);
        bytes.start.min(end)..end
    }

    /// The unset bits of up to eight bytes.
    #[inline]
    pub fn unset_bits(&self, address: u32, length: u32) -> u64 {
        let (mut bits, mut done) = ([0; 8], 0);
        for (number, piece) in pieces(self.recorded(address..address.saturating_add(length))) {
            if let Some(chunk) = self.chunk(number) {
                bits[done..done + piece.len()].copy_from_slice(&chunk.unset[piece.clone()]);
            }
            done += piece.len();
        }
        u64::from_le_bytes(bits)
    }

    /// The condition that some of the bytes are unset, given that they have unset bits.
    pub fn condition(&self, build: &mut Builder, bytes: Range<u32>) -> Value {
        let unset = bytes.filter(|&at| self.unset_bits(at, 1) != 0);
        let mut conditions: Vec<_> =
            unset.map(|at| self.conditions.get(&at).copied().unwrap_or(Value::Bits(1))).collect();
        conditions.dedup();
        conditions.into_iter().fold(Value::ZERO, |any, it| build.binary(Binary::I32Or, any, it))
    }

    /// Says when the unset bits of some bytes are so.
    #[inline]
    pub fn set_condition(&mut self, bytes: Range<u32>, condition: Value) {
        if condition.bits().is_none() {
            self.conditions.extend(bytes.map(|at| (at, condition)));
        } else if !self.conditions.is_empty() && !bytes.is_empty() {
            self.conditions.extract_if(bytes, |_, _| true).for_each(drop);
        }
    }

    /// The stretches of wholly unset bytes in a range.
    pub fn unset_stretches(&self, bytes: Range<u32>) -> Vec<Range<u32>> {
        let mut stretches: Vec<Range<u32>> = Vec::new();
        for (number, piece) in pieces(self.recorded(bytes)) {
            let Some(chunk) = self.chunk(number) else { continue };
            for at in piece.filter(|&at| chunk.unset[at] == u8::MAX) {
                let address = number as u32 * CHUNK_SIZE + at as u32;
                match stretches.last_mut() {
                    Some(last) if last.end == address => last.end += 1,
                    _ => stretches.push(address..address + 1),
                }
            }
        }
        stretches
    }

    /// The pointers that lie wholly within a range.
    #[inline]
    pub fn pointers_in(&self, bytes: Range<u32>) -> impl Iterator<Item = &HeldPointer> {
        let chunks =
            pieces(self.recorded(bytes.clone())).filter_map(|(number, _)| self.chunk(number));
        let pointers = chunks.flat_map(|chunk| &chunk.pointers);
        pointers.filter(move |it| bytes.start <= it.at && it.at + it.length <= bytes.end)
    }

    /// Makes a range hold plain numbers that are set. Says whether any of it was unset.
    #[inline]
    pub fn clear(&mut self, bytes: Range<u32>) -> bool {
        self.set_condition(bytes.clone(), Value::Bits(1));
        let mut was_unset = false;
        let from = bytes.start.saturating_sub(WIDEST_POINTER - 1);
        for (number, _) in pieces(self.recorded(from..bytes.end)) {
            let Some(chunk) = self.chunk(number) else { continue };
            let offset = |address: u32| {
                address.saturating_sub(number as u32 * CHUNK_SIZE).min(CHUNK_SIZE) as usize
            };
            let piece = offset(bytes.start)..offset(bytes.end.max(bytes.start));
            let has_unset = chunk.unset[piece.clone()].iter().any(|&bits| bits != 0);
            if has_unset || chunk.pointers.iter().any(|it| overlaps(it, &bytes)) {
                let chunk = self.chunk_mut(number);
                chunk.unset[piece].fill(0);
                chunk.pointers.retain(|it| !overlaps(it, &bytes));
            }
            was_unset |= has_unset;
        }
        was_unset
    }

    /// The range must hold no pointers.
    pub fn make_unset(&mut self, bytes: Range<u32>) {
        self.set_condition(bytes.clone(), Value::Bits(1));
        for (number, piece) in pieces(bytes) {
            self.chunk_mut(number).unset[piece].fill(u8::MAX);
        }
    }

    /// Leaves any pointer that the byte is part of.
    pub fn make_set(&mut self, at: u32) {
        self.chunk_mut((at / CHUNK_SIZE) as usize).unset[(at % CHUNK_SIZE) as usize] = 0;
    }

    pub fn set_unset_bits(&mut self, address: u32, bits: &[u8]) {
        for (at, &bits) in (address..).zip(bits).filter(|(_, bits)| **bits != 0) {
            self.chunk_mut((at / CHUNK_SIZE) as usize).unset[(at % CHUNK_SIZE) as usize] = bits;
        }
    }

    /// Its bytes must have been cleared.
    pub fn add_pointer(&mut self, pointer: HeldPointer) {
        let pointers = &mut self.chunk_mut((pointer.at / CHUNK_SIZE) as usize).pointers;
        pointers.insert(pointers.partition_point(|other| other.at < pointer.at), pointer);
    }

    pub fn copy(&mut self, to: u32, from: Range<u32>) {
        let moved = |it: &HeldPointer| HeldPointer { at: it.at - from.start + to, ..it.clone() };
        let pointers: Vec<_> = self.pointers_in(from.clone()).map(moved).collect();
        let mut unset = Vec::new();
        for (number, piece) in pieces(self.recorded(from.clone())) {
            match self.chunk(number) {
                Some(chunk) => unset.extend_from_slice(&chunk.unset[piece]),
                None => unset.resize(unset.len() + piece.len(), 0),
            }
        }
        let conditions =
            self.conditions.range(from.clone()).map(|(at, &it)| (at - from.start + to, it));
        let conditions: Vec<_> = conditions.collect();
        self.clear(to..to + from.len() as u32);
        self.set_unset_bits(to, &unset);
        self.conditions.extend(conditions);
        pointers.into_iter().for_each(|pointer| self.add_pointer(pointer));
    }

    /// The bytes of each chunk that may differ in another copy, or that has a condition in either.
    pub fn chunks_unlike(&self, other: &Self) -> impl Iterator<Item = Range<u32>> {
        let bytes = |number: usize| number as u32 * CHUNK_SIZE..(number as u32 + 1) * CHUNK_SIZE;
        let differs = move |&number: &usize| {
            let [own, others] = [self, other].map(|it| it.chunk(number).map(std::ptr::from_ref));
            own != others
                || !self.conditions.range(bytes(number)).eq(other.conditions.range(bytes(number)))
        };
        (0..self.chunks.len().max(other.chunks.len())).filter(differs).map(bytes)
    }

    /// The unset bits and the pointers of the chunk that starts at an address.
    pub fn chunk_at(&self, address: u32) -> (&[u8], &[HeldPointer]) {
        let chunk = self.chunk((address / CHUNK_SIZE) as usize);
        chunk.map_or((&[0; CHUNK_SIZE as usize], &[]), |it| (&it.unset, &it.pointers))
    }

    /// Puts a pointer, or none, in place of the one that starts at an address.
    pub fn replace_pointer(&mut self, at: u32, pointer: Option<HeldPointer>) {
        self.chunk_mut((at / CHUNK_SIZE) as usize).pointers.retain(|it| it.at != at);
        pointer.into_iter().for_each(|pointer| self.add_pointer(pointer));
    }

    /// The address, unset bits and pointers of each chunk that may record anything.
    pub fn chunks(&self) -> impl Iterator<Item = (u32, &[u8], &[HeldPointer])> {
        let present = (0..)
            .zip(self.chunks.iter())
            .filter_map(|(number, chunk)| Some((number, chunk.as_deref()?)));
        present.map(|(number, chunk)| (number * CHUNK_SIZE, &chunk.unset[..], &chunk.pointers[..]))
    }
}

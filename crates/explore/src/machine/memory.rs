//! Linear memory whose bytes may be parts of expressions. A copy shares all that it has not written.

use std::borrow::Cow;
use std::sync::Arc;

use whatif_vm::PAGE_SIZE;
use whatif_vm::numeric::{Binary, Unary};

use crate::expr::{Builder, Id, Value};

pub(super) const CHUNK_SIZE: usize = 256;

/// An expression, and which of its bytes.
type Part = Option<(Id, u8)>;

#[derive(Clone)]
struct Chunk {
    bytes: [u8; CHUNK_SIZE],
    /// Where one is set, it counts, and the byte is zero.
    parts: Option<Box<[Part; CHUNK_SIZE]>>,
}

type Page = Vec<Option<Arc<Chunk>>>;

/// Has no bounds of its own: all that was never written is as at the start, or else zero.
#[derive(Clone)]
pub struct Memory {
    start: Arc<[u8]>,
    written: Vec<Arc<Page>>,
    /// Depends on input once `memory.grow` has been given some.
    pub pages: Value,
}

impl Memory {
    pub fn new(bytes: &[u8]) -> Self {
        Self {
            start: bytes.into(),
            written: Vec::new(),
            pages: ((bytes.len() / PAGE_SIZE) as u32).into(),
        }
    }

    #[inline]
    fn cell(&self, address: usize) -> (u8, Part) {
        let page = self.written.get(address / PAGE_SIZE);
        match page.and_then(|page| page.get(address % PAGE_SIZE / CHUNK_SIZE)?.as_deref()) {
            Some(chunk) => (
                chunk.bytes[address % CHUNK_SIZE],
                chunk.parts.as_ref().and_then(|parts| parts[address % CHUNK_SIZE]),
            ),
            None => (self.start.get(address).copied().unwrap_or(0), None),
        }
    }

    /// Bytes that lie in one chunk and depend on no input, as most do.
    #[inline]
    fn plain(&self, address: usize, length: usize) -> Option<&[u8]> {
        let (page, within) = (self.written.get(address / PAGE_SIZE), address % CHUNK_SIZE);
        match page.and_then(|page| page.get(address % PAGE_SIZE / CHUNK_SIZE)?.as_deref()) {
            Some(Chunk { bytes, parts: None }) => bytes.get(within..within + length),
            None if within + length <= CHUNK_SIZE => self.start.get(address..address + length),
            _ => None,
        }
    }

    /// The four bytes at an address. Those that depend on input read as zero.
    pub(crate) fn word(&self, address: usize) -> u32 {
        u32::from_le_bytes(std::array::from_fn(|at| self.cell(address + at).0))
    }

    /// In order, the addresses of the aligned words that differ in an earlier copy.
    pub(crate) fn words_unlike(&self, earlier: &Self) -> impl Iterator<Item = usize> {
        let pages = self.written.iter().enumerate();
        let chunks = pages
            .flat_map(|(page, chunks)| (page * PAGE_SIZE..).step_by(CHUNK_SIZE).zip(&**chunks));
        chunks
            .filter(|(at, chunk)| {
                chunk.as_ref().is_some_and(|it| earlier.plain(*at, CHUNK_SIZE) != Some(&it.bytes))
            })
            .flat_map(|(at, _)| (at..at + CHUNK_SIZE).step_by(4))
            .filter(|&at| self.word(at) != earlier.word(at))
    }

    /// In order, the address of each byte that may differ from the same in another copy.
    pub(crate) fn bytes_unlike(&self, other: &Self) -> Vec<u32> {
        let mut addresses = Vec::new();
        for page in 0..self.written.len().max(other.written.len()) {
            let pages = [self, other].map(|it| it.written.get(page).map_or(&[][..], |page| page));
            if std::ptr::eq(pages[0], pages[1]) {
                continue;
            }
            for slot in 0..pages[0].len().max(pages[1].len()) {
                let first = page * PAGE_SIZE + slot * CHUNK_SIZE;
                let [own, others] = pages.map(|page| page.get(slot)?.as_deref());
                if own.map(std::ptr::from_ref) != others.map(std::ptr::from_ref) {
                    let [own, others] = [(self, own), (other, others)].map(|(memory, chunk)| {
                        chunk.map_or_else(
                            || (memory.first_bytes(first), None),
                            |it| (&it.bytes, it.parts.as_deref()),
                        )
                    });
                    let part = |parts: Option<&[Part; CHUNK_SIZE]>, at: usize| parts?[at];
                    let differs = |&at: &usize| {
                        own.0[at] != others.0[at] || part(own.1, at) != part(others.1, at)
                    };
                    addresses.extend((0..CHUNK_SIZE).filter(differs).map(|at| (first + at) as u32));
                }
            }
        }
        addresses
    }

    /// The bytes around an address that hold one expression from its start, if there are any.
    pub(crate) fn extent_of_expression(&self, address: u32) -> Option<std::ops::Range<u32>> {
        let (id, byte) = self.cell(address as usize).1?;
        let start = address.checked_sub(byte.into())?;
        let is_its = |&at: &u8| self.cell((start + u32::from(at)) as usize).1 == Some((id, at));
        let length = (0..8).take_while(is_its).count() as u32;
        (length > byte.into()).then_some(start..start + length)
    }

    /// What the chunk at an address held at the start.
    fn first_bytes(&self, address: usize) -> &[u8; CHUNK_SIZE] {
        self.start.get(address..).and_then(<[u8]>::first_chunk).unwrap_or(&[0; CHUNK_SIZE])
    }

    /// Replaces each expression.
    pub(super) fn rewrite(&mut self, mut change: impl FnMut(Value) -> Value) {
        let mut changes = Vec::new();
        for (number, _, parts) in self.changed_chunks() {
            for (at, &part) in parts.iter().enumerate() {
                let Some((id, byte)) = part else { continue };
                changes.extend(
                    match change(Value::Expr(id)) {
                        Value::Expr(same) if same == id => None,
                        Value::Expr(other) => Some((0, Some((other, byte)))),
                        Value::Bits(bits) => Some((bits.to_le_bytes()[usize::from(byte)], None)),
                    }
                    .map(|cell| (number * CHUNK_SIZE + at, cell)),
                );
            }
        }
        changes.into_iter().for_each(|(address, cell)| self.write(address, 1, |_| cell));
    }

    fn chunk_mut(&mut self, address: usize) -> &mut Chunk {
        let (page, slot) = (address / PAGE_SIZE, address % PAGE_SIZE / CHUNK_SIZE);
        if self.written.len() <= page {
            self.written.resize(page + 1, Arc::default());
        }
        let page = Arc::make_mut(&mut self.written[page]);
        if page.len() <= slot {
            page.resize(slot + 1, None);
        }
        Arc::make_mut(page[slot].get_or_insert_with(|| {
            let start =
                self.start.get(address - address % CHUNK_SIZE..).and_then(<[u8]>::first_chunk);
            Arc::new(Chunk { bytes: start.copied().unwrap_or([0; CHUNK_SIZE]), parts: None })
        }))
    }

    /// Writes `length` cells, a chunk at a time.
    fn write(&mut self, address: usize, length: usize, cell: impl Fn(usize) -> (u8, Part)) {
        let mut done = 0;
        while done < length {
            let chunk = self.chunk_mut(address + done);
            for at in ((address + done) % CHUNK_SIZE..CHUNK_SIZE).take(length - done) {
                let (byte, part) = cell(done);
                chunk.bytes[at] = byte;
                if part.is_some() || chunk.parts.is_some() {
                    chunk.parts.get_or_insert_with(|| Box::new([None; CHUNK_SIZE]))[at] = part;
                }
                done += 1;
            }
        }
    }

    /// The zero-extended value of up to eight bytes.
    #[inline]
    pub fn load(&self, build: &mut Builder, address: usize, length: usize) -> Value {
        match self.plain(address, length) {
            Some(&[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]).into(),
            Some(bytes) => {
                Value::Bits(bytes.iter().rfold(0, |bits, &byte| bits << 8 | u64::from(byte)))
            }
            None => self.load_parts(build, address, length),
        }
    }

    fn load_parts(&self, build: &mut Builder, address: usize, length: usize) -> Value {
        let (mut bytes, mut parts) = ([0; 8], [None; 8]);
        for at in 0..length {
            (bytes[at], parts[at]) = self.cell(address + at);
        }
        let mut value = Value::Bits(u64::from_le_bytes(bytes));
        let (shift_left, or) = if length > 4 {
            (Binary::I64Shl, Binary::I64Or)
        } else {
            (Binary::I32Shl, Binary::I32Or)
        };
        let mut at = 0;
        while at < length {
            let Some((id, first)) = parts[at] else {
                at += 1;
                continue;
            };
            let count = (0..length - at)
                .take_while(|&next| parts[at + next] == Some((id, first + next as u8)))
                .count();
            let piece = extract(build, Value::Expr(id), first.into(), count);
            let piece = build.binary(shift_left, piece, Value::Bits(8 * at as u64));
            value = build.binary(or, piece, value);
            at += count;
        }
        value
    }

    pub fn store(&mut self, build: &Builder, address: usize, length: usize, value: Value) {
        let within = address % CHUNK_SIZE;
        if let (Value::Bits(bits), true) = (value, within + length <= CHUNK_SIZE) {
            let Chunk { bytes, parts } = self.chunk_mut(address);
            bytes[within..within + length].copy_from_slice(&bits.to_le_bytes()[..length]);
            parts.iter_mut().for_each(|parts| parts[within..within + length].fill(None));
        } else {
            self.write(address, length, |at| byte_of(build, value, at));
        }
    }

    pub fn fill(&mut self, build: &Builder, address: usize, length: usize, value: Value) {
        let cell = byte_of(build, value, 0);
        self.write(address, length, |_| cell);
    }

    pub fn copy(&mut self, to: usize, from: usize, length: usize) {
        let cells: Vec<_> = (from..from + length).map(|address| self.cell(address)).collect();
        self.write(to, length, |at| cells[at]);
    }

    pub fn write_bytes(&mut self, address: usize, bytes: &[u8]) {
        self.write(address, bytes.len(), |at| (bytes[at], None));
    }

    /// The number, bytes and parts of each chunk that is not as it was at the start.
    pub(super) fn changed_chunks(
        &self,
    ) -> impl Iterator<Item = (usize, &[u8; CHUNK_SIZE], &[Part])> {
        let pages = self.written.iter().enumerate();
        let chunks =
            pages.flat_map(|(page, chunks)| (page * (PAGE_SIZE / CHUNK_SIZE)..).zip(&**chunks));
        chunks.filter_map(|(number, chunk)| {
            let Chunk { bytes, parts } = chunk.as_deref()?;
            let parts = parts.as_deref().map_or(&[][..], |parts| parts);
            let is_same =
                bytes == self.first_bytes(number * CHUNK_SIZE) && parts.iter().all(Option::is_none);
            (!is_same).then_some((number, bytes, parts))
        })
    }

    /// The expressions that have a byte in this range.
    pub fn expressions_in(&self, address: usize, length: usize) -> impl Iterator<Item = Value> {
        (address..address + length)
            .filter_map(|address| self.cell(address).1)
            .map(|(id, _)| Value::Expr(id))
    }
}

/// Bytes that depend on input read as zero.
impl whatif_primitives::Memory for Memory {
    fn read(&self, address: u32, length: u32) -> Option<Cow<'_, [u8]>> {
        let range = address as usize..address as usize + length as usize;
        (range.end <= self.pages.bits()? as usize * PAGE_SIZE)
            .then(|| range.map(|address| self.cell(address).0).collect())
    }
}

fn byte_of(build: &Builder, value: Value, index: usize) -> (u8, Part) {
    match value {
        Value::Bits(bits) => (bits.to_le_bytes()[index], None),
        Value::Expr(id) => {
            (0, (index < 4 || build.arena.is_wide(value)).then_some((id, index as u8)))
        }
    }
}

/// `count` bytes of a value from byte `first` on; narrow unless they are more than four.
fn extract(build: &mut Builder, value: Value, first: u64, count: usize) -> Value {
    // A wide expression that was rewritten may have become narrow.
    if first >= 4 && !build.arena.is_wide(value) {
        return Value::ZERO;
    }
    let shift_right = if build.arena.is_wide(value) { Binary::I64ShrU } else { Binary::I32ShrU };
    let shifted = build.binary(shift_right, value, Value::Bits(8 * first));
    let mask = Value::Bits(u64::MAX >> (64 - 8 * count));
    if count > 4 {
        return build.binary(Binary::I64And, shifted, mask);
    }
    let low = build.unary(Unary::I32WrapI64, shifted);
    build.binary(Binary::I32And, low, mask)
}

//! Builds an image on the host.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use bytemuck::cast_slice;

use crate::module::{OPERAND_SHIFT, POOLED, Segment};
use crate::{Branch, Function, Instr, Module, Placement, Signature, Size};

const OPERAND_LIMIT: u32 = 1 << (32 - OPERAND_SHIFT);

/// The program has more code than an image can number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "the program has more than {OPERAND_LIMIT} instructions or branch table entries; build it optimised for size"
)]
pub struct TooLarge;

/// Collects the parts of a validated module. Each kind of part is numbered in the order added.
#[derive(Default)]
pub struct Assembler {
    code: Vec<u32>,
    pool: Vec<[u32; 3]>,
    pooled_at: BTreeMap<[u32; 3], u32>,
    functions: Vec<Function>,
    signatures: Vec<Signature>,
    globals: Vec<[u32; 2]>,
    memory: Size,
    tables: Vec<Size>,
    elements: Vec<Segment>,
    data: Vec<Segment>,
    contents: Vec<u32>,
}

impl Assembler {
    pub fn add_signature(&mut self, signature: Signature) {
        self.signatures.push(signature);
    }

    /// All imports come before the first defined function.
    pub fn add_import(&mut self, signature: u32, binding: u32) {
        self.functions.push(Function { link: binding, imported: 1, ..self.header(signature) });
    }

    /// The pc that the next function's first instruction gets.
    pub fn next_pc(&self) -> u32 {
        self.code.len() as u32
    }

    /// `locals` includes the parameters; `operands` is the most that the body holds at once.
    pub fn add_function(
        &mut self,
        signature: u32,
        locals: u16,
        operands: u32,
        body: &[Instr],
    ) -> Result<(), TooLarge> {
        let frame_slots = u32::from(locals) + operands;
        self.functions.push(Function { locals, frame_slots, ..self.header(signature) });
        for instr in body {
            let word = match instr.encode() {
                (opcode, [operand, 0, 0]) if operand < OPERAND_LIMIT => {
                    u32::from(opcode) | operand << OPERAND_SHIFT
                }
                (opcode, operands) => {
                    u32::from(opcode) | POOLED | self.intern(operands) << OPERAND_SHIFT
                }
            };
            self.code.push(word);
        }
        if self.code.len().max(self.pool.len()) < OPERAND_LIMIT as usize {
            Ok(())
        } else {
            Err(TooLarge)
        }
    }

    fn header(&self, signature: u32) -> Function {
        let Signature { params, results } = self.signatures[signature as usize];
        Function { entry: self.next_pc(), signature, params, results, ..Function::default() }
    }

    fn intern(&mut self, operands: [u32; 3]) -> u32 {
        *self.pooled_at.entry(operands).or_insert_with(|| {
            self.pool.push(operands);
            self.pool.len() as u32 - 1
        })
    }

    /// Stores the entries of a `br_table`, default last, and returns its `table`.
    pub fn add_branch_table(&mut self, entries: &[Branch]) -> u32 {
        let table = self.pool.len() as u32;
        self.pool.extend(entries.iter().map(|branch| [branch.target, branch.keep, branch.drop]));
        table
    }

    pub fn add_global(&mut self, bits: u64) {
        self.globals.push([bits as u32, (bits >> 32) as u32]);
    }

    pub fn set_memory(&mut self, pages: Size) {
        self.memory = pages;
    }

    pub fn add_table(&mut self, entries: Size) {
        self.tables.push(entries);
    }

    pub fn add_elements(&mut self, placement: Option<Placement>, references: &[u32]) {
        self.elements.push(self.segment(placement, references.len()));
        self.contents.extend_from_slice(references);
    }

    pub fn add_data(&mut self, placement: Option<Placement>, bytes: &[u8]) {
        self.data.push(self.segment(placement, bytes.len()));
        let start = self.contents.len();
        self.contents.resize(start + bytes.len().div_ceil(4), 0);
        bytemuck::cast_slice_mut(&mut self.contents[start..])[..bytes.len()].copy_from_slice(bytes);
    }

    fn segment(&self, placement: Option<Placement>, length: usize) -> Segment {
        let (target, offset) = placement.map_or((0, 0), |place| (place.index + 1, place.offset));
        Segment { target, offset, start: self.contents.len() as u32, length: length as u32 }
    }

    /// The image, all of it fused. A new machine runs the `startup` functions in order.
    pub fn finish(self, startup: &[u32]) -> Module {
        Module::from_sections([
            &self.code,
            cast_slice(&self.pool),
            cast_slice(&self.functions),
            cast_slice(&self.signatures),
            cast_slice(&self.globals),
            cast_slice(&[self.memory]),
            cast_slice(&self.tables),
            cast_slice(&self.elements),
            cast_slice(&self.data),
            &self.contents,
            startup,
            &[],
        ])
        .fused_within(usize::MAX)
    }
}

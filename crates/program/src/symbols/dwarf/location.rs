//! Turns DWARF's stack programs for locations into terms.

use std::ops::Range;

use gimli::{AttributeValue, Expression, Operation};
use whatif_vm::numeric::Binary;

use super::tree::Entry;
use super::{Reader, Unit};
use crate::Term;
use crate::values::{Piece, Storage};

/// Compilers use a handful of operations for one piece. The limit keeps terms small.
const MAX_TERM_SIZE: usize = 64;
/// The linker's addresses for data that it dropped.
const TOMBSTONES: Range<u64> = 0xFFFF_FFFE..u64::MAX;

/// Where a variable is kept, over each range of code addresses or else everywhere.
pub(super) fn read(
    variable: Entry,
    [size, pointer_size]: [u32; 2],
    frame_base: Option<&Term>,
) -> Vec<(Option<Range<u64>>, Storage)> {
    let unit = variable.unit();
    let translate = |expression| {
        let translator = Translator { unit, size, pointer_size, frame_base, stack: Vec::new() };
        translator.translate(expression).unwrap_or(Storage::OptimizedOut)
    };
    let Some(location) = variable.own(gimli::DW_AT_location) else {
        return constant(variable, size).map(|storage| (None, storage)).into_iter().collect();
    };
    if let Some(expression) = location.exprloc_value() {
        return vec![(None, translate(expression))];
    }
    let Ok(Some(mut list)) = unit.attr_locations(location) else { return Vec::new() };
    let entries = std::iter::from_fn(|| list.next().ok()?);
    entries.map(|entry| (Some(entry.range.begin..entry.range.end), translate(entry.data))).collect()
}

pub(super) fn frame_base(function: Entry) -> Option<Term> {
    let expression = function.own(gimli::DW_AT_frame_base)?.exprloc_value()?;
    let translator = Translator {
        unit: function.unit(),
        size: 4,
        pointer_size: 4,
        frame_base: None,
        stack: vec![],
    };
    match translator.translate(expression)? {
        Storage::Value(term) | Storage::Memory(term) => Some(term),
        _ => None,
    }
}

fn constant(variable: Entry, size: u32) -> Option<Storage> {
    let holder = variable.holder(gimli::DW_AT_const_value)?;
    match holder.own(gimli::DW_AT_const_value)? {
        AttributeValue::Block(bytes) => implicit(bytes.slice()),
        _ => Some(Storage::Value(narrowed(holder.number(gimli::DW_AT_const_value)?, size > 4))),
    }
}

fn implicit(bytes: &[u8]) -> Option<Storage> {
    let mut bits = [0; 8];
    bits.get_mut(..bytes.len())?.copy_from_slice(bytes);
    Some(Storage::Value(Term::Const(u64::from_le_bytes(bits))))
}

fn narrowed(bits: u64, is_wide: bool) -> Term {
    Term::Const(if is_wide { bits } else { u64::from(bits as u32) })
}

struct Translator<'u, 'a> {
    unit: Unit<'u, 'a>,
    size: u32,
    /// The debug information is made for Wasm, and does not know that an AVR's pointers are shorter.
    pointer_size: u32,
    frame_base: Option<&'u Term>,
    stack: Vec<Term>,
}

impl<'a> Translator<'_, 'a> {
    fn translate(mut self, expression: Expression<Reader<'a>>) -> Option<Storage> {
        let mut operations = expression.operations(self.unit.encoding());
        let mut pieces = Vec::new();
        let mut pending = Vec::new();
        let mut offset: u32 = 0;
        while let Some(operation) = operations.next().ok()? {
            let Operation::Piece { size_in_bits, bit_offset } = operation else {
                pending.push(operation);
                continue;
            };
            let size = u32::try_from(size_in_bits / 8).ok().filter(|_| bit_offset.is_none())?;
            let storage = self.simple(&pending, size).unwrap_or(Storage::OptimizedOut);
            pieces.push(Piece { offset, size, storage });
            offset = offset.checked_add(size)?;
            pending.clear();
        }
        if pieces.is_empty() {
            self.simple(&pending, self.size)
        } else {
            Some(Storage::Pieces(pieces))
        }
    }

    /// The location of one piece of `size` bytes.
    fn simple(&mut self, operations: &[Operation<Reader<'a>>], size: u32) -> Option<Storage> {
        self.stack.clear();
        let (operations, is_value) = match operations {
            [Operation::ImplicitValue { data }] => return implicit(data.slice()),
            [operations @ .., Operation::StackValue] => (operations, true),
            _ => (operations, false),
        };
        for operation in operations {
            let term = self.apply(operation, is_value && size > 4)?;
            self.stack.push(Some(term).filter(|term| term.size() <= MAX_TERM_SIZE)?);
        }
        self.stack.pop().map(if is_value { Storage::Value } else { Storage::Memory })
    }

    /// What an operation pushes, or `None` for one that Wasm's compilers do not need.
    fn apply(&mut self, operation: &Operation<Reader<'a>>, is_wide: bool) -> Option<Term> {
        use Binary::*;
        let pick = |narrow, wide| if is_wide { wide } else { narrow };
        let address =
            |address| (!TOMBSTONES.contains(&address)).then_some(narrowed(address, false));
        let operator = match *operation {
            Operation::WasmLocal { index } => return Some(Term::Local(index)),
            Operation::WasmGlobal { index } => return Some(Term::Global(index)),
            Operation::WasmStack { index } => return Some(Term::Operand(index)),
            Operation::Address { address: at } => return address(at),
            Operation::AddressIndex { index } => return address(self.unit.address(index).ok()?),
            Operation::UnsignedConstant { value } => return Some(narrowed(value, is_wide)),
            Operation::SignedConstant { value } => return Some(narrowed(value as u64, is_wide)),
            Operation::FrameOffset { offset } => {
                return Some(self.frame_base?.clone().plus(offset as u32));
            }
            Operation::Pick { index } => return self.stack.iter().nth_back(index.into()).cloned(),
            Operation::Deref { size: bytes @ (1 | 2 | 4), space: false, .. } if !is_wide => {
                return Some(Term::load(self.stack.pop()?, bytes.min(self.pointer_size as u8)));
            }
            Operation::PlusConstant { value } => {
                self.stack.push(narrowed(value, is_wide));
                pick(I32Add, I64Add)
            }
            Operation::Not => {
                self.stack.push(narrowed(u64::MAX, is_wide));
                pick(I32Xor, I64Xor)
            }
            Operation::Neg => {
                self.stack.push(narrowed(u64::MAX, is_wide));
                pick(I32Mul, I64Mul)
            }
            Operation::Plus => pick(I32Add, I64Add),
            Operation::Minus => pick(I32Sub, I64Sub),
            Operation::Mul => pick(I32Mul, I64Mul),
            Operation::Div => pick(I32DivS, I64DivS),
            Operation::And => pick(I32And, I64And),
            Operation::Or => pick(I32Or, I64Or),
            Operation::Xor => pick(I32Xor, I64Xor),
            Operation::Shl => pick(I32Shl, I64Shl),
            Operation::Shr => pick(I32ShrU, I64ShrU),
            Operation::Shra => pick(I32ShrS, I64ShrS),
            _ => return None,
        };
        let (right, left) = (self.stack.pop()?, self.stack.pop()?);
        Some(Term::binary(operator, left, right))
    }
}

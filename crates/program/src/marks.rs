//! What C and C++ say of an instruction, and WebAssembly cannot.
//!
//! The build writes each mark into the line table, as the discriminator of the instruction's row.
//! So marks cost nothing to run, and travel wherever the module does.

use whatif_vm::Instr;
use whatif_vm::numeric::{Binary, Type};

use crate::Program;

/// Compilers count discriminators from 1, and so never set this bit.
const IS_MARK: u32 = 1 << 31;
const KIND_SHIFT: u32 = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    // These four are on a `local.tee` of an address.
    /// A local variable is declared, and has no value yet.
    Local {
        size: u32,
    },
    /// A parameter, or a local whose declaration a jump can pass over.
    Variable {
        size: u32,
    },
    /// A local array whose length is the operand beneath its address.
    VariableLengthArray {
        element_size: u32,
    },
    /// An array that is a member of a struct, or a row of a larger array.
    InnerArray {
        size: u32,
    },

    /// An addition, subtraction or multiplication of signed numbers.
    Signed {
        bits: u8,
    },
    /// A shift by a count that is no constant.
    Shift {
        bits: u8,
    },
    /// A conversion from a float.
    ToInteger {
        bits: u8,
        is_signed: bool,
    },
    /// The store of a variable, narrower than `int`, to which a constant has been added.
    Step {
        bits: u8,
        step: i16,
    },
    /// A store that is part of copying a whole struct.
    Copy,
    /// The load of what a function returns.
    Result,

    /// A load that a board's compiler would not make as it is written.
    Exempt,
    /// The `select` that ends a load which an AVR makes a byte at a time. It chooses between the
    /// last whole value and the mixture of bytes, by whether all the values were equal.
    ByteWise,

    // These three are on a `drop`, and stand for a mistake that the compiler has worked out.
    ConstantOverflow,
    ConstantShift,
    ConstantToInteger,
}

impl Mark {
    /// The greatest size that a mark can hold.
    pub const LARGEST_SIZE: u32 = (1 << KIND_SHIFT) - 1;

    pub fn discriminator(self) -> u32 {
        let (kind, detail) = match self {
            Self::Local { size } => (0, size),
            Self::Variable { size } => (1, size),
            Self::VariableLengthArray { element_size } => (2, element_size),
            Self::InnerArray { size } => (3, size),
            Self::Signed { bits } => (4, bits.into()),
            Self::Shift { bits } => (5, bits.into()),
            Self::ToInteger { bits, is_signed } => (6, u32::from(bits) | u32::from(is_signed) << 8),
            Self::Step { bits, step } => (7, u32::from(bits) | u32::from(step as u16) << 8),
            Self::Copy => (8, 0),
            Self::Result => (9, 0),
            Self::ConstantOverflow => (10, 0),
            Self::ConstantShift => (11, 0),
            Self::ConstantToInteger => (12, 0),
            Self::Exempt => (13, 0),
            Self::ByteWise => (14, 0),
        };
        IS_MARK | kind << KIND_SHIFT | detail & Self::LARGEST_SIZE
    }

    pub(crate) fn from_discriminator(discriminator: u64) -> Option<Self> {
        let word = u32::try_from(discriminator).ok()?.checked_sub(IS_MARK)?;
        let size = word & Self::LARGEST_SIZE;
        let bits = Some(size as u8).filter(|bits| (1..=64).contains(bits));
        Some(match word >> KIND_SHIFT {
            0 => Self::Local { size },
            1 => Self::Variable { size },
            2 => Self::VariableLengthArray { element_size: size },
            3 => Self::InnerArray { size },
            4 => Self::Signed { bits: bits? },
            5 => Self::Shift { bits: bits? },
            6 => Self::ToInteger { bits: bits?, is_signed: size >> 8 != 0 },
            7 => Self::Step { bits: bits.filter(|&bits| bits < 32)?, step: (size >> 8) as i16 },
            8 => Self::Copy,
            9 => Self::Result,
            10 => Self::ConstantOverflow,
            11 => Self::ConstantShift,
            12 => Self::ConstantToInteger,
            13 => Self::Exempt,
            14 => Self::ByteWise,
            _ => return None,
        })
    }

    /// A row also covers the instructions that fetch and keep the operands.
    fn belongs_on(self, instr: Instr) -> bool {
        use Binary::*;
        match (self, instr) {
            (
                Self::Local { .. }
                | Self::Variable { .. }
                | Self::VariableLengthArray { .. }
                | Self::InnerArray { .. },
                Instr::LocalTee(_),
            ) => true,
            // A multiplication by a power of two becomes a shift.
            (Self::Signed { .. }, Instr::Binary(operation)) => matches!(
                operation,
                I32Add | I32Sub | I32Mul | I32Shl | I64Add | I64Sub | I64Mul | I64Shl
            ),
            (Self::Shift { .. }, Instr::Binary(operation)) => {
                matches!(operation, I32Shl | I32ShrS | I32ShrU | I64Shl | I64ShrS | I64ShrU)
            }
            (Self::ToInteger { .. }, Instr::Unary(operation)) => {
                operation.truncation_limits().is_some()
                    && matches!(operation.operand_type(), Type::F32 | Type::F64)
            }
            (Self::Step { .. } | Self::Copy, Instr::Store { .. }) => true,
            (Self::Result | Self::Exempt, Instr::Load { .. }) | (Self::ByteWise, Instr::Select) => {
                true
            }
            (
                Self::ConstantOverflow | Self::ConstantShift | Self::ConstantToInteger,
                Instr::Drop,
            ) => true,
            _ => false,
        }
    }
}

impl Program {
    pub fn mark(&self, pc: u32) -> Option<Mark> {
        let mark = self.lines().row(pc).mark?;
        self.module().instr(pc).is_some_and(|instr| mark.belongs_on(instr)).then_some(mark)
    }
}

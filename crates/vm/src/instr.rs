//! Lowered instructions, one for each Wasm instruction, and their encoding.

use crate::numeric::{Binary, Unary};

/// A resolved jump.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Branch {
    /// The pc to go to, or [`Branch::RETURN`].
    pub target: u32,
    /// How many operands travel with the jump.
    pub keep: u32,
    /// How many operands beneath those are discarded.
    pub drop: u32,
}

impl Branch {
    /// The target of a branch to the function's own label.
    pub const RETURN: u32 = u32::MAX;

    /// A jump that leaves the operands alone.
    pub fn to(target: u32) -> Self {
        Self { target, keep: 0, drop: 0 }
    }
}

/// The size of a memory access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Width {
    W8,
    W16,
    W32,
    W64,
}

impl Width {
    const ALL: [Self; 4] = [Self::W8, Self::W16, Self::W32, Self::W64];

    #[inline(always)]
    pub fn bytes(self) -> usize {
        1 << self as usize
    }
}

/// How a load reads: unsigned, or signed and extended to 32 or 64 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Load {
    U8,
    U16,
    U32,
    U64,
    S8To32,
    S16To32,
    S8To64,
    S16To64,
    S32To64,
}

impl Load {
    const ALL: [Self; 9] = {
        use Load::*;
        [U8, U16, U32, U64, S8To32, S16To32, S8To64, S16To64, S32To64]
    };

    #[inline(always)]
    pub fn width(self) -> Width {
        match self {
            Self::U8 | Self::S8To32 | Self::S8To64 => Width::W8,
            Self::U16 | Self::S16To32 | Self::S16To64 => Width::W16,
            Self::U32 | Self::S32To64 => Width::W32,
            Self::U64 => Width::W64,
        }
    }

    /// The operation that turns the zero-extended bytes into the result.
    #[inline(always)]
    pub const fn extension(self) -> Option<Unary> {
        match self {
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => None,
            Self::S8To32 => Some(Unary::I32Extend8S),
            Self::S16To32 => Some(Unary::I32Extend16S),
            Self::S8To64 => Some(Unary::I64Extend8S),
            Self::S16To64 => Some(Unary::I64Extend16S),
            Self::S32To64 => Some(Unary::I64Extend32S),
        }
    }
}

/// One step of a program.
///
/// A branch to a block lands after its `end`, and a branch to a loop after its `loop`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instr {
    /// `nop`, `block`, `loop`, or an inner `end`.
    Nop,
    /// `unreachable`, and all code that nothing leads to.
    Unreachable,
    /// `br`, `else`, `return`, or a function's last `end`.
    Br(Branch),
    BrIf(Branch),
    If {
        otherwise: u32,
    },
    /// See [`Module::branch_table`](crate::Module::branch_table). The default is entry `cases`.
    BrTable {
        table: u32,
        cases: u32,
    },
    Call(u32),
    CallIndirect {
        signature: u32,
        table: u32,
    },
    Drop,
    Select,
    LocalGet(u32),
    LocalSet(u32),
    LocalTee(u32),
    GlobalGet(u32),
    GlobalSet(u32),
    /// A number, `ref.null` or `ref.func`.
    Const(u64),
    Unary(Unary),
    Binary(Binary),
    Load {
        load: Load,
        offset: u32,
    },
    Store {
        width: Width,
        offset: u32,
    },
    MemorySize,
    MemoryGrow,
    MemoryFill,
    MemoryCopy,
    MemoryInit(u32),
    DataDrop(u32),
    TableGet(u32),
    TableSet(u32),
    TableSize(u32),
    TableGrow(u32),
    TableFill(u32),
    TableCopy {
        to: u32,
        from: u32,
    },
    TableInit {
        table: u32,
        segment: u32,
    },
    ElemDrop(u32),
}

const LOADS: u8 = 32;
const STORES: u8 = 48;

impl Instr {
    pub fn is_branch(self) -> bool {
        matches!(self, Self::Br(_) | Self::BrIf(_) | Self::If { .. } | Self::BrTable { .. })
    }

    /// Operands popped and pushed, for an instruction that always goes on to the next one.
    pub fn stack_effect(self) -> Option<(u32, u32)> {
        use Instr::*;
        Some(match self {
            Unreachable | Br(_) | BrIf(_) | If { .. } | BrTable { .. } => return None,
            Call(_) | CallIndirect { .. } => return None,
            Nop | DataDrop(_) | ElemDrop(_) => (0, 0),
            LocalGet(_) | GlobalGet(_) | Const(_) | MemorySize | TableSize(_) => (0, 1),
            Drop | LocalSet(_) | GlobalSet(_) => (1, 0),
            LocalTee(_) | Unary(_) | Load { .. } | MemoryGrow | TableGet(_) => (1, 1),
            Store { .. } | TableSet(_) => (2, 0),
            Binary(_) | TableGrow(_) => (2, 1),
            MemoryFill | MemoryCopy | MemoryInit(_) => (3, 0),
            TableFill(_) | TableCopy { .. } | TableInit { .. } => (3, 0),
            Select => (3, 1),
        })
    }

    pub(crate) fn encode(self) -> (u8, [u32; 3]) {
        use Instr::*;
        match self {
            Nop => (0, [0; 3]),
            Unreachable => (1, [0; 3]),
            Br(branch) => (2, [branch.target.wrapping_add(1), branch.keep, branch.drop]),
            BrIf(branch) => (3, [branch.target.wrapping_add(1), branch.keep, branch.drop]),
            If { otherwise } => (4, [otherwise, 0, 0]),
            BrTable { table, cases } => (5, [table, cases, 0]),
            Call(function) => (6, [function, 0, 0]),
            CallIndirect { signature, table } => (7, [signature, table, 0]),
            Drop => (8, [0; 3]),
            Select => (9, [0; 3]),
            LocalGet(local) => (10, [local, 0, 0]),
            LocalSet(local) => (11, [local, 0, 0]),
            LocalTee(local) => (12, [local, 0, 0]),
            GlobalGet(global) => (13, [global, 0, 0]),
            GlobalSet(global) => (14, [global, 0, 0]),
            Const(bits) => (15, [bits as u32, (bits >> 32) as u32, 0]),
            Unary(operation) => (16, [operation as u32, 0, 0]),
            Binary(operation) => (17, [operation as u32, 0, 0]),
            MemorySize => (18, [0; 3]),
            MemoryGrow => (19, [0; 3]),
            MemoryFill => (20, [0; 3]),
            MemoryCopy => (21, [0; 3]),
            MemoryInit(segment) => (22, [segment, 0, 0]),
            DataDrop(segment) => (23, [segment, 0, 0]),
            TableGet(table) => (24, [table, 0, 0]),
            TableSet(table) => (25, [table, 0, 0]),
            TableSize(table) => (26, [table, 0, 0]),
            TableGrow(table) => (27, [table, 0, 0]),
            TableFill(table) => (28, [table, 0, 0]),
            TableCopy { to, from } => (29, [to, from, 0]),
            TableInit { table, segment } => (30, [table, segment, 0]),
            ElemDrop(segment) => (31, [segment, 0, 0]),
            Load { load, offset } => (LOADS + load as u8, [offset, 0, 0]),
            Store { width, offset } => (STORES + width as u8, [offset, 0, 0]),
        }
    }

    #[inline(always)]
    pub(crate) fn decode(opcode: u8, [a, b, c]: [u32; 3]) -> Option<Self> {
        let branch = Branch { target: a.wrapping_sub(1), keep: b, drop: c };
        Some(match opcode {
            0 => Self::Nop,
            1 => Self::Unreachable,
            2 => Self::Br(branch),
            3 => Self::BrIf(branch),
            4 => Self::If { otherwise: a },
            5 => Self::BrTable { table: a, cases: b },
            6 => Self::Call(a),
            7 => Self::CallIndirect { signature: a, table: b },
            8 => Self::Drop,
            9 => Self::Select,
            10 => Self::LocalGet(a),
            11 => Self::LocalSet(a),
            12 => Self::LocalTee(a),
            13 => Self::GlobalGet(a),
            14 => Self::GlobalSet(a),
            15 => Self::Const(u64::from(a) | u64::from(b) << 32),
            16 => Self::Unary(*Unary::ALL.get(a as usize)?),
            17 => Self::Binary(*Binary::ALL.get(a as usize)?),
            18 => Self::MemorySize,
            19 => Self::MemoryGrow,
            20 => Self::MemoryFill,
            21 => Self::MemoryCopy,
            22 => Self::MemoryInit(a),
            23 => Self::DataDrop(a),
            24 => Self::TableGet(a),
            25 => Self::TableSet(a),
            26 => Self::TableSize(a),
            27 => Self::TableGrow(a),
            28 => Self::TableFill(a),
            29 => Self::TableCopy { to: a, from: b },
            30 => Self::TableInit { table: a, segment: b },
            31 => Self::ElemDrop(a),
            LOADS..STORES => {
                Self::Load { load: *Load::ALL.get(usize::from(opcode - LOADS))?, offset: a }
            }
            STORES.. => {
                Self::Store { width: *Width::ALL.get(usize::from(opcode - STORES))?, offset: a }
            }
        })
    }
}

//! Expressions over inputs, shared between all paths and threads.
//!
//! As in the VM, a value is 64 bits with no type, and a 32-bit one is zero-extended. So a narrow
//! expression may be an operand of a 64-bit operation, but never the other way round.

mod build;
pub(crate) mod effort;
mod float_bounds;
mod interval;
mod plan;
mod walk;

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use whatif_primitives::Primitive;
use whatif_vm::numeric::{Binary, Type, Unary};

pub use self::build::Builder;
use self::float_bounds::FloatBounds;
pub use self::interval::{Interval, transfer};
pub use self::plan::{Plan, Step};
pub use self::walk::{Evaluator, Replacement, Rewriter};

/// An expression's number. Numbers depend on the timing of threads, so no result may.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bits(u64),
    Expr(Id),
}

impl Value {
    pub const ZERO: Self = Self::Bits(0);

    pub fn bits(self) -> Option<u64> {
        if let Self::Bits(bits) = self { Some(bits) } else { None }
    }
}

impl From<u32> for Value {
    fn from(bits: u32) -> Self {
        Self::Bits(bits.into())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Variables are numbered in the order read, so equal conditions on two paths are one node.
    Variable {
        index: u32,
        domain: Interval,
        is_wide: bool,
    },
    /// Where the operation would trap, the path has ruled the operands out.
    Unary(Unary, Value),
    Binary(Binary, [Value; 2]),
    /// The condition, and the values for true and for false.
    Select([Value; 3]),
    /// The entry at an address, from entries sorted by address. The path rules others out.
    Lookup(Value, Arc<[(u32, u64)]>),
    Pure(Primitive, [Value; 3]),
}

impl Op {
    pub fn operands(&self) -> &[Value] {
        match self {
            Self::Variable { .. } => &[],
            Self::Unary(_, operand) | Self::Lookup(operand, _) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => operands,
            Self::Select(operands) | Self::Pure(_, operands) => operands,
        }
    }

    /// The result for these operands; for a variable, the first is its value.
    #[inline]
    pub fn apply(&self, [a, b, c]: [u64; 3]) -> u64 {
        match self {
            Self::Variable { is_wide: true, .. } => a,
            Self::Variable { .. } => (a as u32).into(),
            Self::Unary(operation, _) => operation.apply(a).unwrap_or(0),
            Self::Binary(operation, _) => operation.apply(a, b).unwrap_or(0),
            Self::Select(_) => {
                if a != 0 {
                    b
                } else {
                    c
                }
            }
            Self::Lookup(_, entries) => entries
                .binary_search_by_key(&(a as u32), |entry| entry.0)
                .map_or(0, |at| entries[at].1),
            Self::Pure(primitive, _) => primitive.compute(&[a, b, c]).unwrap_or(0),
        }
    }
}

pub fn is_wide(number: Type) -> bool {
    matches!(number, Type::I64 | Type::F64)
}

/// The variables that an expression depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Support {
    One(u32),
    Many,
}

#[derive(Debug)]
pub struct Node {
    pub op: Op,
    pub is_wide: bool,
    /// Holds for all values in the variables' domains, as a signed number of the node's width.
    pub bounds: Interval,
    as_float: FloatBounds,
    pub support: Support,
    /// The most operations between it and a variable.
    pub depth: u16,
}

#[derive(Default)]
pub struct Arena {
    nodes: boxcar::Vec<Node>,
    ids: Mutex<FxHashMap<Op, Id>>,
}

impl Arena {
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id.0 as usize]
    }

    pub(crate) fn len(&self) -> usize {
        self.nodes.count()
    }

    fn intern(&self, node: Node) -> Id {
        let mut ids = self.ids.lock().unwrap_or_else(PoisonError::into_inner);
        *ids.entry(node.op.clone()).or_insert_with(|| Id(self.nodes.push(node) as u32))
    }

    pub fn op(&self, value: Value) -> Option<&Op> {
        if let Value::Expr(id) = value { Some(&self.node(id).op) } else { None }
    }

    pub fn depth(&self, value: Value) -> u16 {
        if let Value::Expr(id) = value { self.node(id).depth } else { 0 }
    }

    pub fn is_wide(&self, value: Value) -> bool {
        match value {
            Value::Bits(bits) => bits > u32::MAX.into(),
            Value::Expr(id) => self.node(id).is_wide,
        }
    }

    /// The bounds of a value read as a signed number of 32 bits, or of 64 if `wide`.
    pub fn bounds(&self, value: Value, wide: bool) -> Interval {
        match value {
            Value::Bits(bits) => Interval::of_bits(bits, wide),
            Value::Expr(id) => self.node(id).bounds.read_as(self.node(id).is_wide, wide),
        }
    }
}

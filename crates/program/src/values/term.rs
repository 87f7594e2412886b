//! Computations on a stopped machine, in Wasm's own terms.

use whatif_vm::Trap;
use whatif_vm::numeric::{Binary, Unary};

use super::Place;
use super::text::{TextQuery, TextReader};

/// One call frame of a stopped machine, and the state that all frames share.
pub trait Frame {
    fn local(&self, index: u32) -> Option<u64>;
    /// Counted from the bottom of the frame's operands.
    fn operand(&self, index: u32) -> Option<u64>;
    fn global(&self, index: u32) -> Option<u64>;
    /// Fills `into` from linear memory. False if any of it is out of bounds.
    fn read(&self, address: u32, into: &mut [u8]) -> bool;
    /// The last value written to an output pin, or 0.
    fn pin(&self, pin: u32) -> u32;
    /// In microseconds: the time that the program last read, plus its delays since.
    fn clock(&self) -> u64;
    /// What the display shows that the object of this class, at this address, drives.
    fn shown_by(&self, _object: u32, _class: &str) -> Option<String> {
        None
    }
}

/// A scalar as bits, with 32-bit values zero-extended. Its depth is limited, so it is safe to
/// recurse over.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Term {
    Const(u64),
    Local(u32),
    Operand(u32),
    Global(u32),
    /// Zero-extended: an i64 for 8 bytes, else an i32.
    Load {
        address: Box<Term>,
        bytes: u8,
    },
    /// An output pin's level.
    Pin(Box<Term>),
    /// The clock in milliseconds, wrapped to 32 bits.
    Millis,
    /// The clock in microseconds, wrapped to 32 bits.
    Micros,
    /// The answer to a question about strings in memory.
    Text(Box<TextQuery>),
    Unary(Unary, Box<Term>),
    Binary(Binary, Box<Term>, Box<Term>),
    /// 0 or 1, from operands that are 0 or 1. The second counts only if the first is 1.
    And(Box<Term>, Box<Term>),
    /// 0 or 1, from operands that are 0 or 1. The second counts only if the first is 0.
    Or(Box<Term>, Box<Term>),
    /// The second if the first is not 0, else the third. The other one is not evaluated.
    Select(Box<Term>, Box<Term>, Box<Term>),
    /// Has no value, as behind a null pointer.
    Fail(EvalError),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EvalError {
    #[error("address {0:#x} is outside memory")]
    OutsideMemory(u32),
    #[error("null pointer")]
    Null,
    #[error("index out of range")]
    IndexOutOfRange,
    #[error("the enum holds another variant")]
    OtherVariant,
    #[error("not available here")]
    Unavailable,
    #[error(transparent)]
    Arithmetic(#[from] Trap),
}

impl Term {
    pub fn evaluate(&self, frame: &dyn Frame) -> Result<u64, EvalError> {
        Ok(match self {
            Self::Const(bits) => *bits,
            Self::Local(index) => frame.local(*index).ok_or(EvalError::Unavailable)?,
            Self::Operand(index) => frame.operand(*index).ok_or(EvalError::Unavailable)?,
            Self::Global(index) => frame.global(*index).ok_or(EvalError::Unavailable)?,
            Self::Load { address, bytes } => {
                let address = address.evaluate(frame)? as u32;
                let mut bits = [0; 8];
                if !frame.read(address, &mut bits[..usize::from(*bytes).min(8)]) {
                    return Err(EvalError::OutsideMemory(address));
                }
                u64::from_le_bytes(bits)
            }
            Self::Pin(pin) => frame.pin(pin.evaluate(frame)? as u32).into(),
            Self::Millis => ((frame.clock() / 1000) as u32).into(),
            Self::Micros => (frame.clock() as u32).into(),
            Self::Text(query) => {
                let mut reader = FrameReader { frame, failure: None, places: None };
                let answer = query.answer(&mut reader);
                reader.failure.map_or(Ok(answer.into()), Err)?
            }
            Self::Unary(operation, operand) => operation.apply(operand.evaluate(frame)?)?,
            Self::Binary(operation, left, right) => {
                operation.apply(left.evaluate(frame)?, right.evaluate(frame)?)?
            }
            Self::And(left, right) => (left.holds(frame)? && right.holds(frame)?).into(),
            Self::Or(left, right) => (left.holds(frame)? || right.holds(frame)?).into(),
            Self::Select(condition, then, otherwise) => {
                if condition.holds(frame)? { then } else { otherwise }.evaluate(frame)?
            }
            Self::Fail(error) => return Err(*error),
        })
    }

    /// Whether a condition is true.
    pub fn holds(&self, frame: &dyn Frame) -> Result<bool, EvalError> {
        Ok(self.evaluate(frame)? != 0)
    }

    /// The terms that this one is made of.
    pub fn operands(&self) -> impl Iterator<Item = &Self> {
        let operands = match self {
            Self::Load { address: a, .. } | Self::Pin(a) | Self::Unary(_, a) => {
                [Some(a), None, None]
            }
            Self::Binary(_, a, b) | Self::And(a, b) | Self::Or(a, b) => [Some(a), Some(b), None],
            Self::Select(a, b, c) => [Some(a), Some(b), Some(c)],
            _ => [None; 3],
        };
        let of_text = if let Self::Text(query) = self { query.terms() } else { Vec::new() };
        operands.into_iter().flatten().map(|operand| &**operand).chain(of_text)
    }

    /// Whether this term, or any that it is made of, passes a test.
    pub fn contains(&self, test: fn(&Self) -> bool) -> bool {
        test(self) || self.operands().any(|operand| operand.contains(test))
    }

    pub(crate) fn size(&self) -> usize {
        1 + self.operands().map(Self::size).sum::<usize>()
    }

    pub(crate) fn load(address: Self, bytes: u8) -> Self {
        Self::Load { address: address.into(), bytes }
    }

    pub(crate) fn unary(operation: Unary, operand: Self) -> Self {
        match operand {
            Self::Const(bits) if let Ok(result) = operation.apply(bits) => Self::Const(result),
            _ => Self::Unary(operation, operand.into()),
        }
    }

    pub(crate) fn binary(operation: Binary, left: Self, right: Self) -> Self {
        match (&left, &right) {
            (&Self::Const(a), &Self::Const(b)) if let Ok(result) = operation.apply(a, b) => {
                Self::Const(result)
            }
            _ => Self::Binary(operation, left.into(), right.into()),
        }
    }

    pub(crate) fn select(condition: Self, then: Self, otherwise: Self) -> Self {
        Self::Select(condition.into(), then.into(), otherwise.into())
    }

    pub(crate) fn with(self, operation: Binary, constant: u64) -> Self {
        Self::binary(operation, self, Self::Const(constant))
    }

    /// Adds an offset to an address.
    pub(crate) fn plus(self, offset: u32) -> Self {
        if offset == 0 { self } else { self.with(Binary::I32Add, offset.into()) }
    }

    /// This term where `condition` holds, and a failure elsewhere.
    pub(crate) fn provided(self, condition: Self, otherwise: EvalError) -> Self {
        match condition {
            Self::Const(0) => Self::Fail(otherwise),
            Self::Const(_) => self,
            _ => Self::select(condition, self, Self::Fail(otherwise)),
        }
    }

    /// True where all `conditions` are, which are tried in order.
    pub(crate) fn all(mut conditions: Vec<Self>) -> Self {
        if conditions.len() <= 1 {
            return conditions.pop().unwrap_or(Self::Const(1));
        }
        let later = conditions.split_off(conditions.len() / 2);
        Self::And(Self::all(conditions).into(), Self::all(later).into())
    }
}

impl TextQuery {
    /// The memory of the characters that the answer is computed from.
    pub fn places(&self, frame: &dyn Frame) -> Vec<Place> {
        let mut reader = FrameReader { frame, failure: None, places: Some(Vec::new()) };
        self.answer(&mut reader);
        reader.places.unwrap_or_default()
    }
}

/// Reads the strings of a stopped machine.
struct FrameReader<'a> {
    frame: &'a dyn Frame,
    /// Why the first thing that had no value had none.
    failure: Option<EvalError>,
    /// What has been loaded, if the caller wants to know.
    places: Option<Vec<Place>>,
}

impl TextReader for FrameReader<'_> {
    type Number = u32;

    fn known(&self, number: u32) -> Option<u32> {
        Some(number)
    }

    fn evaluate(&mut self, term: &Term) -> u32 {
        let value = term.evaluate(self.frame);
        self.failure = self.failure.or(value.err());
        value.unwrap_or(0) as u32
    }

    fn load(&mut self, address: u32, bytes: u8, is_needed: u32) -> u32 {
        let mut bits = [0; 4];
        if is_needed != 0 && !self.frame.read(address, &mut bits[..usize::from(bytes).min(4)]) {
            self.failure.get_or_insert(EvalError::OutsideMemory(address));
        }
        if let Some(places) = self.places.as_mut().filter(|_| is_needed != 0) {
            places.push(Place::Memory { address, size: bytes.into() });
        }
        u32::from_le_bytes(bits)
    }

    fn binary(&mut self, operation: Binary, a: u32, b: u32) -> u32 {
        operation.apply(a.into(), b.into()).unwrap_or(0) as u32
    }

    fn select(&mut self, test: u32, yes: u32, no: u32) -> u32 {
        if test != 0 { yes } else { no }
    }

    fn may_continue(&mut self, _: u32, condition: u32) -> bool {
        condition != 0
    }

    fn has_failed(&self) -> bool {
        self.failure.is_some()
    }
}

//! The values that an input can take.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use whatif_vm::numeric::Type;

use crate::{Call, Kind, World};

/// How the table gives an input's domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    /// Inclusive.
    Between(i32, i32),
    /// Every value of the result's type.
    Any,
    /// From [`World::clock`] on, in milliseconds.
    Millis,
    /// From [`World::clock`] on.
    Micros,
    /// From -1 to the argument with this index.
    UpToCapacity(u8),
}

/// What one read gave.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Input {
    /// The result, sign-extended if it is an `i32`.
    pub value: i64,
    /// What it wrote at the start of its buffer, if it has one.
    pub bytes: Vec<u8>,
}

impl From<i64> for Input {
    fn from(value: i64) -> Self {
        Self { value, bytes: Vec::new() }
    }
}

/// Memory that an input may write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Buffer {
    pub address: u32,
    pub capacity: u32,
}

/// What one particular read can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Domain {
    pub min: i64,
    pub max: i64,
    /// What the simulated board gives when nothing is mocked.
    pub resting: i64,
    pub buffer: Option<Buffer>,
}

impl Domain {
    pub fn admits(&self, input: &Input) -> bool {
        let capacity = self.buffer.map_or(0, |buffer| buffer.capacity);
        (self.min..=self.max).contains(&input.value) && input.bytes.len() <= capacity as usize
    }
}

impl Call<'_> {
    /// The domain of this read, or `None` if the call is no input.
    pub fn domain(&self, world: &World) -> Option<Domain> {
        let Kind::Input { rule, resting } = self.primitive.spec().kind else { return None };
        let (least, most) =
            if self.is_wide() { (i64::MIN, i64::MAX) } else { (i32::MIN.into(), i32::MAX.into()) };
        let (min, max) = match rule {
            Rule::Between(min, max) => (min.into(), max.into()),
            Rule::Any => (least, most),
            Rule::Millis => (self.as_result(world.clock / 1000), most),
            Rule::Micros => (self.as_result(world.clock), most),
            Rule::UpToCapacity(argument) => (-1, self.int(argument.into()).max(0).into()),
        };
        let buffer = self
            .shape
            .buffer()
            .map(|at| Buffer { address: self.uint(at), capacity: self.uint(at + 1) });
        Some(Domain { min, max, resting: i64::from(resting).max(min).min(max), buffer })
    }

    fn is_wide(&self) -> bool {
        self.shape.result() == Some(Type::I64)
    }

    /// The [`Input::value`] of a result with these bits, cut to the result's type.
    pub fn as_result(&self, bits: u64) -> i64 {
        if self.is_wide() { bits as i64 } else { (bits as i32).into() }
    }

    /// The bits that the program gets for an [`Input::value`].
    pub fn result_bits(&self, value: i64) -> u64 {
        if self.is_wide() { value as u64 } else { (value as u32).into() }
    }
}

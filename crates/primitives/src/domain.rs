//! The values that an input can take.

use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use whatif_vm::numeric::Type;

use crate::{CLOCK_TURN, Call, Kind, PinMode, Primitive, World};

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
    /// From 0 to the last argument.
    UpToLast,
    /// From the last argument to this.
    FromLast(i32),
    /// Every number of as many bits as the last argument says.
    BitsInLast,
    /// Below the last argument, from the one before it or else 0.
    BelowLast,
    /// From the third argument to the fourth, resting at the fifth.
    Passed,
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
    /// For a 32-bit clock it may lie past `i32::MAX`, and then stands for readings that have wrapped.
    pub max: i64,
    /// What the simulated board gives when nothing is mocked.
    pub resting: i64,
    pub buffer: Option<Buffer>,
}

impl Domain {
    pub fn admits(&self, input: &Input) -> bool {
        let capacity = self.buffer.map_or(0, |buffer| buffer.capacity);
        let has_wrapped = (i32::MIN.into()..self.min).contains(&input.value) && self.max < i64::MAX;
        let value = input.value + if has_wrapped { CLOCK_TURN as i64 } else { 0 };
        (self.min..=self.max).contains(&value) && input.bytes.len() <= capacity as usize
    }
}

impl Call<'_> {
    /// The domain of this read, or `None` if the call is no input.
    pub fn domain(&self, world: &World) -> Option<Domain> {
        let Kind::Input { rule, resting } = self.primitive.spec().kind else { return None };
        let (least, most) =
            if self.is_wide() { (i64::MIN, i64::MAX) } else { (i32::MIN.into(), i32::MAX.into()) };
        let last = i64::from(self.int(self.arguments.len().saturating_sub(1)));
        let (min, max) = match rule {
            Rule::Between(min, max) => (min.into(), max.into()),
            Rule::Any => (least, most),
            Rule::Millis | Rule::Micros => {
                let unit = if rule == Rule::Millis { 1000 } else { 1 };
                let now = self.as_result(world.clock / unit);
                (now, if self.is_wide() { most } else { now + world.most_ahead(unit) as i64 })
            }
            Rule::UpToCapacity(argument) => (-1, self.int(argument.into()).max(0).into()),
            Rule::UpToLast => (0, last.max(0)),
            Rule::FromLast(max) => (last.min(max.into()), max.into()),
            Rule::BitsInLast => (0, (1 << last.clamp(1, 31)) - 1),
            Rule::BelowLast => {
                let min = if self.arguments.len() > 1 { self.int(0).into() } else { 0 };
                (min, min.max(last - 1))
            }
            Rule::Passed => (self.int(2).into(), self.int(2).max(self.int(3)).into()),
        };
        let is_pulled_up = self.primitive == Primitive::ArduinoDigitalRead
            && world.outputs.pin(self.pin(0)).and_then(|pin| pin.mode)
                == Some(PinMode::InputPullUp);
        let resting = if self.primitive.spec().is_clock() {
            min
        } else if is_pulled_up {
            1
        } else if rule == Rule::Passed {
            self.int(4).into()
        } else {
            resting.into()
        };
        let buffer = self
            .shape
            .buffer()
            .map(|at| Buffer { address: self.uint(at), capacity: self.uint(at + 1) });
        Some(Domain { min, max, resting: resting.max(min).min(max), buffer })
    }

    /// The inclusive intervals that a search keeps this read of a part within, in any order.
    /// `None` if the domain says all.
    #[cfg(feature = "host")]
    pub fn part_values(&self) -> Option<Vec<[i64; 2]>> {
        let bytes = self.bytes(5).filter(|_| self.primitive == Primitive::PartInput)?;
        let pairs = bytes.as_chunks::<4>().0.as_chunks::<2>().0.iter();
        let pairs = pairs.map(|pair| pair.map(|end| i32::from_le_bytes(end).into()));
        Some(Vec::from_iter(pairs.filter(|[low, high]| low <= high))).filter(|it| !it.is_empty())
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

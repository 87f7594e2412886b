//! What a value would be if the clock never wrapped and every variable were wide enough.

use whatif_explore::expr::{Arena, Op, Value};
use whatif_vm::numeric::{Binary, Type, Unary};

const MOST_DEPTH: u32 = 10;

/// A reading of a clock that wraps.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// The whole time since the start, of which the program sees the low 32 bits.
    pub time: Value,
    /// The microseconds in each of its units.
    pub unit: u64,
    /// Whether it was made as the program started, and so is far from any wrap.
    pub is_early: bool,
}

/// A value as a sum of readings.
pub(super) enum Time {
    /// By its index among the path's readings.
    Reading(usize),
    /// No time, or an interval that comes out right across a wrap.
    Plain(Value, Type),
    /// The second counts with the sign.
    Sum(Box<Time>, Box<Time>, f64),
    /// With a factor, and whether the result is rounded down.
    Scaled(Box<Time>, f64, bool),
    /// Only so many bits of it are kept.
    Narrowed(Box<Time>, u32),
}

pub(super) fn number(bits: u64, kind: Type) -> f64 {
    match kind {
        Type::I32 => (bits as i32).into(),
        Type::I64 => bits as i64 as f64,
        Type::F32 => f32::from_bits(bits as u32).into(),
        Type::F64 => f64::from_bits(bits),
    }
}

impl Time {
    pub fn of(arena: &Arena, readings: &[Reading], value: Value, kind: Type) -> Self {
        Self::read(arena, readings, value, kind, 0).unwrap_or(Self::Plain(value, kind))
    }

    fn read(
        arena: &Arena,
        readings: &[Reading],
        value: Value,
        kind: Type,
        depth: u32,
    ) -> Option<Self> {
        use {Binary::*, Unary::*};
        let part = |value, kind| {
            Self::read(arena, readings, value, kind, depth + 1).unwrap_or(Self::Plain(value, kind))
        };
        // Cutting an interval short is the right way to measure it with narrow variables.
        let narrowed = |value, bits| {
            let inner = part(value, Type::I32);
            inner.is_moment().then(|| Self::Narrowed(inner.into(), bits))
        };
        let scaled = |value, kind, factor: f64, rounds| {
            let inner = part(value, kind);
            (inner.has_readings() && factor.is_normal())
                .then(|| Self::Scaled(inner.into(), factor, rounds))
        };
        match *arena.op(value).filter(|_| depth < MOST_DEPTH)? {
            Op::Unary(I32WrapI64, whole) => {
                let reading = readings.iter().rposition(|it| it.time == whole);
                reading
                    .map(Self::Reading)
                    .or_else(|| Some(part(whole, Type::I64)).filter(Self::is_moment))
            }
            Op::Unary(I32Extend8S, inner) | Op::Binary(I32And, [inner, Value::Bits(0xff)]) => {
                narrowed(inner, 8)
            }
            Op::Unary(I32Extend16S, inner) | Op::Binary(I32And, [inner, Value::Bits(0xffff)]) => {
                narrowed(inner, 16)
            }
            Op::Binary(I32ShrS, [shifted, by @ Value::Bits(bits @ (16 | 24))]) => {
                let &Op::Binary(I32Shl, [inner, left_by]) = arena.op(shifted)? else { return None };
                narrowed(inner, 32 - bits as u32).filter(|_| left_by == by)
            }
            Op::Unary(
                operation @ (I64ExtendI32S | F32ConvertI32S | F32ConvertI32U | F64ConvertI32S
                | F64ConvertI32U | F64PromoteF32 | F32DemoteF64),
                inner,
            ) => Some(part(inner, operation.operand_type())).filter(Self::has_readings),
            Op::Binary(I32DivU | I32DivS, [inner, Value::Bits(bits)]) => {
                scaled(inner, Type::I32, 1.0 / number(bits, Type::I32), true)
            }
            Op::Binary(F32Div | F64Div, [inner, Value::Bits(bits)]) => {
                scaled(inner, kind, 1.0 / number(bits, kind), false)
            }
            Op::Binary(F32Mul | F64Mul, [inner, Value::Bits(bits)]) => {
                scaled(inner, kind, number(bits, kind), false)
            }
            // A program that counts the wraps adds whole turns itself.
            Op::Binary(I64Add, [_, Value::Bits(bits)])
                if (bits as i64).unsigned_abs() >> 32 != 0 =>
            {
                None
            }
            Op::Binary(
                operation @ (I32Add | I32Sub | I64Add | I64Sub | F32Add | F32Sub | F64Add | F64Sub),
                parts,
            ) => {
                let sign =
                    if matches!(operation, I32Add | I64Add | F32Add | F64Add) { 1.0 } else { -1.0 };
                let [one, other] = parts.map(|it| part(it, operation.operand_type()));
                let sum = Self::Sum(one.into(), other.into(), sign);
                let is_exact_interval =
                    operation.operand_type() == Type::I32 && !sum.is_moment() && sum.is_whole();
                (sum.has_readings() && !is_exact_interval).then_some(sum)
            }
            _ => None,
        }
    }

    fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Sum(one, other, _) => one.any(test) || other.any(test),
                Self::Scaled(inner, ..) | Self::Narrowed(inner, _) => inner.any(test),
                Self::Reading(_) | Self::Plain(..) => false,
            }
    }

    pub fn readings(&self) -> Vec<usize> {
        let mut all = Vec::new();
        self.any(&mut |part| {
            all.extend(if let &Self::Reading(index) = part { Some(index) } else { None });
            false
        });
        all
    }

    pub fn has_readings(&self) -> bool {
        self.any(&mut |part| matches!(part, Self::Reading(_)))
    }

    /// Whether every reading in it is neither scaled nor cut short.
    pub fn is_whole(&self) -> bool {
        !self.any(&mut |part| matches!(part, Self::Scaled(..) | Self::Narrowed(..)))
    }

    /// The fewest bits that a reading in it is cut to.
    pub fn narrowest(&self) -> Option<u32> {
        [8, 16].into_iter().find(|&bits| {
            self.any(&mut |part| matches!(*part, Self::Narrowed(_, kept) if kept == bits))
        })
    }

    /// The reading, if it is one with nothing added.
    pub fn bare(&self) -> Option<usize> {
        match self {
            Self::Reading(index) => Some(*index),
            Self::Scaled(inner, ..) | Self::Narrowed(inner, _) => inner.bare(),
            Self::Plain(..) | Self::Sum(..) => None,
        }
    }

    /// How much it grows when all readings are one later.
    pub fn rate(&self) -> f64 {
        match self {
            Self::Reading(_) => 1.0,
            Self::Plain(..) => 0.0,
            Self::Sum(one, other, sign) => one.rate() + sign * other.rate(),
            Self::Scaled(inner, factor, _) => inner.rate() * factor,
            Self::Narrowed(inner, _) => inner.rate(),
        }
    }

    /// Whether it stands for a moment, rather than for an interval or for no time at all.
    pub fn is_moment(&self) -> bool {
        self.rate() != 0.0
    }

    /// What the program means by it, given each whole time and the bits of each other value.
    pub fn meant(&self, time: &impl Fn(usize) -> f64, bits: &impl Fn(Value) -> u64) -> f64 {
        match self {
            Self::Reading(index) => time(*index),
            &Self::Plain(value, kind) => number(bits(value), kind),
            Self::Sum(one, other, sign) => one.meant(time, bits) + sign * other.meant(time, bits),
            Self::Scaled(inner, factor, false) => inner.meant(time, bits) * factor,
            Self::Scaled(inner, factor, true) => {
                (inner.meant(time, bits) / factor.recip().round()).trunc()
            }
            Self::Narrowed(inner, _) => inner.meant(time, bits),
        }
    }
}

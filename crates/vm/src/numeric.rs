//! Concrete arithmetic, defined once for the interpreter and the explorer.
//!
//! Any NaN that arithmetic produces is the positive canonical one, so that every processor agrees.

use crate::Trap;

/// The four number types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    I32,
    I64,
    F32,
    F64,
}

/// Conversion between a Rust value and the bits of a stack slot.
trait Bits {
    fn from_slot(bits: u64) -> Self;
    fn into_slot(self) -> Result<u64, Trap>;
}

macro_rules! bits {
    ($($type:ty: |$bits:ident| $from:expr, |$value:ident| $into:expr;)*) => {$(
        impl Bits for $type {
            #[inline(always)]
            fn from_slot($bits: u64) -> Self {
                $from
            }
            #[inline(always)]
            fn into_slot(self) -> Result<u64, Trap> {
                let $value = self;
                Ok($into)
            }
        }
    )*};
}

/// The bits of the only `f32` NaN that arithmetic gives.
pub const F32_NAN: u64 = 0x7fc0_0000;
/// The bits of the only `f64` NaN that arithmetic gives.
pub const F64_NAN: u64 = 0x7ff8_0000_0000_0000;
const F32_SIGN: u32 = 1 << 31;
const F64_SIGN: u64 = 1 << 63;

// NaN is detected on the bits: the optimiser may treat one floating-point NaN as good as another.
bits! {
    bool: |bits| bits != 0, |value| u64::from(value);
    u32: |bits| bits as u32, |value| u64::from(value);
    i32: |bits| bits as i32, |value| u64::from(value as u32);
    u64: |bits| bits, |value| value;
    i64: |bits| bits as i64, |value| value as u64;
    f32: |bits| f32::from_bits(bits as u32), |value| match value.to_bits() {
        bits if bits & !F32_SIGN > f32::INFINITY.to_bits() => F32_NAN,
        bits => u64::from(bits),
    };
    f64: |bits| f64::from_bits(bits), |value| match value.to_bits() {
        bits if bits & !F64_SIGN > f64::INFINITY.to_bits() => F64_NAN,
        bits => bits,
    };
}

/// Each row gives an operation's name, its Wasm types, the Rust type its operands are read as,
/// and its meaning.
macro_rules! operations {
    (
        $(#[$doc:meta])* $family:ident $arguments:tt;
        $($name:ident: $operand:ident -> $result:ident, |$($argument:ident),+: $type:ty| $body:expr;)*
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum $family {
            $($name),*
        }

        impl $family {
            /// Every operation, in the order of its number.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The type of the operands.
            pub fn operand_type(self) -> Type {
                match self {
                    $(Self::$name => Type::$operand),*
                }
            }

            pub fn result_type(self) -> Type {
                match self {
                    $(Self::$name => Type::$result),*
                }
            }

            /// Where the operation is a constant, this compiles to its row alone.
            #[inline(always)]
            pub fn apply_inline(self, operands: [u64; $arguments]) -> Result<u64, Trap> {
                match self {
                    $(Self::$name => {
                        let [$($argument),+] = operands;
                        $(let $argument = <$type>::from_slot($argument);)+
                        $body.into_slot()
                    })*
                }
            }
        }
    };
}

operations! {
    /// An instruction from one number to one number.
    Unary 1;
    I32Eqz: I32 -> I32, |a: u32| a == 0;
    I32Clz: I32 -> I32, |a: u32| a.leading_zeros();
    I32Ctz: I32 -> I32, |a: u32| a.trailing_zeros();
    I32Popcnt: I32 -> I32, |a: u32| a.count_ones();
    I32Extend8S: I32 -> I32, |a: u32| i32::from(a as i8);
    I32Extend16S: I32 -> I32, |a: u32| i32::from(a as i16);
    I64Eqz: I64 -> I32, |a: u64| a == 0;
    I64Clz: I64 -> I64, |a: u64| a.leading_zeros();
    I64Ctz: I64 -> I64, |a: u64| a.trailing_zeros();
    I64Popcnt: I64 -> I64, |a: u64| a.count_ones();
    I64Extend8S: I64 -> I64, |a: u64| i64::from(a as i8);
    I64Extend16S: I64 -> I64, |a: u64| i64::from(a as i16);
    I64Extend32S: I64 -> I64, |a: u64| i64::from(a as i32);
    F32Abs: F32 -> F32, |a: u32| a & !F32_SIGN;
    F32Neg: F32 -> F32, |a: u32| a ^ F32_SIGN;
    F32Ceil: F32 -> F32, |a: f32| libm::ceilf(a);
    F32Floor: F32 -> F32, |a: f32| libm::floorf(a);
    F32Trunc: F32 -> F32, |a: f32| libm::truncf(a);
    F32Nearest: F32 -> F32, |a: f32| libm::rintf(a);
    F32Sqrt: F32 -> F32, |a: f32| libm::sqrtf(a);
    F64Abs: F64 -> F64, |a: u64| a & !F64_SIGN;
    F64Neg: F64 -> F64, |a: u64| a ^ F64_SIGN;
    F64Ceil: F64 -> F64, |a: f64| libm::ceil(a);
    F64Floor: F64 -> F64, |a: f64| libm::floor(a);
    F64Trunc: F64 -> F64, |a: f64| libm::trunc(a);
    F64Nearest: F64 -> F64, |a: f64| libm::rint(a);
    F64Sqrt: F64 -> F64, |a: f64| libm::sqrt(a);
    I32WrapI64: I64 -> I32, |a: u64| a as u32;
    I64ExtendI32S: I32 -> I64, |a: i32| i64::from(a);
    I64ExtendI32U: I32 -> I64, |a: u32| u64::from(a);
    I32TruncF32S: F32 -> I32, |a: f32| between(a.into(), BELOW_I32, ABOVE_I32)? as i32;
    I32TruncF32U: F32 -> I32, |a: f32| between(a.into(), -1.0, ABOVE_U32)? as u32;
    I32TruncF64S: F64 -> I32, |a: f64| between(a, BELOW_I32, ABOVE_I32)? as i32;
    I32TruncF64U: F64 -> I32, |a: f64| between(a, -1.0, ABOVE_U32)? as u32;
    I64TruncF32S: F32 -> I64, |a: f32| between(a.into(), BELOW_I64, ABOVE_I64)? as i64;
    I64TruncF32U: F32 -> I64, |a: f32| between(a.into(), -1.0, ABOVE_U64)? as u64;
    I64TruncF64S: F64 -> I64, |a: f64| between(a, BELOW_I64, ABOVE_I64)? as i64;
    I64TruncF64U: F64 -> I64, |a: f64| between(a, -1.0, ABOVE_U64)? as u64;
    I32TruncSatF32S: F32 -> I32, |a: f32| a as i32;
    I32TruncSatF32U: F32 -> I32, |a: f32| a as u32;
    I32TruncSatF64S: F64 -> I32, |a: f64| a as i32;
    I32TruncSatF64U: F64 -> I32, |a: f64| a as u32;
    I64TruncSatF32S: F32 -> I64, |a: f32| a as i64;
    I64TruncSatF32U: F32 -> I64, |a: f32| a as u64;
    I64TruncSatF64S: F64 -> I64, |a: f64| a as i64;
    I64TruncSatF64U: F64 -> I64, |a: f64| a as u64;
    F32ConvertI32S: I32 -> F32, |a: i32| a as f32;
    F32ConvertI32U: I32 -> F32, |a: u32| a as f32;
    F32ConvertI64S: I64 -> F32, |a: i64| a as f32;
    F32ConvertI64U: I64 -> F32, |a: u64| a as f32;
    F32DemoteF64: F64 -> F32, |a: f64| a as f32;
    F64ConvertI32S: I32 -> F64, |a: i32| f64::from(a);
    F64ConvertI32U: I32 -> F64, |a: u32| f64::from(a);
    F64ConvertI64S: I64 -> F64, |a: i64| a as f64;
    F64ConvertI64U: I64 -> F64, |a: u64| a as f64;
    F64PromoteF32: F32 -> F64, |a: f32| f64::from(a);
    I32ReinterpretF32: F32 -> I32, |a: u32| a;
    I64ReinterpretF64: F64 -> I64, |a: u64| a;
    F32ReinterpretI32: I32 -> F32, |a: u32| a;
    F64ReinterpretI64: I64 -> F64, |a: u64| a;
}

operations! {
    /// An instruction from two numbers of one type to one number.
    Binary 2;
    I32Eq: I32 -> I32, |a, b: u32| a == b;
    I32Ne: I32 -> I32, |a, b: u32| a != b;
    I32LtS: I32 -> I32, |a, b: i32| a < b;
    I32LtU: I32 -> I32, |a, b: u32| a < b;
    I32GtS: I32 -> I32, |a, b: i32| a > b;
    I32GtU: I32 -> I32, |a, b: u32| a > b;
    I32LeS: I32 -> I32, |a, b: i32| a <= b;
    I32LeU: I32 -> I32, |a, b: u32| a <= b;
    I32GeS: I32 -> I32, |a, b: i32| a >= b;
    I32GeU: I32 -> I32, |a, b: u32| a >= b;
    I32Add: I32 -> I32, |a, b: u32| a.wrapping_add(b);
    I32Sub: I32 -> I32, |a, b: u32| a.wrapping_sub(b);
    I32Mul: I32 -> I32, |a, b: u32| a.wrapping_mul(b);
    I32DivS: I32 -> I32, |a, b: i32| a.checked_div(nonzero(b)?).ok_or(Trap::IntegerOverflow)?;
    I32DivU: I32 -> I32, |a, b: u32| a / nonzero(b)?;
    I32RemS: I32 -> I32, |a, b: i32| a.wrapping_rem(nonzero(b)?);
    I32RemU: I32 -> I32, |a, b: u32| a % nonzero(b)?;
    I32And: I32 -> I32, |a, b: u32| a & b;
    I32Or: I32 -> I32, |a, b: u32| a | b;
    I32Xor: I32 -> I32, |a, b: u32| a ^ b;
    I32Shl: I32 -> I32, |a, b: u32| a.wrapping_shl(b);
    I32ShrS: I32 -> I32, |a, b: i32| a.wrapping_shr(b as u32);
    I32ShrU: I32 -> I32, |a, b: u32| a.wrapping_shr(b);
    I32Rotl: I32 -> I32, |a, b: u32| a.rotate_left(b);
    I32Rotr: I32 -> I32, |a, b: u32| a.rotate_right(b);
    I64Eq: I64 -> I32, |a, b: u64| a == b;
    I64Ne: I64 -> I32, |a, b: u64| a != b;
    I64LtS: I64 -> I32, |a, b: i64| a < b;
    I64LtU: I64 -> I32, |a, b: u64| a < b;
    I64GtS: I64 -> I32, |a, b: i64| a > b;
    I64GtU: I64 -> I32, |a, b: u64| a > b;
    I64LeS: I64 -> I32, |a, b: i64| a <= b;
    I64LeU: I64 -> I32, |a, b: u64| a <= b;
    I64GeS: I64 -> I32, |a, b: i64| a >= b;
    I64GeU: I64 -> I32, |a, b: u64| a >= b;
    I64Add: I64 -> I64, |a, b: u64| a.wrapping_add(b);
    I64Sub: I64 -> I64, |a, b: u64| a.wrapping_sub(b);
    I64Mul: I64 -> I64, |a, b: u64| a.wrapping_mul(b);
    I64DivS: I64 -> I64, |a, b: i64| a.checked_div(nonzero(b)?).ok_or(Trap::IntegerOverflow)?;
    I64DivU: I64 -> I64, |a, b: u64| a / nonzero(b)?;
    I64RemS: I64 -> I64, |a, b: i64| a.wrapping_rem(nonzero(b)?);
    I64RemU: I64 -> I64, |a, b: u64| a % nonzero(b)?;
    I64And: I64 -> I64, |a, b: u64| a & b;
    I64Or: I64 -> I64, |a, b: u64| a | b;
    I64Xor: I64 -> I64, |a, b: u64| a ^ b;
    I64Shl: I64 -> I64, |a, b: u64| a.wrapping_shl(b as u32);
    I64ShrS: I64 -> I64, |a, b: i64| a.wrapping_shr(b as u32);
    I64ShrU: I64 -> I64, |a, b: u64| a.wrapping_shr(b as u32);
    I64Rotl: I64 -> I64, |a, b: u64| a.rotate_left(b as u32);
    I64Rotr: I64 -> I64, |a, b: u64| a.rotate_right(b as u32);
    F32Eq: F32 -> I32, |a, b: f32| a == b;
    F32Ne: F32 -> I32, |a, b: f32| a != b;
    F32Lt: F32 -> I32, |a, b: f32| a < b;
    F32Gt: F32 -> I32, |a, b: f32| a > b;
    F32Le: F32 -> I32, |a, b: f32| a <= b;
    F32Ge: F32 -> I32, |a, b: f32| a >= b;
    F32Add: F32 -> F32, |a, b: f32| a + b;
    F32Sub: F32 -> F32, |a, b: f32| a - b;
    F32Mul: F32 -> F32, |a, b: f32| a * b;
    F32Div: F32 -> F32, |a, b: f32| a / b;
    F32Min: F32 -> F32, |a, b: f32| libm::fminimumf(a, b);
    F32Max: F32 -> F32, |a, b: f32| libm::fmaximumf(a, b);
    F32Copysign: F32 -> F32, |a, b: u32| (a & !F32_SIGN) | (b & F32_SIGN);
    F64Eq: F64 -> I32, |a, b: f64| a == b;
    F64Ne: F64 -> I32, |a, b: f64| a != b;
    F64Lt: F64 -> I32, |a, b: f64| a < b;
    F64Gt: F64 -> I32, |a, b: f64| a > b;
    F64Le: F64 -> I32, |a, b: f64| a <= b;
    F64Ge: F64 -> I32, |a, b: f64| a >= b;
    F64Add: F64 -> F64, |a, b: f64| a + b;
    F64Sub: F64 -> F64, |a, b: f64| a - b;
    F64Mul: F64 -> F64, |a, b: f64| a * b;
    F64Div: F64 -> F64, |a, b: f64| a / b;
    F64Min: F64 -> F64, |a, b: f64| libm::fminimum(a, b);
    F64Max: F64 -> F64, |a, b: f64| libm::fmaximum(a, b);
    F64Copysign: F64 -> F64, |a, b: u64| (a & !F64_SIGN) | (b & F64_SIGN);
}

impl Unary {
    #[inline(never)]
    pub fn apply(self, operand: u64) -> Result<u64, Trap> {
        self.apply_inline([operand])
    }

    /// For a conversion from float to integer, the nearest numbers that are too low and too high.
    pub fn truncation_limits(self) -> Option<(f64, f64)> {
        use Unary::*;
        Some(match self {
            I32TruncF32S | I32TruncF64S | I32TruncSatF32S | I32TruncSatF64S => {
                (BELOW_I32, ABOVE_I32)
            }
            I32TruncF32U | I32TruncF64U | I32TruncSatF32U | I32TruncSatF64U => (-1.0, ABOVE_U32),
            I64TruncF32S | I64TruncF64S | I64TruncSatF32S | I64TruncSatF64S => {
                (BELOW_I64, ABOVE_I64)
            }
            I64TruncF32U | I64TruncF64U | I64TruncSatF32U | I64TruncSatF64U => (-1.0, ABOVE_U64),
            _ => return None,
        })
    }
}

impl Binary {
    #[inline(never)]
    pub fn apply(self, left: u64, right: u64) -> Result<u64, Trap> {
        self.apply_inline([left, right])
    }
}

// The nearest doubles whose integer part is outside each integer type.
const BELOW_I32: f64 = i32::MIN as f64 - 1.0;
const ABOVE_I32: f64 = -(i32::MIN as f64);
const ABOVE_U32: f64 = 2.0 * ABOVE_I32;
const BELOW_I64: f64 = (i64::MIN as f64).next_down();
const ABOVE_I64: f64 = -(i64::MIN as f64);
const ABOVE_U64: f64 = 2.0 * ABOVE_I64;

#[inline]
fn between(value: f64, below: f64, above: f64) -> Result<f64, Trap> {
    if value > below && value < above {
        Ok(value)
    } else if value.is_nan() {
        Err(Trap::InvalidConversion)
    } else {
        Err(Trap::IntegerOverflow)
    }
}

#[inline(always)]
fn nonzero<T: Default + PartialEq>(divisor: T) -> Result<T, Trap> {
    if divisor == T::default() { Err(Trap::DivideByZero) } else { Ok(divisor) }
}

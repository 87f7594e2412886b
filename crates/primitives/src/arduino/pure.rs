//! Primitives whose result follows from their arguments alone.
//!
//! As Wasm they would branch on their arguments, and each branch would fork the tree.

use super::format::Format;
use crate::Primitive;

const CANONICAL_NAN: u64 = 0x7ff8 << 48;

impl Primitive {
    /// The bits of a pure primitive's result; `None` for any other primitive.
    pub fn compute(self, arguments: &[u64]) -> Option<u64> {
        let bits = |index: usize| arguments.get(index).copied().unwrap_or(0);
        let number = || Format(bits(1) as u32).number(bits(0));
        let (x, y) = (f64::from_bits(bits(0)), f64::from_bits(bits(1)));
        let result = match self {
            Self::NumberLength => return Some(number().len() as u64),
            Self::NumberChar => {
                return Some(number().get(bits(2) as u32 as usize).map_or(0, |&byte| byte.into()));
            }
            Self::Sin => libm::sin(x),
            Self::Cos => libm::cos(x),
            Self::Tan => libm::tan(x),
            Self::Asin => libm::asin(x),
            Self::Acos => libm::acos(x),
            Self::Atan => libm::atan(x),
            Self::Atan2 => libm::atan2(x, y),
            Self::Sinh => libm::sinh(x),
            Self::Cosh => libm::cosh(x),
            Self::Tanh => libm::tanh(x),
            Self::Exp => libm::exp(x),
            Self::Log => libm::log(x),
            Self::Log2 => libm::log2(x),
            Self::Log10 => libm::log10(x),
            Self::Pow => libm::pow(x, y),
            Self::Cbrt => libm::cbrt(x),
            Self::Fmod => libm::fmod(x, y),
            _ => return None,
        };
        Some(if result.is_nan() { CANONICAL_NAN } else { result.to_bits() })
    }
}

#[cfg(test)]
mod tests {
    use crate::Primitive;

    #[test]
    fn exactly_the_pure_rows_compute() {
        for primitive in Primitive::ALL {
            assert_eq!(primitive.compute(&[0; 3]).is_some(), primitive.spec().is_pure);
        }
    }
}

//! What the user has typed for the sketch's `Serial`, which it has yet to read.

use alloc::vec::Vec;

use whatif_primitives::{Primitive, Read};
use whatif_protocol::{MOST_TYPED, Refusal};

#[derive(Default)]
pub(crate) struct Typed(Vec<u8>);

impl Typed {
    /// Takes all the bytes or none.
    pub fn add(&mut self, bytes: &[u8]) -> Result<(), Refusal> {
        if self.0.len() + bytes.len() > MOST_TYPED || self.0.try_reserve_exact(bytes.len()).is_err()
        {
            return Err(Refusal::NoRoom);
        }
        self.0.extend_from_slice(bytes);
        Ok(())
    }

    /// Answers a read of `Serial`, while there are bytes for it.
    pub fn read(&mut self, Read { call, domain, .. }: &Read) -> Option<i64> {
        let first = *self.0.first()?;
        let (value, taken) = match call.primitive {
            Primitive::SerialAvailable => (self.0.len() as i64, 0),
            Primitive::SerialRead => (first.into(), 1),
            Primitive::SerialParseInt => parse_int(&self.0),
            _ => return None,
        };
        self.0.drain(..taken);
        Some(value.max(domain.min).min(domain.max))
    }
}

/// The first number, or 0, and how many bytes lie up to its end. It wraps, as Arduino's does.
fn parse_int(bytes: &[u8]) -> (i64, usize) {
    let mut at = bytes.iter().take_while(|byte| !matches!(byte, b'-' | b'0'..=b'9')).count();
    let is_negative = bytes.get(at) == Some(&b'-');
    at += usize::from(is_negative);
    let mut number = 0_i32;
    while let Some(digit @ b'0'..=b'9') = bytes.get(at) {
        (number, at) = (number.wrapping_mul(10).wrapping_add((digit - b'0').into()), at + 1);
    }
    ((if is_negative { number.wrapping_neg() } else { number }).into(), at)
}

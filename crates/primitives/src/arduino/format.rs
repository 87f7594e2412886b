//! Turns values into text outside the program, so that printing one never forks its paths.
//!
//! A piece of text is 64 bits and a format word; the core's `whatif/format.h` builds both.

use alloc::vec::Vec;

use crate::{Call, Memory};

const BYTES: u32 = 0;
/// Bytes among which NULs are padding.
const PADDED_BYTES: u32 = 1;
const BYTE: u32 = 2;
const NEWLINE: u32 = 3;
const SIGNED: u32 = 5;
const FLOAT: u32 = 6;

const LOWER_CASE: u32 = 1 << 3;
/// Lifts the limit at which Arduino's `print` gives "ovf" for a float.
const WIDE: u32 = 1 << 4;
const ZERO_PADDED: u32 = 1 << 5;
const LEFT_ALIGNED: u32 = 1 << 6;
const ALWAYS_SIGNED: u32 = 1 << 7;

const LARGEST_PRINTED_FLOAT: f64 = 4_294_967_040.0;

#[derive(Clone, Copy)]
pub(super) struct Format(pub u32);

impl Format {
    fn kind(self) -> u32 {
        self.0 & 7
    }

    fn has(self, flag: u32) -> bool {
        self.0 & flag != 0
    }

    /// An integer's base, or a float's number of decimals.
    fn detail(self) -> u8 {
        (self.0 >> 8) as u8
    }

    fn width(self) -> usize {
        usize::from((self.0 >> 16) as u8)
    }

    pub(super) fn number(self, bits: u64) -> Vec<u8> {
        let float = f64::from_bits(bits);
        let (is_negative, mut text) = match self.kind() {
            FLOAT => (float < 0.0, self.float(float.abs())),
            SIGNED => ((bits as i64) < 0, self.integer((bits as i64).unsigned_abs())),
            _ => (false, self.integer(bits)),
        };
        let has_sign = text != b"ovf" && (is_negative || self.has(ALWAYS_SIGNED));
        if has_sign {
            text.insert(0, if is_negative { b'-' } else { b'+' });
        }
        let (at, filler) = if self.has(LEFT_ALIGNED) {
            (text.len(), b' ')
        } else if self.has(ZERO_PADDED) {
            (has_sign.into(), b'0')
        } else {
            (0, b' ')
        };
        while text.len() < self.width() {
            text.insert(at, filler);
        }
        text
    }

    fn integer(self, value: u64) -> Vec<u8> {
        let base = if (2..=36).contains(&self.detail()) { self.detail() } else { 10 };
        digits(value, base.into(), if self.has(LOWER_CASE) { b'a' } else { b'A' })
    }

    /// Halves round up, as on a board.
    fn float(self, magnitude: f64) -> Vec<u8> {
        let limit = if self.has(WIDE) { 1e19 } else { LARGEST_PRINTED_FLOAT };
        if magnitude.is_nan() {
            return b"nan".into();
        } else if magnitude > limit {
            return if magnitude.is_infinite() { b"inf".into() } else { b"ovf".into() };
        }
        let rounded = magnitude + (0..self.detail()).fold(0.5, |half, _| half / 10.0);
        let mut text = digits(rounded as u64, 10, b'A');
        let mut fraction = rounded - (rounded as u64) as f64;
        if self.detail() > 0 {
            text.push(b'.');
        }
        for _ in 0..self.detail() {
            let digit = ((fraction * 10.0) as u8).min(9);
            text.push(b'0' + digit);
            fraction = fraction * 10.0 - f64::from(digit);
        }
        text
    }
}

/// The least and greatest `number_length` in a format, for bits from `low` to `high`.
pub fn number_lengths(format: u32, low: i64, high: i64) -> [usize; 2] {
    let format = Format(format);
    let length = |bits: i64| format.number(bits as u64).len();
    if format.kind() == FLOAT {
        let largest = if format.has(WIDE) { 1e19 } else { LARGEST_PRINTED_FLOAT };
        return [1, length((-largest).to_bits() as i64)];
    }
    // Within one sign the length only grows or only shrinks, so it turns nowhere else.
    let lengths = [low, high, 0.clamp(low, high), (-1).clamp(low, high)].map(length);
    lengths
        .into_iter()
        .fold([usize::MAX, 0], |[least, most], length| [least.min(length), most.max(length)])
}

fn digits(mut value: u64, base: u64, ten: u8) -> Vec<u8> {
    let mut text = Vec::new();
    while value != 0 || text.is_empty() {
        let digit = (value % base) as u8;
        text.push(if digit < 10 { b'0' + digit } else { ten + (digit - 10) });
        value /= base;
    }
    text.reverse();
    text
}

/// The two arguments that stand for some text.
#[derive(Clone, Copy)]
pub struct Piece(u64, Format);

impl Piece {
    /// Bytes outside memory give none. Text in memory is not copied, as a board has no room for that.
    pub fn bytes<'a>(
        self,
        memory: &'a dyn Memory,
        newline: &'a [u8],
    ) -> impl Iterator<Item = u8> + 'a {
        let Self(bits, format) = self;
        let bytes = match format.kind() {
            BYTES | PADDED_BYTES => {
                memory.read(bits as u32, (bits >> 32) as u32).unwrap_or_default()
            }
            BYTE => Vec::from([bits as u8]).into(),
            NEWLINE => newline.into(),
            _ => format.number(bits).into(),
        };
        let all = (0..bytes.len()).map(move |index| bytes[index]);
        all.filter(move |&byte| byte != 0 || format.kind() != PADDED_BYTES)
    }
}

impl Call<'_> {
    /// The text that the first two arguments stand for.
    #[doc(hidden)]
    pub fn piece(&self) -> Piece {
        Piece(self.bits(0), Format(self.uint(1)))
    }

    /// The text that the first two arguments stand for. Bytes outside memory give none.
    pub fn formatted(&self, newline: &[u8]) -> Vec<u8> {
        self.piece().bytes(self.memory, newline).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_as_on_a_board() {
        let float = |value: f64| value.to_bits();
        let cases = [
            (0, SIGNED | 10 << 8, "0"),
            (i64::MIN as u64, SIGNED | 10 << 8, "-9223372036854775808"),
            (255, 4 | 16 << 8, "FF"),
            (255, 4 | LOWER_CASE | ZERO_PADDED | 16 << 8 | 4 << 16, "00ff"),
            (-7i64 as u64, SIGNED | ZERO_PADDED | 10 << 8 | 4 << 16, "-007"),
            (7, SIGNED | LEFT_ALIGNED | ALWAYS_SIGNED | 10 << 8 | 4 << 16, "+7  "),
            (12, 4 | 1 << 8, "12"),
            (float(1.999), FLOAT | 2 << 8, "2.00"),
            (float(-2.5), FLOAT, "-3"),
            (float(-5e9), FLOAT | 2 << 8, "ovf"),
            (float(5e9), FLOAT | WIDE | 1 << 8, "5000000000.0"),
            (float(f64::NAN), FLOAT | 2 << 8, "nan"),
        ];
        for (bits, format, text) in cases {
            assert_eq!(Format(format).number(bits), text.as_bytes(), "{text}");
        }
    }
}

//! Output that never forks the tree. `core::fmt` would, on the number of digits.

use crate::imports;

const BYTES: u32 = 0;
const UNSIGNED_DECIMAL: u32 = 4 | 10 << 8;
const SIGNED_DECIMAL: u32 = 5 | 10 << 8;
const FLOAT_TWO_DECIMALS: u32 = 6 | 1 << 4 | 2 << 8;

/// Prints its arguments one after another, and then a newline.
#[macro_export]
macro_rules! log {
    ($($value:expr),* $(,)?) => {{
        use $crate::Print as _;
        $(($value).print();)*
        "\n".print();
    }};
}

/// What can be written to the console.
pub trait Print {
    fn print(&self);
}

impl Print for str {
    fn print(&self) {
        let address = self.as_ptr().expose_provenance() as u64;
        imports::print((self.len() as u64) << 32 | address, BYTES);
    }
}

impl Print for bool {
    fn print(&self) {
        ["false", "true"][usize::from(*self)].print();
    }
}

/// With two decimals.
impl Print for f64 {
    fn print(&self) {
        imports::print(self.to_bits(), FLOAT_TWO_DECIMALS);
    }
}

impl Print for f32 {
    fn print(&self) {
        f64::from(*self).print();
    }
}

macro_rules! integers {
    ($format:ident: $($type:ty)*) => {$(
        impl Print for $type {
            fn print(&self) {
                imports::print(*self as u64, $format);
            }
        }
    )*};
}

integers!(UNSIGNED_DECIMAL: u8 u16 u32 u64 usize);
integers!(SIGNED_DECIMAL: i8 i16 i32 i64 isize);

//! What a program has done, in words. Only the host asks: a device sends nothing for an output.

#[cfg(feature = "host")]
mod output;
mod text;
#[cfg(feature = "host")]
mod trap;

#[cfg(feature = "host")]
pub use self::output::Output;
pub use self::text::Abort;
#[cfg(feature = "host")]
pub use self::trap::TrapReport;

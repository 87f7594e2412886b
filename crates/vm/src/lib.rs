//! A WebAssembly interpreter with exact instruction counts and snapshots, for microcontrollers.
//!
//! A [`Module`] holds code that the host has validated and lowered. A [`Machine`] runs it within
//! a budget and says why it stopped. Every value is a `u64` of bits: 32-bit values are
//! zero-extended, and a reference is 0 for null or a function's index plus one.

#![no_std]

extern crate alloc;

mod assemble;
mod bulk;
mod fused;
mod instr;
mod machine;
mod module;
pub mod numeric;
mod piecewise;
mod snapshot;
mod step;
mod trap;

pub use assemble::{Assembler, TooLarge};
pub use instr::{Branch, Instr, Load, Width};
pub use machine::{Frame, ImportCall, InstantiateError, Limits, Machine, Origin, Status, Stop};
pub use module::{Function, ImageError, Module, Placement, Signature, Size};
pub use piecewise::Outline;
pub use snapshot::{Control, RestoreError};
pub use trap::Trap;

/// Bytes in one page of linear memory.
pub const PAGE_SIZE: usize = 65_536;

//! What the debugger and a device say to each other, and how it survives a bad line.
//!
//! [`Request`]s and [`Report`]s travel in two byte streams. A [`Link`] at each end cuts its stream
//! into checksummed [`Frame`]s and sends them again until they are acknowledged.

#![no_std]

extern crate alloc;

mod frame;
mod link;
mod message;
mod mock;
mod queue;
mod stream;

pub use frame::{Flags, Frame, FrameReader, Hello};
pub use link::{Capacity, Link, Side};
pub use message::{Info, Refusal, Report, Request, Run, State, Stop};
pub use mock::{Mock, Source};
pub use queue::Queue;
pub use stream::{Incoming, Message, NoRoom, Oversized, cells, pack_cells, split_message};

/// Changes only when an old peer could misread a new one. Additions leave it alone.
pub const VERSION: u16 = 1;
pub use whatif_primitives::Cause;

/// The most bytes of [`Request::Type`] that a device holds at one time.
pub const MOST_TYPED: usize = 128;

/// The vendor and the product that a board's own USB port gives: those of a Pico as a serial port.
pub const USB_IDS: (u16, u16) = (0x2e8a, 0x000a);
/// The name by which that port is told from other firmware's.
pub const USB_PRODUCT: &str = "whatif";

//! The imports that whatif programs call, and what a board provides for them.
//!
//! Device, mirror and explorer all take a primitive's meaning from here, so they agree on it.

#![no_std]

extern crate alloc;

mod arduino;
mod board;
mod call;
mod clock;
mod describe;
mod domain;
#[doc(hidden)]
pub mod drivers;
mod guest;
mod interrupts;
mod outputs;
mod playback;
mod spec;
mod table;

mod world;

#[doc(hidden)]
pub use arduino::Piece;
#[cfg(feature = "host")]
pub use arduino::displays::{Area, DisplayKind, Drawing, Frame, Letter, PartDisplay, Screen};
pub use arduino::{Keyboard, Lcd, Mouse, Parts, Servo, number_lengths};
pub use board::{Board, Pinout, Read, Set};
pub use call::{Call, Memory};
#[doc(hidden)]
pub use clock::CLOCK_TURN;
pub use describe::Abort;
#[cfg(feature = "host")]
#[doc(hidden)]
pub use describe::{Output, TrapReport};
pub use domain::{Buffer, Domain, Input, Rule};
pub use guest::{Guest, Pause};
pub use interrupts::{Edge, Entry, Event, Refusal, Subscription, Topic};
pub use outputs::{Drive, Outputs, Pin, PinMode};
#[doc(hidden)]
pub use playback::{Cause, Cue, Divergence, Record, Script};
pub use spec::{Binding, Kind, Role, Shape, Spec, Stream};
pub use table::Primitive;

pub use world::{Action, Effect, World};

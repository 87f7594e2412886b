//! The multiverse debugger under every whatif front end.

pub mod target;

//! Tests of the debugger and its devices, one module per topic.

mod bad_line;
mod device;
mod link;
#[path = "../../../../tests/rounds.rs"]
mod rounds;
mod session;

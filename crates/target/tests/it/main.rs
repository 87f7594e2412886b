//! Tests of devices and their links, one module per topic.

mod bad_line;
mod device;
mod link;
#[path = "../../../../tests/rounds.rs"]
mod rounds;

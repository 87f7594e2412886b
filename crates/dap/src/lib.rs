//! A Debug Adapter Protocol server for whatif.
//!
//! One thread answers requests and never waits for the program. Whatever takes long is a job on a
//! thread of its own. The editor learns of every move from the debugger's events, so it also
//! follows the console and any other holder of the debugger.
//!
//! Imports run one way: `messages`, `client`, `state`, `session`, a module for each group of
//! requests, `dispatch`, `adapter`.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod adapter;
mod breakpoints;
mod client;
mod console;
mod dispatch;
mod findings;
mod framing;
mod launch;
mod memory;
mod messages;
#[cfg(test)]
#[path = "../../../tests/rounds.rs"]
mod rounds;
mod running;
mod session;
mod sources;
mod stack;
mod state;
mod variables;

pub use adapter::Server;

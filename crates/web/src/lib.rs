//! The debugger in a browser: a server on loopback, and the page that it serves.
//!
//! The page talks to the server over one WebSocket. The server says which parts of the session
//! have changed, and the page asks for those that it shows, so a slow page is never flooded.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod assets;
mod board;
mod builds;
mod cards;
mod commands;
#[cfg(test)]
mod declarations;
mod files;
mod guard;
mod highlight;
mod inspect;
pub mod panel;
mod queries;
#[cfg(test)]
#[path = "../../../tests/rounds.rs"]
mod rounds;
mod server;
mod session;
mod settings;
mod site;
mod socket;
mod source;
mod wording;

pub use server::{Demo, Options, Server, Unbuilt, serve, serve_unbuilt};

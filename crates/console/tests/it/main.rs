//! Tests of a debugging session, which they drive through its console.

mod breakpoints;
mod console;
mod drawing;
mod history;
mod import;
mod interrupts;
mod link;
mod prints;
#[path = "../../../../tests/rounds.rs"]
mod rounds;
mod saving;
mod scenarios;
mod sharing;
mod suggesting;
#[path = "../../../../tests/sessions.rs"]
mod support;
mod theorems;

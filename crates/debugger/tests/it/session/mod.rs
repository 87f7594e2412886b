//! Tests of a debugging session.

mod breakpoints;
mod console;
mod history;
mod import;
mod interrupts;
mod link;
mod panel;
mod saving;
mod scenarios;
mod sharing;
mod suggesting;
mod support;
mod theorems;

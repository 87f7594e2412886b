//! Tests of a debugging session.

mod breakpoints;
mod console;
mod history;
mod interrupts;
mod link;
mod saving;
mod sharing;
mod suggesting;
mod support;
mod theorems;

//! End-to-end tests of the `whatif` binary, one module per topic.

mod repl;
mod run;
mod support;
mod usage;

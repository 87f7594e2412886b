//! End-to-end tests of the `whatif` binary, one module per topic.

mod boards;
mod build;
mod dap;
mod demo;
mod emulators;
mod explore;
mod flash;
#[cfg(unix)]
mod limits;
mod repl;
mod run;
mod sketches;
mod support;
mod usage;

//! End-to-end tests of the `whatif` binary, one module per topic.

mod explore;
mod repl;
mod run;
mod sketches;
mod boards;
mod emulators;
mod flash;
mod support;
mod usage;

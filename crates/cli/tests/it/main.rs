//! End-to-end tests of the `whatif` binary, one module per topic.

mod boards;
mod emulators;
mod explore;
mod flash;
mod repl;
mod run;
mod sketches;
mod support;
mod usage;

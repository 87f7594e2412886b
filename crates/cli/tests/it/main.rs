//! End-to-end tests of the `whatif` binary, one module per topic.

mod boards;
mod build;
mod clocks;
mod conditions;
mod dap;
mod deep;
mod demo;
mod domains;
mod emulators;
mod explore;
mod findings;
mod flash;
mod generated_mistakes;
mod handlers;
mod hangs;
mod judge;
#[cfg(unix)]
mod limits;
mod memory;
mod overwriting;
mod page;
mod repl;
mod reports;
mod rollovers;
mod rules;
mod run;
mod saved_findings;
mod scenarios;
mod sketches;
mod stopping;
mod support;
mod uno;
mod usage;
mod verdicts;
mod warnings;

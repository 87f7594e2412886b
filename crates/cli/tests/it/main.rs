//! End-to-end tests of the `whatif` binary, one module per topic.

mod support;
mod usage;

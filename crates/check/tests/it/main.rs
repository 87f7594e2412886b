#[path = "../../../../tests/rounds.rs"]
mod rounds;
mod short_cuts;
#[allow(dead_code, reason = "the explorer's tests use the rest")]
#[path = "../../../../tests/searches.rs"]
mod support;

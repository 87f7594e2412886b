mod counting;
mod damage;
mod generated;
#[path = "../../../../tests/rounds.rs"]
mod rounds;
mod spec;
mod support;

mod backwards;
mod bounds;
mod brute_force;
mod clocks;
mod dependencies;
mod domains;
mod exact;
mod folding;
mod generator;

#[path = "../../../../tests/rounds.rs"]
mod rounds;
#[cfg(unix)]
mod solvers;
#[path = "../../../../tests/searches.rs"]
mod support;
mod value_bounds;

mod bounds;
mod brute_force;
mod dependencies;
mod domains;
mod exact;
mod generator;
mod hunting;
#[path = "../../../../tests/rounds.rs"]
mod rounds;
#[cfg(unix)]
mod solvers;
mod support;

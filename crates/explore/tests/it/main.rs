mod bounds;
mod brute_force;
mod dependencies;
mod domains;
mod exact;
mod generator;
#[cfg(unix)]
mod solvers;
mod support;

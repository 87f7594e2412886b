//! A WebAssembly interpreter with exact instruction counts and snapshots, for microcontrollers.

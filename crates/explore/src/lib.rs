//! Finds the inputs that lead down each path of a WebAssembly program.

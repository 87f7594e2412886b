//! A Debug Adapter Protocol server for whatif.

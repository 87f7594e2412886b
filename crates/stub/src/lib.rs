//! The device side of the whatif debugger.

//! Messages and framing between the whatif debugger and a device.

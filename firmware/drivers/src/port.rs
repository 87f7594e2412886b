//! The spare UART, which is `Serial1`, another numbered port, or a `SoftwareSerial`.

use core::cell::RefCell;

use critical_section::Mutex;
use whatif_runtime::{Buffers, Uart};

/// An Uno holds as many received bytes.
type PortBuffers = Buffers<63, 16>;

static BUFFERS: Mutex<RefCell<PortBuffers>> = Mutex::new(RefCell::new(Buffers::EMPTY));

/// Moves bytes between the port and its buffers.
pub fn serve_port<U: Uart>() {
    with_port::<U, _>(|_| ());
}

/// The buffers are up to date before the work, and what it adds is on its way afterwards.
pub(crate) fn with_port<U: Uart, T>(work: impl FnOnce(&mut PortBuffers) -> T) -> T {
    critical_section::with(|section| {
        let mut buffers = BUFFERS.borrow_ref_mut(section);
        buffers.exchange::<U>();
        let result = work(&mut buffers);
        buffers.exchange::<U>();
        result
    })
}

pub(crate) fn clear() {
    critical_section::with(|section| BUFFERS.replace(section, Buffers::EMPTY));
}

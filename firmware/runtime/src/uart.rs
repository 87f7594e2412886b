//! A serial port, and the buffers between it and the main loop.

use heapless::Deque;

/// A serial port. The interrupt handler of one that carries the link calls
/// [`serve_uart`](crate::serve_uart).
pub trait Uart {
    /// Set for the second of two lines that can carry the link.
    const IS_SECOND: bool = false;

    fn read() -> Option<u8>;

    /// False if it has no room now.
    fn write(byte: u8) -> bool;

    /// Whether room to write raises the interrupt. A byte that arrives always does. This ends each
    /// round of writes.
    fn interrupt_on_room(is_wanted: bool);

    /// The link is on this line from now on.
    fn take_link() {}
}

pub struct Buffers<const RECEIVED: usize, const TO_SEND: usize> {
    pub received: Deque<u8, RECEIVED>,
    pub to_send: Deque<u8, TO_SEND>,
}

impl<const RECEIVED: usize, const TO_SEND: usize> Buffers<RECEIVED, TO_SEND> {
    pub const EMPTY: Self = Self { received: Deque::new(), to_send: Deque::new() };

    /// Moves bytes to and from a port. One that arrives and finds no room is lost.
    pub fn exchange<U: Uart>(&mut self) {
        while let Some(byte) = U::read() {
            let _ = self.received.push_back(byte);
        }
        while self.to_send.front().is_some_and(|&byte| U::write(byte)) {
            self.to_send.pop_front();
        }
        U::interrupt_on_room(!self.to_send.is_empty());
    }
}

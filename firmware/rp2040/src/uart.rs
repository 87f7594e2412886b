//! UART0, which can carry the link, and UART1, which is the sketch's.

// SAFETY: once a UART is open, only a critical section uses it. Every value fits its field.
#![allow(unsafe_code)]

use cortex_m::peripheral::NVIC;
use rp2040_hal::gpio::DynFunction;
use rp2040_hal::pac::{self, Interrupt, RESETS, interrupt};
use whatif_primitives::PinMode;
use whatif_runtime::Uart;

use crate::{CORE_HERTZ, pins};

pub struct Port<const INDEX: usize>;

/// Before either is used.
pub fn start(resets: &mut RESETS) {
    resets.reset().modify(|_, w| w.uart0().clear_bit().uart1().clear_bit());
    while resets.reset_done().read().uart0().bit_is_clear() {}
    while resets.reset_done().read().uart1().bit_is_clear() {}
    // No critical section here relies on masking these.
    unsafe {
        NVIC::unmask(Interrupt::UART0_IRQ);
        NVIC::unmask(Interrupt::UART1_IRQ);
    }
}

impl<const INDEX: usize> Port<INDEX> {
    fn registers() -> &'static pac::uart0::RegisterBlock {
        unsafe { &*[pac::UART0::PTR, pac::UART1::PTR][INDEX] }
    }

    /// The HAL fixes a UART's pins in its type, and those of a sketch depend on its wiring.
    pub fn open(tx: u8, rx: u8, baud: u32) {
        let (uart, sixty_fourths) = (Self::registers(), (4 * CORE_HERTZ + baud / 2) / baud);
        pins::listen(rx, PinMode::InputPullUp);
        pins::set_function(rx, DynFunction::Uart);
        uart.uartibrd().write(|w| unsafe { w.bits(sixty_fourths / 64) });
        uart.uartfbrd().write(|w| unsafe { w.bits(sixty_fourths % 64) });
        // This write also makes the divisor count.
        uart.uartlcr_h().write(|w| unsafe { w.wlen().bits(3).fen().set_bit() });
        uart.uartcr().write(|w| w.uarten().set_bit().txe().set_bit().rxe().set_bit());
        pins::set_function(tx, DynFunction::Uart);
        while Self::read().is_some() {}
        uart.uartimsc().write(|w| w.rxim().set_bit().rtim().set_bit());
    }

    pub fn close() {
        Self::registers().uartimsc().reset();
        Self::registers().uartcr().reset();
    }
}

impl<const INDEX: usize> Uart for Port<INDEX> {
    fn read() -> Option<u8> {
        let uart = Self::registers();
        uart.uartfr().read().rxfe().bit_is_clear().then(|| uart.uartdr().read().data().bits())
    }

    fn write(byte: u8) -> bool {
        let uart = Self::registers();
        let has_room = uart.uartfr().read().txff().bit_is_clear();
        if has_room {
            uart.uartdr().write(|data| unsafe { data.data().bits(byte) });
        }
        has_room
    }

    fn interrupt_on_room(is_wanted: bool) {
        Self::registers().uartimsc().modify(|_, mask| mask.txim().bit(is_wanted));
    }
}

#[interrupt]
fn UART0_IRQ() {
    whatif_runtime::serve_uart::<Port<0>>();
}

#[interrupt]
fn UART1_IRQ() {
    whatif_drivers::serve_port::<Port<1>>();
}

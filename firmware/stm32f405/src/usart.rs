//! USART6 and USART1, which can carry the link, and USART3, which is the sketch's.
//!
//! The HAL's driver takes its sending pin at once, and that of USART1 may be wired to USB power.

// SAFETY: once a USART is open, only a critical section uses it. Every value fits its field.
#![allow(unsafe_code)]

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use cortex_m::peripheral::NVIC;
use stm32f4xx_hal::pac::{self, Interrupt, interrupt};
use whatif_primitives::PinMode;
use whatif_runtime::{BAUD, Uart};

use crate::CORE_HERTZ;
use crate::pins::{Pin, Port, plain};

static IS_ON_USART1: AtomicBool = AtomicBool::new(false);

pub struct Usart<const NUMBER: u8>;

pub fn start(rcc: &pac::RCC) {
    rcc.apb2enr().modify(|_, w| w.usart1en().set_bit().usart6en().set_bit());
    rcc.apb1enr().modify(|_, w| w.usart3en().set_bit());
    cortex_m::asm::dsb();
    Usart::<6>::open(&plain(Port::C, 7), BAUD);
    Usart::<1>::open(&plain(Port::A, 10), BAUD);
    // No critical section here relies on masking these.
    for interrupt in [Interrupt::USART1, Interrupt::USART3, Interrupt::USART6] {
        unsafe { NVIC::unmask(interrupt) };
    }
}

/// Whether the host is on PA9 and PA10, so that the board has the wiring that goes with those.
pub fn is_on_usart1() -> bool {
    IS_ON_USART1.load(Relaxed)
}

impl<const NUMBER: u8> Usart<NUMBER> {
    pub const FUNCTION: u32 = if NUMBER == 6 { 8 } else { 7 };
    const CLOCK: u32 = if NUMBER == 3 { CORE_HERTZ / 4 } else { CORE_HERTZ / 2 };

    fn registers() -> &'static pac::usart1::RegisterBlock {
        let address = match NUMBER {
            1 => pac::USART1::PTR,
            3 => pac::USART3::PTR,
            _ => pac::USART6::PTR,
        };
        unsafe { &*address }
    }

    /// It sends on no pin until one is given its [`FUNCTION`](Self::FUNCTION).
    pub fn open(rx: &Pin, baud: u32) {
        rx.listen(PinMode::InputPullUp);
        rx.set_alternate(Self::FUNCTION);
        let (usart, divisor) = (Self::registers(), (Self::CLOCK + baud / 2) / baud);
        usart.brr().write(|w| unsafe { w.bits(divisor.min(0xffff) as _) });
        usart.cr1().write(|w| w.ue().set_bit().te().set_bit().re().set_bit().rxneie().set_bit());
    }

    pub fn close() {
        Self::registers().cr1().reset();
    }
}

impl<const NUMBER: u8> Uart for Usart<NUMBER> {
    const IS_SECOND: bool = NUMBER == 1;

    fn read() -> Option<u8> {
        let usart = Self::registers();
        // Reading the status and then the data also clears an overrun.
        let status = usart.sr().read();
        (status.rxne().bit() || status.ore().bit()).then(|| usart.dr().read().bits() as u8)
    }

    fn write(byte: u8) -> bool {
        let usart = Self::registers();
        let has_room = usart.sr().read().txe().bit();
        if has_room {
            usart.dr().write(|data| data.dr().set(byte.into()));
        }
        has_room
    }

    fn interrupt_on_room(is_wanted: bool) {
        Self::registers().cr1().modify(|_, control| control.txeie().bit(is_wanted));
    }

    fn take_link() {
        let tx = if Self::IS_SECOND { plain(Port::A, 9) } else { plain(Port::C, 6) };
        tx.set_alternate(Self::FUNCTION);
        IS_ON_USART1.store(Self::IS_SECOND, Relaxed);
    }
}

#[interrupt]
fn USART6() {
    whatif_runtime::serve_uart::<Usart<6>>();
}

#[interrupt]
fn USART1() {
    whatif_runtime::serve_uart::<Usart<1>>();
}

#[interrupt]
fn USART3() {
    whatif_drivers::serve_port::<Usart<3>>();
}

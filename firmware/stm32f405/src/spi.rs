//! SPI2, or SPI1 on a board whose link is on PA9 and PA10. The HAL's driver fixes its pins in its
//! type, and those of SPI2 are a program's until it uses the bus.

// SAFETY: only the main loop touches these registers, and every value fits its field.
#![allow(unsafe_code)]

use stm32f4xx_hal::pac::{self, spi1};
use whatif_drivers::SpiSetup;

use crate::CORE_HERTZ;
use crate::pins::PINS;
use crate::usart::is_on_usart1;

const FUNCTION: u32 = 5;
const PLAIN: SpiSetup =
    SpiSetup { hertz: 5_250_000, idles_high: false, samples_on_second_edge: false };
/// What pads at medium speed carry, with room to spare.
const MOST_HERTZ: u32 = 10_500_000;
/// Longer than a byte takes at the slowest clock.
const BYTE_POLLS: u32 = 10_000;

pub struct Spi(&'static spi1::RegisterBlock);

/// SCK, MOSI and MISO.
pub fn pins() -> [u8; 3] {
    if is_on_usart1() { [24, 25, 26] } else { [13, 7, 11] }
}

impl Spi {
    pub fn new(rcc: &pac::RCC) -> Self {
        rcc.apb2enr().modify(|_, w| w.spi1en().set_bit());
        rcc.apb1enr().modify(|_, w| w.spi2en().set_bit());
        Self(unsafe { &*pac::SPI2::PTR })
    }

    pub fn open(&mut self, setup: Option<SpiSetup>) {
        let (address, clock) = match is_on_usart1() {
            true => (pac::SPI1::PTR, CORE_HERTZ / 2),
            false => (pac::SPI2::PTR, CORE_HERTZ / 4),
        };
        self.0 = unsafe { &*address };
        let SpiSetup { hertz, idles_high, samples_on_second_edge } = setup.unwrap_or(PLAIN);
        let divider = (0..7).find(|power| clock >> (power + 1) <= hertz.min(MOST_HERTZ));
        self.0.cr1().modify(|_, w| w.spe().clear_bit());
        self.0.cr1().write(|w| {
            w.mstr().set_bit().ssm().set_bit().ssi().set_bit().br().set(divider.unwrap_or(7));
            w.cpol().bit(idles_high).cpha().bit(samples_on_second_edge)
        });
        self.0.cr1().modify(|_, w| w.spe().set_bit());
        for &pin in &pins()[..2 + usize::from(setup.is_some())] {
            PINS[usize::from(pin)].set_fast();
            PINS[usize::from(pin)].set_alternate(FUNCTION);
        }
    }

    #[inline]
    pub fn transfer(&mut self, byte: u8) -> u8 {
        self.0.dr().write(|w| w.dr().set(byte.into()));
        for _ in 0..BYTE_POLLS {
            // The last bit is read before its clock has ended.
            let status = self.0.sr().read();
            if status.rxne().bit() && !status.bsy().bit() {
                break;
            }
        }
        self.0.dr().read().bits() as u8
    }
}

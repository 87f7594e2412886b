//! The STM32's buses, for a sketch's libraries.

use whatif_drivers::{Chip, SpiSetup};
use whatif_primitives::Set;
use whatif_primitives::drivers::{BusPins, Equipment};

use crate::board::{A0, Stm32};
use crate::pins::{NAMES, PINS};
use crate::spi;
use crate::usart::Usart;

const SERVO_HERTZ: u32 = 50;
const EEPROM_BYTES: usize = 512;

impl Chip for Stm32 {
    type Port = Usart<3>;

    fn equipment(&self) -> Equipment {
        Equipment {
            primitives: Set::default(),
            operations: Set::default(),
            pin_names: NAMES.into(),
            analog_pins: (&[A0, A0 + 1, A0 + 2, A0 + 3, A0 + 4, A0 + 5][..]).into(),
            led: None,
            buses: self.buses(false),
            spare_buses: self.buses(true),
            eeprom_bytes: EEPROM_BYTES as u16,
            most_parts: 0,
        }
    }

    fn buses(&self, _: bool) -> BusPins {
        let [sck, mosi, miso] = spi::pins();
        BusPins { sda: 20, scl: 21, sck, mosi, miso, tx: 22, rx: 23 }
    }

    fn pulse(&mut self, pin: u8, micros: u16) {
        let period = 1_000_000 / SERVO_HERTZ;
        PINS[usize::from(pin)].oscillate(SERVO_HERTZ, period.min(micros.into()), period);
    }

    fn open_spi(&mut self, setup: Option<SpiSetup>) {
        self.spi.open(setup);
    }

    fn spi_transfer(&mut self, byte: u8) -> u8 {
        self.spi.transfer(byte)
    }

    fn open_port(&mut self, tx: u8, rx: u8, baud: u32) {
        Self::Port::open(&PINS[usize::from(rx)], baud);
        PINS[usize::from(tx)].set_alternate(Self::Port::FUNCTION);
    }

    fn close_port(&mut self) {
        Self::Port::close();
    }

    #[allow(unsafe_code)]
    fn eeprom(&mut self) -> &mut [u8] {
        static mut CELLS: [u8; EEPROM_BYTES] = [0; _];
        // SAFETY: only this line names the array, and the one `Stm32` stays borrowed with it.
        unsafe { core::slice::from_raw_parts_mut((&raw mut CELLS).cast(), EEPROM_BYTES) }
    }
}

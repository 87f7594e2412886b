//! What the drivers need of a chip.

use whatif_primitives::drivers::{BusPins, Equipment, PartDriver};
use whatif_primitives::{Board, Call, PinMode};
use whatif_runtime::Uart;

use crate::i2c_on_pins;

/// How long a device may hold the I2C bus, as in SMBus.
pub const I2C_TIMEOUT_MICROS: u64 = 25_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct I2cSetup {
    pub sda: u8,
    pub scl: u8,
    pub hertz: u32,
}

pub struct I2cMessage<'a> {
    pub address: u8,
    pub transfer: I2cTransfer<'a>,
    /// Without a stop, a message that succeeds keeps the bus for the next.
    pub stops: bool,
}

pub enum I2cTransfer<'a> {
    /// With no bytes, this asks only whether a device is there.
    Write(&'a [u8]),
    /// At least one byte.
    Read(&'a mut [u8]),
}

/// Numbered as `Wire.endTransmission` gives them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum I2cError {
    NoDevice = 2,
    DataRefused = 3,
    Other = 4,
    TimedOut = 5,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct SpiSetup {
    /// The most that the device takes.
    pub hertz: u32,
    pub idles_high: bool,
    pub samples_on_second_edge: bool,
}

/// The second argument of `driver_step`, as `whatif/drivers.h` numbers it.
pub mod step {
    pub const APPLY_SPI: u32 = 0;
    pub const OPEN_PORT: u32 = 1;
    pub const WRITE_BYTE: u32 = 2;
    pub const WRITE_BIT: u32 = 3;
    pub const POWER: u32 = 4;
    pub const SELECT: u32 = 5;
    pub const CONVERT: u32 = 6;
    pub const CHOOSE_STRIP: u32 = 7;
}

/// A [`Board`] with buses. Pins are the board's own, all below 32, and every wait has a bound.
pub trait Chip: Board + Sized {
    /// The port that sketches get. Its interrupt handler calls [`serve_port`](crate::serve_port).
    type Port: Uart;

    /// Its `primitives` are those beyond what every chip serves.
    fn equipment(&self) -> Equipment;

    /// As in the [`equipment`](Self::equipment), which takes longer to make.
    fn buses(&self, are_spare: bool) -> BusPins;

    /// Gives a pin that has PWM a pulse every 20 ms.
    fn pulse(&mut self, pin: u8, micros: u16);

    /// Gives the pins to the I2C bus.
    fn open_i2c(&mut self, setup: I2cSetup) {
        [setup.sda, setup.scl].into_iter().for_each(|pin| self.listen(pin, PinMode::InputPullUp));
    }

    fn i2c(&mut self, setup: I2cSetup, message: I2cMessage) -> Result<(), I2cError> {
        i2c_on_pins(self, setup, message)
    }

    /// Gives its pins to the SPI bus. `None` is for [`Board::spi_write`], which leaves MISO alone.
    fn open_spi(&mut self, setup: Option<SpiSetup>);

    /// The most significant bit goes first.
    fn spi_transfer(&mut self, byte: u8) -> u8;

    /// Gives the pins to the [`Port`](Self::Port), for 8 bits with no parity and one stop bit.
    fn open_port(&mut self, tx: u8, rx: u8, baud: u32);

    fn close_port(&mut self);

    /// Each byte holds the complement of its cell, so that zeros are an erased memory.
    fn eeprom(&mut self) -> &mut [u8];

    /// See [`Drivers::add_part`](whatif_primitives::drivers::Drivers::add_part).
    fn add_part(&mut self, _driver: PartDriver) -> bool {
        false
    }

    fn forget_parts(&mut self) {}

    /// Serves a call of a part, and gives its result if it has one. `claim` turns a pin of the
    /// program into the board's.
    fn operate(&mut self, _call: &Call, _claim: &mut dyn FnMut(u8) -> Option<u8>) -> Option<i64> {
        None
    }

    /// Switches off what parts have switched on.
    fn release_parts(&mut self) {}

    /// See [`Drivers::enter_boot_loader`](whatif_primitives::drivers::Drivers::enter_boot_loader).
    fn enter_boot_loader(&mut self) -> bool {
        false
    }
}

/// Waits for at least so long.
pub fn wait(board: &mut dyn Board, micros: u32) {
    let start = board.micros();
    while board.micros() - start <= micros.into() {}
}

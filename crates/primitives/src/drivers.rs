//! What a board with drivers for a sketch's libraries says of itself, and what its host tells it.
//!
//! All of this travels on the wire, so new fields and variants go at the end.

use alloc::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::{Call, Guest, Input, Pinout, Set};

/// Stands for a pin or a channel that is not there.
pub const NO_PIN: u8 = u8::MAX;

/// The board's pins for each bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct BusPins {
    pub sda: u8,
    pub scl: u8,
    pub sck: u8,
    pub mosi: u8,
    pub miso: u8,
    pub tx: u8,
    pub rx: u8,
}

/// What a board has beyond its [`Pinout`]. Only a host that sends a [`Wiring`] asks for it, so an
/// older host never uploads a program that would run unwired.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Equipment {
    /// The primitives that the drivers serve.
    pub primitives: Set,
    /// The numbers of the [`Operation`]s that they serve.
    pub operations: Set,
    /// What is printed on the board for each pin number, with spaces between.
    pub pin_names: Cow<'static, str>,
    /// The pin of each analog channel.
    pub analog_pins: Cow<'static, [u8]>,
    pub led: Option<u8>,
    /// For a program that numbers its pins as the board does.
    pub buses: BusPins,
    /// For a sketch of another board, which needs the low numbers for itself.
    pub spare_buses: BusPins,
    pub eeprom_bytes: u16,
    /// How many [`PartDriver`]s there is room for.
    pub most_parts: u8,
}

/// How one program is connected to a board.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Wiring<'a> {
    /// The board's pin for each of the program's. A pin past the end keeps its number only if this
    /// is empty.
    pub pins: &'a [u8],
    /// Pairs of a pin that `analogRead` takes and its channel.
    pub channels: &'a [u8],
    /// The program's pin that also lights the board's LED.
    pub led: Option<u8>,
    pub uses_spare_buses: bool,
    /// The address of the core's `whatif_settings`, if the program has them.
    pub settings: Option<u32>,
}

/// What a native driver does for a part. It finds its pins in the first bytes of the part's object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operation {
    /// In tenths of a degree.
    DhtTemperature,
    /// In tenths of a per cent.
    DhtHumidity,
    DhtAnswers,
    /// 0 if the sensor answers.
    DhtStatus,
    EchoMicros,
    EchoMedian,
    EchoCentimetres,
    EchoInches,
    OneWireReset,
    /// Whether there is a device with the argument as its index.
    OneWireSearch,
    OneWireByte,
    OneWireBit,
    /// In sixteenths of a degree, of the sensor whose index is the argument.
    ProbeTemperature,
    /// The same, for the index of an address that the sketch has used.
    ProbeTemperatureByAddress,
    ProbeAnswers,
    ProbeCount,
    ProbeIsParasitic,
    /// An output of `lights`, to the strip that a step has just chosen.
    Pixels,
}

/// Gives one import of a part to a native driver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PartDriver {
    pub function: u16,
    pub operation: Operation,
    /// A reading is kept from the first of these to the second.
    pub range: [i16; 2],
    /// What the input gives when the sensor does not answer.
    pub failure: i16,
}

/// Something that a program asked of the drivers and cannot have. Pins are the program's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Trouble {
    NoSuchPin(u8),
    NoServo(u8),
    /// The program uses this pin while a bus does.
    SharedPin(u8),
    /// Another port has the one spare UART.
    NoSuchPort(u8),
    /// The program uses more EEPROM than the board keeps.
    SmallEeprom,
    /// The program was built without its display's pins.
    UnwiredLcd,
    /// The lights do not take their data as a WS2812 does.
    UnknownStrip,
}

/// The part of a board that serves a sketch's libraries. Its calls come through
/// [`Board::perform`](crate::Board::perform) and [`Board::read`](crate::Board::read).
pub trait Drivers {
    fn equipment(&self) -> Equipment;

    /// Takes the wiring of a new program, and gives the pins as that program numbers them.
    fn wire(&mut self, wiring: &Wiring) -> Pinout;

    /// False if there is no room for it.
    fn add_part(&mut self, driver: PartDriver) -> bool;

    /// The channel of a pin that `analogRead` takes, or [`NO_PIN`]. `None` if the wiring lists none.
    fn channel(&self, pin: u8) -> Option<u8>;

    /// Makes the devices match a state that was reset or loaded.
    fn restore(&mut self, guest: &Guest);

    /// Does on the bus what a read would have, whose result came from a mock or a record. Says
    /// whether it sent anything.
    fn repeat(&mut self, call: &Call, input: &Input) -> bool;

    /// Goes on with an output that takes long, and says whether more is left.
    fn work(&mut self, guest: &Guest) -> bool;

    fn take_trouble(&mut self) -> Option<Trouble>;

    /// Restarts in the chip's boot loader in a moment. False if it has none to go to.
    fn enter_boot_loader(&mut self) -> bool;
}

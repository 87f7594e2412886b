//! What a board provides. Porting whatif to a new one means implementing [`Board`].

use serde::{Deserialize, Serialize};

use crate::drivers::Drivers;
use crate::spec::Needs;
use crate::{Call, Domain, Drive, Edge, Event, Input, PinMode, Primitive};

/// A set of pins, or of primitives by their numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Set([u32; 8]);

impl Set {
    pub const ALL: Self = Self([u32::MAX; 8]);

    pub fn contains(&self, member: u8) -> bool {
        self.0[usize::from(member / 32)] >> (member % 32) & 1 != 0
    }

    /// Adds or removes a member, and says whether that changed the set.
    pub fn set(&mut self, member: u8, is_in: bool) -> bool {
        let changes = self.contains(member) != is_in;
        self.0[usize::from(member / 32)] ^= u32::from(changes) << (member % 32);
        changes
    }

    pub fn iter(&self) -> impl Iterator<Item = u8> {
        (0..=u8::MAX).filter(|&member| self.contains(member))
    }
}

impl FromIterator<u8> for Set {
    fn from_iter<I: IntoIterator<Item = u8>>(members: I) -> Self {
        let mut set = Self::default();
        for member in members {
            set.set(member, true);
        }
        set
    }
}

/// A board's pins, by the numbers that programs use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Pinout {
    pub digital: Set,
    /// The numbers that `chip_analog_read` takes. A sketch's `A0` is 0.
    pub analog: Set,
    /// The pins that can give PWM and tones.
    pub pwm: Set,
    /// The pin that `tone` sounds.
    pub buzzer: Option<u8>,
    pub adc_bits: u8,
    /// Whether [`Board::spi_write`] sends anything.
    pub has_spi: bool,
}

/// A read that is about to happen.
pub struct Read<'a> {
    pub call: Call<'a>,
    pub domain: Domain,
    /// Instructions run so far.
    pub instructions: u64,
    /// See [`World::clock`](crate::World::clock).
    pub clock: u64,
}

/// The drivers of one board. Methods are only ever given pins that the [`Pinout`] lists for them,
/// and must return within a few milliseconds.
pub trait Board {
    fn name(&self) -> &'static str;

    fn pinout(&self) -> Pinout;

    /// Microseconds since any fixed moment.
    fn micros(&mut self) -> u64;

    /// Stops driving a pin. The mode is never [`PinMode::Output`].
    fn listen(&mut self, pin: u8, mode: PinMode);

    /// Makes a pin an output, with this signal.
    fn drive(&mut self, pin: u8, drive: Drive);

    fn digital_read(&mut self, pin: u8) -> bool;

    /// A sample of [`Pinout::adc_bits`] bits.
    fn analog_read(&mut self, channel: u8) -> u16;

    /// Whether programs that import this may be uploaded.
    fn serves(&self, primitive: Primitive) -> bool {
        primitive.needs_only_pins()
    }

    /// Starts or, with `None`, stops noting a pin's edges for [`take_event`](Self::take_event).
    fn watch(&mut self, _pin: u8, _edge: Option<Edge>) {}

    /// An interrupt that has happened and was not yet taken.
    fn take_event(&mut self) -> Option<Event> {
        None
    }

    /// Sends a byte in SPI mode 0, most significant bit first, and waits until it is out.
    fn spi_write(&mut self, _byte: u8) {}

    /// Sees each call that is no input and has nothing to do with pins, delays or SPI bytes.
    fn perform(&mut self, _call: &Call) {}

    /// Answers a read. With `None`, it is answered from the methods above where they can.
    fn read(&mut self, _read: &Read) -> Option<Input> {
        None
    }

    /// The microseconds to wait after a read, for a board whose reads take no time of their own.
    fn read_time(&mut self) -> u64 {
        0
    }

    /// What serves a sketch's libraries. The firmware's `whatif_drivers::Equipped` has them.
    #[doc(hidden)]
    fn drivers(&mut self) -> Option<&mut dyn Drivers> {
        None
    }
}

impl Primitive {
    /// Whether the required methods of [`Board`] are enough for this.
    pub fn needs_only_pins(self) -> bool {
        self.spec().needs == Needs::Pins
    }

    /// Whether this needs [`Board::watch`] and [`Board::take_event`].
    pub fn needs_interrupts(self) -> bool {
        self.spec().needs == Needs::Interrupts
    }

    /// Whether this needs [`Board::spi_write`].
    pub fn needs_spi(self) -> bool {
        self.spec().needs == Needs::Spi
    }
}

const _: () = assert!(Primitive::ALL.len() <= 256, "the handshake lists primitives in a `Set`");

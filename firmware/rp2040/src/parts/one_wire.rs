//! The 1-Wire bus and its thermometers. The object holds the pin. That of a `DallasTemperature`
//! goes on with the count of the addresses that the sketch has spelt out, and those addresses.
//!
//! The `onewire` crate leaves the line low after each write, which a device takes for a reset.

use whatif_drivers::step;
use whatif_primitives::Call;

use super::{Claim, bytes_at};
use crate::pins::{self, OpenDrain};
use crate::time::Stopwatch;

const SEARCH: u8 = 0xf0;
const MATCH: u8 = 0x55;
const SKIP: u8 = 0xcc;
const CONVERT: u8 = 0x44;
const WRITE_SCRATCHPAD: u8 = 0x4e;
const READ_SCRATCHPAD: u8 = 0xbe;
const READ_POWER_SUPPLY: u8 = 0xb4;
/// It counts half degrees.
const DS18S20: u8 = 0x10;
/// A search takes 14 ms for each.
const MOST_DEVICES: u8 = 8;
/// The middle of an address that the part has made up. The device's index comes before it.
const MADE_UP: [u8; 5] = [0x5e, 0x45, 0x01, 0, 0];

type Address = [u8; 8];

#[derive(Clone, Copy)]
pub struct OneWire(OpenDrain);

impl OneWire {
    pub fn of(call: &Call, claim: Claim) -> Option<Self> {
        let [pin] = bytes_at(call, 0, 0)?;
        Some(Self(OpenDrain::new(claim(pin)?)))
    }

    /// `None` unless a device answers.
    pub fn reset(self) -> Option<()> {
        let is_high = || pins::is_high(self.0.0);
        Stopwatch::start().wait_until(250, is_high).then_some(())?;
        self.0.hold_low();
        Stopwatch::start().wait_for(500);
        let (watch, is_present) = critical_section::with(|_| {
            self.0.let_go();
            let watch = Stopwatch::start();
            watch.wait_for(70);
            (watch, !is_high())
        });
        watch.wait_for(490);
        is_present.then_some(())
    }

    /// Writes a bit. Writing a 1 also reads one.
    pub fn slot(self, bit: bool) -> bool {
        let (watch, level) = critical_section::with(|_| {
            self.0.hold_low();
            let watch = Stopwatch::start();
            watch.wait_for(if bit { 3 } else { 62 });
            self.0.let_go();
            // A device's bit is good for 15 µs.
            watch.wait_for(12);
            (watch, pins::is_high(self.0.0))
        });
        watch.wait_for(70);
        level
    }

    fn write(self, bytes: &[u8]) {
        for byte in bytes {
            (0..8).for_each(|bit| _ = self.slot(byte >> bit & 1 != 0));
        }
    }

    pub fn read(self) -> u8 {
        (0..8).fold(0, |byte, bit| byte | u8::from(self.slot(true)) << bit)
    }

    /// The devices, in the order in which Arduino's libraries find them.
    fn devices(self) -> impl Iterator<Item = Address> {
        // The bits to start with, and how many. They end where the last search left a 1 untried.
        let mut start = Some((0_u64, 0));
        let next = move || {
            let (known, length) = start.take()?;
            self.reset()?;
            self.write(&[SEARCH]);
            let mut found = 0;
            for at in 0..64 {
                let bit = match (self.slot(true), self.slot(true)) {
                    (true, true) => return None,
                    (false, false) if at >= length || known >> at & 1 == 0 => {
                        start = Some((found | 1 << at, at + 1));
                        false
                    }
                    (false, false) => true,
                    (bit, _) => bit,
                };
                self.slot(bit);
                found |= u64::from(bit) << at;
            }
            Some(found.to_le_bytes()).filter(|address| is_sound(address))
        };
        core::iter::from_fn(next).take(MOST_DEVICES.into())
    }

    pub fn search(self, index: u8) -> Option<Address> {
        self.devices().nth(index.into())
    }

    pub fn count(self) -> i32 {
        self.devices().count() as i32
    }

    pub fn address_of(self, call: &Call, index: u8) -> Option<Address> {
        let [spelt] = bytes_at(call, 0, 1)?;
        if index < spelt { bytes_at(call, 0, 2 + 8 * u32::from(index)) } else { self.search(index) }
    }

    fn select(self, address: Address) -> Option<()> {
        self.reset()?;
        self.write(&[MATCH]);
        self.write(&address);
        Some(())
    }

    /// In sixteenths of a degree.
    pub fn temperature(self, address: Address) -> Option<i32> {
        self.select(address)?;
        self.write(&[READ_SCRATCHPAD]);
        let pad = Some([(); 9].map(|()| self.read())).filter(|pad| is_sound(pad))?;
        let count = i32::from(i16::from_le_bytes([pad[0], pad[1]]));
        // The bits that a coarse resolution leaves out are not defined.
        let unused_bits = 3 - (pad[4] >> 5 & 3);
        Some(if address[0] == DS18S20 { count << 3 } else { count & -1 << unused_bits })
    }

    pub fn is_parasitic(self) -> Option<bool> {
        self.reset()?;
        self.write(&[SKIP, READ_POWER_SUPPLY]);
        Some(!self.slot(true))
    }

    pub fn take_step(self, call: &Call) -> Option<()> {
        let value = call.uint(2) as u8;
        match call.uint(1) {
            step::WRITE_BYTE => self.write(&[value]),
            step::WRITE_BIT => _ = self.slot(value != 0),
            step::POWER if value != 0 => self.power(),
            step::SELECT => {
                let address: Address = bytes_at(call, 2, 0)?;
                let is_made_up = address[2..7] == MADE_UP;
                self.select(if is_made_up { self.search(address[1])? } else { address })?;
            }
            step::CONVERT => {
                // The sketch waits only as long as its resolution takes. The alarms are the factory's.
                self.reset()?;
                self.write(&[SKIP, WRITE_SCRATCHPAD, 75, 70, (value.clamp(9, 12) - 9) << 5 | 0x1f]);
                self.reset()?;
                self.write(&[SKIP, CONVERT]);
                self.power();
            }
            _ => {}
        }
        Some(())
    }

    /// Feeds a device that has no supply of its own, until the bus is next used.
    fn power(self) {
        pins::write(self.0.0, true);
    }
}

/// Whether the last byte is the checksum of the others. A line that is held low passes that test.
fn is_sound(bytes: &[u8]) -> bool {
    let shift = |crc: u8, _| (crc >> 1) ^ (0x8c * (crc & 1));
    let crc = bytes.iter().fold(0, |crc, byte| (0..8).fold(crc ^ byte, shift));
    crc == 0 && bytes.iter().any(|&byte| byte != 0)
}

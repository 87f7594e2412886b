//! `Wire`, as the controller of its bus.

use whatif_primitives::Call;
use whatif_primitives::drivers::BusPins;

use crate::pins::Pins;
use crate::settings::Settings;
use crate::{Chip, I2cError, I2cMessage, I2cSetup, I2cTransfer};

/// The core's buffer on the largest boards.
const MOST_RECEIVED: usize = 128;
/// What an idle bus reads as.
const NOTHING: u8 = 0xff;

#[derive(Default)]
pub struct Wire {
    setup: Option<I2cSetup>,
    received: heapless::Vec<u8, MOST_RECEIVED>,
    taken: u8,
}

impl Wire {
    /// `None` if the board lacks a pin that the sketch has chosen.
    pub fn open(
        &mut self,
        settings: Settings,
        usual: BusPins,
        pins: &mut Pins,
        chip: &mut impl Chip,
    ) -> Option<I2cSetup> {
        let [sda, scl] = settings.wire_pins();
        let mut place = |pin: Option<u8>, usual| pin.map_or(Some(usual), |pin| pins.find(pin));
        let (sda, scl) = (place(sda, usual.sda)?, place(scl, usual.scl)?);
        let setup = I2cSetup { sda, scl, hertz: settings.wire_hertz() };
        if pins.connect(&[sda, scl]) || self.setup != Some(setup) {
            chip.open_i2c(setup);
        }
        Some(*self.setup.insert(setup))
    }

    /// Gives what `endTransmission` does.
    pub fn send(call: &Call, setup: Option<I2cSetup>, stops: bool, chip: &mut impl Chip) -> u8 {
        let bytes = call.bytes(1).filter(|bytes| bytes.len() <= MOST_RECEIVED);
        let (Some(setup), Some(bytes)) = (setup, bytes) else { return I2cError::Other as u8 };
        let sent = chip.i2c(setup, message(call, I2cTransfer::Write(&bytes), stops));
        sent.err().map_or(0, |error| error as u8)
    }

    /// Gives how many bytes came, which is all or none.
    pub fn request(
        &mut self,
        call: &Call,
        setup: Option<I2cSetup>,
        stops: bool,
        chip: &mut impl Chip,
    ) -> u8 {
        let count = call.int(1).clamp(0, MOST_RECEIVED as i32) as usize;
        let _ = self.received.resize(count, NOTHING);
        let message = message(call, I2cTransfer::Read(&mut self.received), stops);
        if !setup.is_some_and(|setup| count > 0 && chip.i2c(setup, message).is_ok()) {
            self.received.clear();
        }
        self.taken = 0;
        self.received.len() as u8
    }

    pub fn take(&mut self) -> u8 {
        let byte = self.received.get(usize::from(self.taken)).copied();
        self.taken = self.taken.saturating_add(1);
        byte.unwrap_or(NOTHING)
    }
}

fn message<'a>(call: &Call, transfer: I2cTransfer<'a>, stops: bool) -> I2cMessage<'a> {
    I2cMessage { address: call.uint(0) as u8 & 0x7f, transfer, stops }
}

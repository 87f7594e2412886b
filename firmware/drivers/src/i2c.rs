//! An I2C controller on any two pins. The chips' HALs wait for a stuck bus without a bound.

use whatif_primitives::{Board, Drive, PinMode};

use crate::{I2C_TIMEOUT_MICROS, I2cError, I2cMessage, I2cSetup, I2cTransfer, wait};

/// Leaves both pins pulled up, but for the clock of a bus that is kept.
pub fn i2c_on_pins(
    board: &mut dyn Board,
    setup: I2cSetup,
    message: I2cMessage,
) -> Result<(), I2cError> {
    let (mut bus, stops) = (Bus { board, setup, patience: I2C_TIMEOUT_MICROS }, message.stops);
    let outcome = bus.exchange(message);
    if stops || outcome.is_err() {
        bus.stop();
    }
    outcome
}

struct Bus<'a> {
    board: &'a mut dyn Board,
    setup: I2cSetup,
    /// The microseconds that devices may still hold the clock during this message.
    patience: u64,
}

impl Bus<'_> {
    fn exchange(&mut self, message: I2cMessage) -> Result<(), I2cError> {
        self.start()?;
        let is_read = matches!(message.transfer, I2cTransfer::Read(_));
        self.write(message.address << 1 | u8::from(is_read), I2cError::NoDevice)?;
        match message.transfer {
            I2cTransfer::Write(bytes) => {
                bytes.iter().try_for_each(|&byte| self.write(byte, I2cError::DataRefused))
            }
            I2cTransfer::Read(bytes) => {
                let count = bytes.len();
                for (index, byte) in bytes.iter_mut().enumerate() {
                    *byte = self.shift(0xff)?;
                    self.clock(index + 1 == count)?;
                }
                Ok(())
            }
        }
    }

    /// A device that was cut off within a byte lets go of the data line within nine clocks.
    fn start(&mut self) -> Result<(), I2cError> {
        for _ in 0..=9 {
            self.set(self.setup.sda, true);
            self.raise_clock()?;
            if self.board.digital_read(self.setup.sda) {
                self.set(self.setup.sda, false);
                self.pause();
                self.set(self.setup.scl, false);
                return Ok(());
            }
            self.set(self.setup.scl, false);
        }
        Err(I2cError::Other)
    }

    fn stop(&mut self) {
        self.set(self.setup.sda, false);
        // The message has had its outcome.
        let _ = self.raise_clock();
        self.set(self.setup.sda, true);
        self.pause();
    }

    fn write(&mut self, byte: u8, refusal: I2cError) -> Result<(), I2cError> {
        self.shift(byte)?;
        if self.clock(true)? { Err(refusal) } else { Ok(()) }
    }

    /// Sends eight bits, and gives those that the line had.
    fn shift(&mut self, byte: u8) -> Result<u8, I2cError> {
        (0..8).try_fold(byte, |byte, _| Ok(byte << 1 | u8::from(self.clock(byte >= 0x80)?)))
    }

    fn clock(&mut self, bit: bool) -> Result<bool, I2cError> {
        self.set(self.setup.sda, bit);
        self.raise_clock()?;
        let level = self.board.digital_read(self.setup.sda);
        self.set(self.setup.scl, false);
        Ok(level)
    }

    fn raise_clock(&mut self) -> Result<(), I2cError> {
        self.pause();
        self.set(self.setup.scl, true);
        let began = self.board.micros();
        let mut held = 0;
        while !self.board.digital_read(self.setup.scl) && held < self.patience {
            held = self.board.micros() - began;
        }
        self.patience = self.patience.saturating_sub(held);
        self.pause();
        if self.patience == 0 { Err(I2cError::TimedOut) } else { Ok(()) }
    }

    fn set(&mut self, pin: u8, is_high: bool) {
        if is_high {
            self.board.listen(pin, PinMode::InputPullUp);
        } else {
            self.board.drive(pin, Drive::Level(false));
        }
    }

    fn pause(&mut self) {
        wait(self.board, 500_000_u32.div_ceil(self.setup.hertz));
    }
}

//! The two I2C controllers. The HAL's driver fixes its pins in its type, and waits for a stuck bus
//! without a bound.

// SAFETY: only the main loop touches these registers, and every value fits its field.
#![allow(unsafe_code)]

use rp2040_hal::gpio::DynFunction;
use rp2040_hal::pac::{I2C0, I2C1, RESETS, i2c0};
use whatif_drivers::{I2C_TIMEOUT_MICROS, I2cError, I2cMessage, I2cSetup, I2cTransfer};

use crate::CORE_HERTZ;
use crate::pins::set_function;
use crate::time::Stopwatch;

/// The bit of I2C0 in the reset controller. That of I2C1 is next.
const RESET_BIT: u8 = 3;

pub struct Controller {
    index: u8,
    /// The device for which the bus is kept.
    kept_for: Option<u8>,
}

impl Controller {
    /// `None` unless the pins are the SDA and the SCL of one controller. Their pull-ups stay.
    pub fn open(I2cSetup { sda, scl, hertz }: I2cSetup) -> Option<Self> {
        if !sda.is_multiple_of(2) || scl % 4 != sda % 4 + 1 {
            return None;
        }
        let controller = Self { index: sda / 2 % 2, kept_for: None };
        let (resets, bit) = (unsafe { &*RESETS::PTR }, 1 << (RESET_BIT + controller.index));
        resets.reset().modify(|r, w| unsafe { w.bits(r.bits() | bit) });
        resets.reset().modify(|r, w| unsafe { w.bits(r.bits() & !bit) });
        while resets.reset_done().read().bits() & bit == 0 {}

        let registers = controller.registers();
        registers.ic_enable().write(|w| w.enable().disabled());
        registers.ic_con().write(|w| {
            w.speed().fast().master_mode().enabled().ic_slave_disable().slave_disabled();
            w.ic_restart_en().enabled().tx_empty_ctrl().enabled()
        });
        // The bus wants the clock low for longer than high, and data held past its fall.
        let period = CORE_HERTZ / hertz;
        let low = period * 3 / 5;
        registers.ic_fs_scl_lcnt().write(|w| unsafe { w.bits(low) });
        registers.ic_fs_scl_hcnt().write(|w| unsafe { w.bits(period - low) });
        registers.ic_fs_spklen().write(|w| unsafe { w.bits(CORE_HERTZ / 20_000_000 + 1) });
        registers.ic_sda_hold().write(|w| unsafe { w.bits(CORE_HERTZ / 3_000_000) });
        [sda, scl].into_iter().for_each(|pin| set_function(pin, DynFunction::I2c));
        Some(controller)
    }

    fn registers(&self) -> &'static i2c0::RegisterBlock {
        unsafe { &*[I2C0::PTR, I2C1::PTR][usize::from(self.index)] }
    }

    /// It cannot send a message with no bytes. After a time-out it has to be opened again.
    pub fn exchange(&mut self, message: I2cMessage) -> Result<(), I2cError> {
        let I2cMessage { address, mut transfer, stops } = message;
        let (registers, kept_for) = (self.registers(), self.kept_for.take());
        if kept_for != Some(address) {
            registers.ic_enable().write(|w| w.enable().disabled());
            registers.ic_tar().write(|w| unsafe { w.bits(address.into()) });
            registers.ic_enable().write(|w| w.enable().enabled());
        }
        registers.ic_clr_intr().read();
        let count = match &transfer {
            I2cTransfer::Write(bytes) => bytes.len(),
            I2cTransfer::Read(bytes) => bytes.len(),
        };
        // A byte takes under a millisecond at the slowest clock.
        let (watch, limit) = (Stopwatch::start(), I2C_TIMEOUT_MICROS as u32 + 1000 * count as u32);
        let status = || registers.ic_raw_intr_stat().read();
        let wait_for = |is_done: &dyn Fn() -> bool| {
            if !watch.wait_until(limit, || is_done() || status().tx_abrt().bit()) {
                return Err(I2cError::TimedOut);
            } else if !status().tx_abrt().bit() {
                return Ok(());
            }
            let cause = registers.ic_tx_abrt_source().read();
            // The controller sends a stop of its own, unless it has lost the bus.
            watch.wait_until(limit, || cause.arb_lost().bit() || status().stop_det().bit());
            Err(if cause.abrt_7b_addr_noack().bit() || cause.abrt_gcall_noack().bit() {
                I2cError::NoDevice
            } else if cause.abrt_txdata_noack().bit() {
                I2cError::DataRefused
            } else {
                I2cError::Other
            })
        };
        for index in 0..count {
            let command = |byte, is_read| {
                registers.ic_data_cmd().write(|w| {
                    w.restart().bit(index == 0 && kept_for.is_some());
                    w.stop().bit(stops && index + 1 == count).cmd().bit(is_read);
                    unsafe { w.dat().bits(byte) }
                });
            };
            match &mut transfer {
                I2cTransfer::Write(bytes) => {
                    command(bytes[index], false);
                    wait_for(&|| status().tx_empty().bit())?;
                }
                I2cTransfer::Read(bytes) => {
                    command(0, true);
                    wait_for(&|| registers.ic_rxflr().read().bits() > 0)?;
                    bytes[index] = registers.ic_data_cmd().read().dat().bits();
                }
            }
        }
        if stops {
            return wait_for(&|| status().stop_det().bit());
        }
        self.kept_for = Some(address);
        Ok(())
    }
}

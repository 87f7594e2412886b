//! The Pico's buses, for a sketch's libraries.

use embedded_hal::spi::{Mode, Phase, Polarity, SpiBus};
use rp2040_hal::fugit::RateExtU32;
use rp2040_hal::gpio::DynFunction;
use whatif_drivers::{Chip, I2cError, I2cMessage, I2cSetup, I2cTransfer, SpiSetup, i2c_on_pins};
use whatif_primitives::drivers::{BusPins, Equipment, PartDriver};
use whatif_primitives::{Board, Call, PinMode, Set};

use crate::board::{A0, Pico};
use crate::i2c::Controller;
use crate::uart::Port;
use crate::waves::Wave;
use crate::{CORE_HERTZ, parts, pins};

const PIN_NAMES: &str = "GP0 GP1 GP2 GP3 GP4 GP5 GP6 GP7 GP8 GP9 GP10 GP11 GP12 GP13 GP14 GP15 GP16 \
                         GP17 GP18 GP19 GP20 GP21 GP22 GP23 GP24 GP25 GP26 GP27 GP28";
/// Where the Pico's own Arduino core has `Wire`, `SPI` and `Serial2`.
const BUSES: BusPins = BusPins { sda: 4, scl: 5, sck: 18, mosi: 19, miso: 16, tx: 8, rx: 9 };
const SPARE_BUSES: BusPins = BusPins { sda: 14, scl: 15, tx: 20, rx: 21, ..BUSES };
const PLAIN_SPI: SpiSetup =
    SpiSetup { hertz: 8_000_000, idles_high: false, samples_on_second_edge: false };
/// The upper half of the USB controller's RAM, whose endpoints lie in its first 576 bytes.
const EEPROM: *mut u8 = 0x5010_0800 as _;
const EEPROM_BYTES: usize = 2048;

impl Chip for Pico {
    type Port = Port<1>;

    fn equipment(&self) -> Equipment {
        Equipment {
            primitives: Set::default(),
            operations: parts::operations(),
            pin_names: PIN_NAMES.into(),
            // The last two are a third of the supply, and the chip's thermometer.
            analog_pins: (&[A0, A0 + 1, A0 + 2, A0 + 3, A0 + 4][..]).into(),
            led: Some(25),
            buses: BUSES,
            spare_buses: SPARE_BUSES,
            eeprom_bytes: EEPROM_BYTES as u16,
            most_parts: parts::MOST_DRIVERS as u8,
        }
    }

    fn buses(&self, are_spare: bool) -> BusPins {
        if are_spare { SPARE_BUSES } else { BUSES }
    }

    fn pulse(&mut self, pin: u8, micros: u16) {
        self.waves.start(pin, Wave::servo(micros));
    }

    fn open_i2c(&mut self, setup: I2cSetup) {
        [setup.sda, setup.scl].into_iter().for_each(|pin| self.listen(pin, PinMode::InputPullUp));
        self.i2c = Controller::open(setup);
    }

    fn i2c(&mut self, setup: I2cSetup, message: I2cMessage) -> Result<(), I2cError> {
        let Some(controller) = &mut self.i2c else { return i2c_on_pins(self, setup, message) };
        if let I2cTransfer::Write([]) = message.transfer {
            return self.probe(setup, message.address);
        }
        let outcome = controller.exchange(message);
        if let Err(I2cError::TimedOut | I2cError::Other) = outcome {
            // The start of any message frees a device that was cut off within a byte.
            let _ = self.probe_on_pins(setup, 0x7f);
        }
        outcome
    }

    fn open_spi(&mut self, setup: Option<SpiSetup>) {
        let SpiSetup { hertz, idles_high, samples_on_second_edge } = setup.unwrap_or(PLAIN_SPI);
        let polarity = if idles_high { Polarity::IdleHigh } else { Polarity::IdleLow };
        let phase = match samples_on_second_edge {
            true => Phase::CaptureOnSecondTransition,
            false => Phase::CaptureOnFirstTransition,
        };
        self.spi.set_baudrate(CORE_HERTZ.Hz(), hertz.clamp(10_000, CORE_HERTZ / 4).Hz());
        self.spi.set_format(Mode { polarity, phase }.into());
        // The clock takes its new resting level as the controller starts.
        // SAFETY: the bus is idle, and only the main loop touches it.
        #[allow(unsafe_code)]
        let control = unsafe { &*rp2040_hal::pac::SPI0::PTR }.sspcr1();
        control.modify(|_, w| w.sse().clear_bit());
        control.modify(|_, w| w.sse().set_bit());
        for pin in [BUSES.sck, BUSES.mosi].into_iter().chain(setup.map(|_| BUSES.miso)) {
            self.waves.end(pin);
            pins::set_function(pin, DynFunction::Spi);
        }
    }

    fn spi_transfer(&mut self, byte: u8) -> u8 {
        let mut bytes = [byte];
        let Ok(()) = self.spi.transfer_in_place(&mut bytes);
        bytes[0]
    }

    fn open_port(&mut self, tx: u8, rx: u8, baud: u32) {
        [tx, rx].into_iter().for_each(|pin| self.waves.end(pin));
        Self::Port::open(tx, rx, baud);
    }

    fn close_port(&mut self) {
        Self::Port::close();
    }

    #[allow(unsafe_code)]
    fn eeprom(&mut self) -> &mut [u8] {
        // SAFETY: nothing else uses this memory, and the one `Pico` stays borrowed with it.
        unsafe { core::slice::from_raw_parts_mut(EEPROM, EEPROM_BYTES) }
    }

    fn add_part(&mut self, driver: PartDriver) -> bool {
        self.parts.drivers.push(driver).is_ok()
    }

    fn forget_parts(&mut self) {
        self.parts.drivers.clear();
    }

    fn operate(&mut self, call: &Call, claim: &mut dyn FnMut(u8) -> Option<u8>) -> Option<i64> {
        let mut claim = |pin| claim(pin).inspect(|&place| self.waves.end(place));
        self.parts.operate(call, self.timer, &mut claim).map(i64::from)
    }

    fn release_parts(&mut self) {
        self.parts.release();
    }

    fn enter_boot_loader(&mut self) -> bool {
        crate::boot_loader::enter_soon();
        true
    }
}

impl Pico {
    /// A controller cannot send an address alone. Reading a byte comes close, but some sensors
    /// refuse that while they have none, so it is only the second try.
    fn probe(&mut self, setup: I2cSetup, address: u8) -> Result<(), I2cError> {
        self.probe_on_pins(setup, address).or_else(|_| {
            let transfer = I2cTransfer::Read(&mut [0]);
            self.i2c(setup, I2cMessage { address, transfer, stops: true })
        })
    }

    /// The controller starts afresh afterwards.
    fn probe_on_pins(&mut self, setup: I2cSetup, address: u8) -> Result<(), I2cError> {
        [setup.sda, setup.scl].into_iter().for_each(|pin| self.listen(pin, PinMode::InputPullUp));
        whatif_drivers::wait(self, 10);
        let message = I2cMessage { address, transfer: I2cTransfer::Write(&[]), stops: true };
        let outcome = match pins::is_high(setup.scl) {
            true => i2c_on_pins(self, setup, message),
            false => Err(I2cError::TimedOut),
        };
        self.open_i2c(setup);
        outcome
    }
}

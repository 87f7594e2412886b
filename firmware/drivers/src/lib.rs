//! Serves a sketch's `Wire`, `SPI`, serial ports, servos, display and EEPROM on any [`Chip`].
//!
//! [`Equipped`] is the board that the stub sees. It has the program's pin numbers, and the chip
//! inside it has the board's.

#![no_std]

mod board;
mod calls;
mod chip;
mod i2c;
mod lcd;
mod pins;
mod port;
mod settings;
mod wire;

use whatif_primitives::drivers::{BusPins, Drivers, Equipment, PartDriver, Trouble, Wiring};
use whatif_primitives::{Call, Guest, Input, Memory, Piece, PinMode, Pinout, Primitive};

pub use crate::chip::{
    Chip, I2C_TIMEOUT_MICROS, I2cError, I2cMessage, I2cSetup, I2cTransfer, SpiSetup, step, wait,
};
pub use crate::i2c::i2c_on_pins;
use crate::lcd::Lcd;
use crate::pins::Pins;
pub use crate::port::serve_port;
use crate::settings::Settings;
use crate::wire::Wire;

const SERVED: [Primitive; 13] = [
    Primitive::UartAvailable,
    Primitive::UartRead,
    Primitive::UartPrint,
    Primitive::ServoWrite,
    Primitive::LcdBegin,
    Primitive::LcdCommand,
    Primitive::LcdPrint,
    Primitive::SpiTransfer,
    Primitive::WireEndTransmission,
    Primitive::WireRequestFrom,
    Primitive::WireRead,
    Primitive::EepromRead,
    Primitive::EepromWrite,
];

pub struct Equipped<C> {
    chip: C,
    pins: Pins,
    /// A pin of the program, and the board's LED that follows it.
    led: Option<(u8, u8)>,
    uses_spare_buses: bool,
    settings: Option<u32>,
    /// The program's number for each of the board's pins whose edges it watches.
    watchers: [u8; 32],
    devices: Devices,
}

/// What a reset puts back.
#[derive(Default)]
struct Devices {
    wire: Wire,
    spi: Option<SpiSetup>,
    /// The bits of its clock and its output, once it is open.
    spi_pins: u32,
    /// The number and the speed of the port that has the UART.
    port: Option<(u8, u32)>,
    lcd: Option<Lcd>,
    /// A bit for each of the board's pins that turns one.
    servos: u32,
    printing: Option<Printing>,
}

/// A text that goes out while the program waits.
#[derive(Clone, Copy)]
struct Printing {
    piece: Piece,
    is_for_lcd: bool,
    sent: usize,
}

impl<C: Chip> Equipped<C> {
    pub fn new(chip: C) -> Self {
        Self {
            pins: Pins::new(&Wiring::default(), &chip.pinout()),
            chip,
            led: None,
            uses_spare_buses: false,
            settings: None,
            watchers: [0; 32],
            devices: Devices::default(),
        }
    }

    fn settings<'a>(&self, memory: &'a dyn Memory) -> Settings<'a> {
        Settings { memory, address: self.settings }
    }

    fn buses(&self) -> BusPins {
        self.chip.buses(self.uses_spare_buses)
    }

    /// Leaves every pin that a driver has used as an input, but for those in `kept`.
    fn release(&mut self, kept: u32) {
        self.chip.close_port();
        port::clear();
        self.chip.release_parts();
        for pin in (0..32).filter(|pin| (self.pins.claimed & !kept) >> pin & 1 != 0) {
            self.chip.listen(pin, PinMode::Input);
        }
        (self.pins.claimed, self.pins.connected, self.pins.programmed) = (kept, 0, 0);
        self.devices = Devices::default();
    }
}

impl<C: Chip> Drivers for Equipped<C> {
    fn equipment(&self) -> Equipment {
        let mut equipment = self.chip.equipment();
        for primitive in SERVED {
            equipment.primitives.set(primitive as u8, true);
        }
        equipment
    }

    fn wire(&mut self, wiring: &Wiring) -> Pinout {
        let pinout = self.chip.pinout();
        self.pins = Pins::new(wiring, &pinout);
        self.led = wiring.led.zip(self.chip.equipment().led);
        (self.uses_spare_buses, self.settings) = (wiring.uses_spare_buses, wiring.settings);
        self.chip.forget_parts();
        self.pins.pinout(pinout)
    }

    fn add_part(&mut self, driver: PartDriver) -> bool {
        self.chip.add_part(driver)
    }

    fn channel(&self, pin: u8) -> Option<u8> {
        let channels = self.chip.equipment().analog_pins.len();
        let exists = |channel| usize::from(channel) < channels;
        self.pins.channel(pin).map(|it| if exists(it) { it } else { u8::MAX })
    }

    fn restore(&mut self, guest: &Guest) {
        let (settings, parts) = (self.settings(&guest.machine), guest.world.parts());
        let (old_lcd, shown) = (self.devices.lcd, parts.and_then(|parts| parts.lcd.as_ref()));
        if let (Some(old), None) = (old_lcd, shown) {
            old.send(lcd::CLEAR, false, &mut self.chip);
        }
        // A display would take a floating pin for a strobe, and a servo would twitch.
        let claimed = core::mem::take(&mut self.pins.claimed);
        let lcd = shown.and_then(|it| Lcd::new(settings, it.row_count().into(), &mut self.pins));
        let servos = parts.map_or(&[][..], |parts| &parts.servos);
        servos.iter().for_each(|servo| _ = self.pins.claim(servo.pin));
        let kept = core::mem::replace(&mut self.pins.claimed, claimed);
        self.release(kept);

        for servo in servos {
            self.turn_servo(servo.pin, Some(servo.degrees), settings);
        }
        if let (Some(lcd), Some(shown)) = (lcd, shown) {
            if old_lcd != Some(lcd) {
                lcd.start(&mut self.chip);
            }
            shown.repaint(|byte, is_character| lcd.send(byte, is_character, &mut self.chip));
        }
        self.devices.lcd = lcd;
    }

    fn repeat(&mut self, call: &Call, input: &Input) -> bool {
        let has_sent = match call.primitive {
            Primitive::WireEndTransmission => input.value == 0,
            Primitive::WireRequestFrom => input.value > 0,
            Primitive::SpiTransfer => true,
            Primitive::WireRead => {
                self.devices.wire.take();
                false
            }
            _ => false,
        };
        has_sent && self.answer(call).is_some()
    }

    #[inline]
    fn work(&mut self, guest: &Guest) -> bool {
        self.devices.printing.is_some() && self.print_some(&guest.machine)
    }

    fn take_trouble(&mut self) -> Option<Trouble> {
        self.pins.troubles.pop_front()
    }

    fn enter_boot_loader(&mut self) -> bool {
        self.chip.enter_boot_loader()
    }
}

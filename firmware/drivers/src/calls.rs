//! What each call of a library does.

use whatif_primitives::drivers::Trouble;
use whatif_primitives::{Call, Drive, Memory, Primitive};

use crate::lcd::{self, Lcd};
use crate::port::{self, with_port};
use crate::settings::Settings;
use crate::wire::Wire;
use crate::{Chip, Equipped, Printing, SpiSetup, step};

/// These take a display about two milliseconds.
const CHARACTERS_AT_ONCE: usize = 20;
const NEWLINE: &[u8] = b"\r\n";

impl<C: Chip> Equipped<C> {
    /// `None` for a read that is no driver's.
    pub(crate) fn answer(&mut self, call: &Call) -> Option<i64> {
        let settings = self.settings(call.memory);
        Some(match call.primitive {
            Primitive::WireEndTransmission | Primitive::WireRequestFrom => {
                self.use_wire(call, settings).into()
            }
            Primitive::WireRead => self.devices.wire.take().into(),
            Primitive::SpiTransfer => self.transfer(call.uint(0) as u8, settings).into(),
            Primitive::UartAvailable if self.open_port(call.uint(0), settings) => {
                with_port::<C::Port, _>(|port| port.received.len() as i64)
            }
            Primitive::UartRead if self.open_port(call.uint(0), settings) => {
                with_port::<C::Port, _>(|port| port.received.pop_front().map_or(-1, i64::from))
            }
            Primitive::EepromRead => self.cell(call).map_or(0xff, |cell| !*cell).into(),
            Primitive::PartInput => return self.operate(call),
            _ => return None,
        })
    }

    pub(crate) fn carry_out(&mut self, call: &Call) {
        let settings = self.settings(call.memory);
        let printing = |is_for_lcd| Some(Printing { piece: call.piece(), is_for_lcd, sent: 0 });
        match call.primitive {
            Primitive::ServoWrite => {
                self.turn_servo(call.pin(0), call.int(1).min(180).try_into().ok(), settings);
            }
            Primitive::LcdBegin => self.begin_lcd(call.uint(1), settings),
            Primitive::LcdCommand | Primitive::LcdPrint => {
                if self.devices.lcd.is_none() {
                    self.begin_lcd(1, settings);
                }
                match self.devices.lcd {
                    Some(_) if call.primitive == Primitive::LcdPrint => {
                        self.devices.printing = printing(true);
                    }
                    Some(lcd) => lcd.send(call.uint(0) as u8, false, &mut self.chip),
                    None => {}
                }
            }
            Primitive::UartPrint if self.open_port(call.uint(2), settings) => {
                self.devices.printing = printing(false);
            }
            Primitive::EepromWrite => {
                if let Some(cell) = self.cell(call) {
                    *cell = !(call.uint(1) as u8);
                }
            }
            // The clock has to be at rest before the program selects a device.
            Primitive::SpiBegin => self.open_spi(None),
            Primitive::DriverStep if call.uint(1) == step::APPLY_SPI => {
                self.open_spi(Some(settings.spi()));
            }
            Primitive::DriverStep if call.uint(1) == step::OPEN_PORT => {
                self.open_port(call.uint(2), settings);
            }
            Primitive::DriverStep if (call.uint(1), call.int(2)) == (step::CHOOSE_STRIP, -1) => {
                self.pins.report(Trouble::UnknownStrip);
            }
            Primitive::PartOutput | Primitive::DriverStep => _ = self.operate(call),
            _ => {}
        }
    }

    fn operate(&mut self, call: &Call) -> Option<i64> {
        self.chip.operate(call, &mut |pin| self.pins.claim(pin))
    }

    fn use_wire(&mut self, call: &Call, settings: Settings) -> u8 {
        let (usual, stops) = (self.buses(), !settings.wire_keeps_bus());
        let (wire, chip) = (&mut self.devices.wire, &mut self.chip);
        let setup = wire.open(settings, usual, &mut self.pins, chip);
        match call.primitive {
            Primitive::WireRequestFrom => wire.request(call, setup, stops, chip),
            _ => Wire::send(call, setup, stops, chip),
        }
    }

    /// As [`Chip::open_spi`], unless the bus is ready.
    pub(crate) fn open_spi(&mut self, setup: Option<SpiSetup>) {
        let bus = self.buses();
        let pins = [bus.sck, bus.mosi, bus.miso];
        let is_new = self.pins.connect(&pins[..2 + usize::from(setup.is_some())]);
        if is_new || self.devices.spi != setup {
            self.chip.open_spi(setup);
        }
        (self.devices.spi, self.devices.spi_pins) = (setup, 1 << bus.sck | 1 << bus.mosi);
    }

    fn transfer(&mut self, byte: u8, settings: Settings) -> u8 {
        self.open_spi(Some(settings.spi()));
        let is_reversed = settings.spi_is_reversed();
        let in_order = |byte: u8| if is_reversed { byte.reverse_bits() } else { byte };
        in_order(self.chip.spi_transfer(in_order(byte)))
    }

    /// False if the port with this number does not have the UART.
    fn open_port(&mut self, number: u32, settings: Settings) -> bool {
        let (wanted @ (owner, baud), bus) = (settings.port(), self.buses());
        if number != owner.into() {
            self.pins.report(Trouble::NoSuchPort(number as u8));
            return false;
        }
        if self.pins.connect(&[bus.tx, bus.rx]) || self.devices.port != Some(wanted) {
            self.chip.close_port();
            port::clear();
            self.chip.open_port(bus.tx, bus.rx, baud);
            self.devices.port = Some(wanted);
        }
        true
    }

    fn cell(&mut self, call: &Call) -> Option<&mut u8> {
        let cell = self.chip.eeprom().get_mut(call.uint(0) as usize);
        if cell.is_none() {
            self.pins.report(Trouble::SmallEeprom);
        }
        cell
    }

    /// `None` detaches it.
    pub(crate) fn turn_servo(&mut self, pin: u8, degrees: Option<u8>, settings: Settings) {
        let Some(place) = self.pins.claim(pin) else { return };
        self.devices.servos &= !(1 << place);
        match degrees {
            Some(degrees) if self.pins.has_pwm(pin) => {
                self.devices.servos |= 1 << place;
                self.chip.pulse(place, settings.servo_micros(pin, degrees));
            }
            Some(_) => self.pins.report(Trouble::NoServo(pin)),
            None => self.chip.drive(place, Drive::Level(false)),
        }
    }

    fn begin_lcd(&mut self, rows: u32, settings: Settings) {
        self.devices.lcd = Lcd::new(settings, rows, &mut self.pins);
        if let Some(lcd) = self.devices.lcd {
            lcd.start(&mut self.chip);
            for command in [lcd::SWITCH_ON, lcd::CLEAR, lcd::WRITE_RIGHTWARDS] {
                lcd.send(command, false, &mut self.chip);
            }
        }
    }

    /// Says whether more is left. The program waits, so the text in its memory stays as it was.
    pub(crate) fn print_some(&mut self, memory: &dyn Memory) -> bool {
        let Some(mut printing) = self.devices.printing.take() else { return false };
        for (count, byte) in printing.piece.bytes(memory, NEWLINE).skip(printing.sent).enumerate() {
            let has_gone = match self.devices.lcd.filter(|_| printing.is_for_lcd) {
                Some(_) if count == CHARACTERS_AT_ONCE => false,
                Some(lcd) => {
                    lcd.send(byte, true, &mut self.chip);
                    true
                }
                None => with_port::<C::Port, _>(|port| port.to_send.push_back(byte).is_ok()),
            };
            if !has_gone {
                printing.sent += count;
                self.devices.printing = Some(printing);
                return true;
            }
        }
        false
    }
}

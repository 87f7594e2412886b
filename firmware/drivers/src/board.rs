//! The program's own use of pins, which goes to the chip by the board's numbers.

use whatif_primitives::drivers::Drivers;
use whatif_primitives::{
    Board, Call, Drive, Edge, Event, Input, PinMode, Pinout, Primitive, Read, Topic,
};

use crate::{Chip, Equipped};

impl<C: Chip> Equipped<C> {
    /// The place of a pin that the program sets up or writes, unless a servo has that.
    #[inline(always)]
    fn take_over(&mut self, pin: u8) -> Option<u8> {
        let place = self.pins.place(pin);
        let bit = 1 << place;
        self.pins.programmed |= bit;
        // A bus takes its pin back when it is next used.
        self.pins.connected &= !bit;
        (self.devices.servos & bit == 0).then_some(place)
    }
}

impl<C: Chip> Board for Equipped<C> {
    fn name(&self) -> &'static str {
        self.chip.name()
    }

    fn pinout(&self) -> Pinout {
        self.chip.pinout()
    }

    fn serves(&self, primitive: Primitive) -> bool {
        self.chip.serves(primitive)
    }

    fn micros(&mut self) -> u64 {
        self.chip.micros()
    }

    fn listen(&mut self, pin: u8, mode: PinMode) {
        if let Some(place) = self.take_over(pin) {
            self.chip.listen(place, mode);
            // This is also how a pin is released.
            self.pins.programmed &= !(u32::from(mode == PinMode::Input) << place);
        }
        if let Some((_, led)) = self.led.filter(|&(leader, _)| leader == pin) {
            self.chip.listen(led, PinMode::Input);
        }
    }

    fn drive(&mut self, pin: u8, drive: Drive) {
        if let Some(place) = self.take_over(pin) {
            self.chip.drive(place, drive);
        }
        if let Some((_, led)) = self.led.filter(|&(leader, _)| leader == pin) {
            // The LED's PWM may be another pin's too, so it is only on or off.
            let is_lit = match drive {
                Drive::Level(is_high) => is_high,
                Drive::Pwm { duty, max } => duty > max / 2,
                Drive::Tone(_) => true,
            };
            self.chip.drive(led, Drive::Level(is_lit));
        }
    }

    fn digital_read(&mut self, pin: u8) -> bool {
        self.chip.digital_read(self.pins.place(pin))
    }

    fn analog_read(&mut self, channel: u8) -> u16 {
        self.chip.analog_read(channel)
    }

    fn watch(&mut self, pin: u8, edge: Option<Edge>) {
        let place = self.pins.place(pin);
        self.watchers[usize::from(place)] = pin;
        self.chip.watch(place, edge);
    }

    fn take_event(&mut self) -> Option<Event> {
        let mut event = self.chip.take_event()?;
        if let Topic::Pin(pin) = &mut event.topic {
            *pin = self.watchers[usize::from(*pin)];
        }
        Some(event)
    }

    fn spi_write(&mut self, byte: u8) {
        let pins = self.devices.spi_pins;
        if pins == 0 || self.pins.connected & pins != pins {
            self.open_spi(self.devices.spi);
        }
        self.chip.spi_write(byte);
    }

    fn perform(&mut self, call: &Call) {
        self.carry_out(call);
    }

    fn read(&mut self, Read { call, domain, .. }: &Read) -> Option<Input> {
        self.answer(call).map(|value| value.max(domain.min).min(domain.max).into())
    }

    fn drivers(&mut self) -> Option<&mut dyn Drivers> {
        Some(self)
    }
}

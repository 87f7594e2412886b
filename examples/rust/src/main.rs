//! A lamp that gets brighter as the room gets darker. One reading makes it panic.

#![no_std]
#![no_main]

use whatif_guest::{PinMode, analog_read, analog_write, delay_ms, log, pin_mode};

whatif_guest::entry!(main);

const SENSOR: u8 = 0;
const LAMP: u8 = 9;
const DUSK: u16 = 1024;

#[derive(Clone, Copy)]
enum Room {
    Bright,
    Dark { by: u16 },
}

struct Lamp {
    pin: u8,
    duty: u8,
}

impl Lamp {
    fn follow(&mut self, room: Room) {
        self.duty = match room {
            Room::Bright => 0,
            Room::Dark { by } => [40, 90, 160, 255][usize::from(by / 256)],
        };
        analog_write(self.pin, self.duty);
    }
}

fn main() {
    let mut lamp = Lamp { pin: LAMP, duty: 0 };
    pin_mode(lamp.pin, PinMode::Output);
    loop {
        let light = analog_read(SENSOR);
        let room = if light < DUSK { Room::Dark { by: DUSK - light } } else { Room::Bright };
        lamp.follow(room);
        log!("light ", light, ", duty ", lamp.duty);
        delay_ms(100);
    }
}

//! An ST7735 display controller that listens on the SPI bus.
//!
//! Nothing says which pins it is wired to, so they are worked out from the first address command.

use std::collections::VecDeque;

use whatif_primitives::Set;

use super::screen::{Orientation, Screen};

const SOFTWARE_RESET: u8 = 0x01;
const INVERSION_OFF: u8 = 0x20;
const INVERSION_ON: u8 = 0x21;
const DISPLAY_OFF: u8 = 0x28;
const DISPLAY_ON: u8 = 0x29;
const COLUMN_ADDRESSES: u8 = 0x2a;
const ROW_ADDRESSES: u8 = 0x2b;
const MEMORY_WRITE: u8 = 0x2c;
const MEMORY_ACCESS: u8 = 0x36;
const PIXEL_FORMAT: u8 = 0x3a;

const WIDTH: u16 = 128;
const HEIGHT: u16 = 160;
/// So many bytes are remembered until the wiring is known, which covers any start-up sequence.
const MOST_UNHEARD: usize = 1024;
/// An address command and its four parameters.
const ADDRESS_BYTES: usize = 5;

#[derive(Clone, Copy)]
struct SentByte {
    byte: u8,
    high_pins: Set,
    /// The last two pins that fell since the byte before, the latest first.
    fallen: [Option<u8>; 2],
}

#[derive(Clone, Copy)]
struct Wiring {
    /// The pin that is low for a command, and high for its data.
    data: u8,
    /// The pin that is low while the controller listens. There is none if it is tied low.
    select: Option<u8>,
}

#[derive(Clone, Default)]
pub(super) struct Bus {
    high_pins: Set,
    fallen: [Option<u8>; 2],
    unheard: VecDeque<SentByte>,
    attached: Option<(Wiring, Controller)>,
}

impl Bus {
    pub fn set_pin(&mut self, pin: u8, is_high: bool) {
        if self.high_pins.set(pin, is_high) && !is_high {
            self.fallen = [Some(pin), self.fallen[0]];
        }
    }

    pub fn send(&mut self, byte: u8) {
        let fallen = std::mem::take(&mut self.fallen);
        let transfer = SentByte { byte, high_pins: self.high_pins, fallen };
        if let Some((wiring, controller)) = &mut self.attached {
            return controller.hear(*wiring, &transfer);
        }
        if self.unheard.len() == MOST_UNHEARD {
            self.unheard.pop_front();
        }
        self.unheard.push_back(transfer);
        if let Some(wiring) = self.wiring() {
            let mut controller = Controller::new(Screen::new(WIDTH, HEIGHT));
            self.unheard.drain(..).for_each(|transfer| controller.hear(wiring, &transfer));
            self.attached = Some((wiring, controller));
        }
    }

    /// Sends a word many times, high byte first.
    pub fn repeat(&mut self, count: u32, word: u16) {
        // Beyond this, the same pixels are only painted over again.
        let most = 2 * u32::from(WIDTH) * u32::from(HEIGHT);
        (0..count.min(most)).flat_map(|_| word.to_be_bytes()).for_each(|byte| self.send(byte));
    }

    /// Known if the last bytes were an address command, with a pin that rose for its parameters.
    fn wiring(&self) -> Option<Wiring> {
        let start = self.unheard.len().checked_sub(ADDRESS_BYTES)?;
        let command = &self.unheard[start];
        if ![COLUMN_ADDRESSES, ROW_ADDRESSES].contains(&command.byte) {
            return None;
        }
        let stays = |pin, is_high| {
            !command.high_pins.contains(pin)
                && self
                    .unheard
                    .range(start + 1..)
                    .all(|sent| sent.high_pins.contains(pin) == is_high)
        };
        let data = (0..=u8::MAX).find(|&pin| stays(pin, true))?;
        let select = command.fallen.into_iter().flatten().find(|&pin| stays(pin, false));
        Some(Wiring { data, select })
    }

    pub fn screen(&mut self) -> Option<&mut Screen> {
        self.attached.as_mut().map(|(_, controller)| &mut controller.screen)
    }

    /// The screen and its runs of pixels, once a controller has been addressed.
    pub fn picture(&self) -> Option<(&Screen, Vec<(u32, u16)>)> {
        let (_, Controller { screen, is_on, is_inverted, .. }) = self.attached.as_ref()?;
        let shown = |colour: u16| match (is_on, is_inverted) {
            (false, _) => 0,
            (true, true) => !colour,
            (true, false) => colour,
        };
        Some((screen, screen.runs().into_iter().map(|(count, raw)| (count, shown(raw))).collect()))
    }
}

/// It starts switched on and with 16-bit colour, for programs that leave out the start-up sequence.
#[derive(Clone)]
struct Controller {
    screen: Screen,
    command: u8,
    parameters: Vec<u8>,
    /// The first and the last column, and row, of the window that pixels go to.
    columns: [i64; 2],
    rows: [i64; 2],
    cursor: (i64, i64),
    bits_per_pixel: u8,
    is_on: bool,
    is_inverted: bool,
}

impl Controller {
    fn new(mut screen: Screen) -> Self {
        screen.orientation = Orientation::default();
        Self {
            screen,
            command: 0,
            parameters: Vec::new(),
            columns: [0, i64::from(WIDTH) - 1],
            rows: [0, i64::from(HEIGHT) - 1],
            cursor: (0, 0),
            bits_per_pixel: 16,
            is_on: true,
            is_inverted: false,
        }
    }

    fn hear(&mut self, Wiring { data, select }: Wiring, transfer: &SentByte) {
        if select.is_some_and(|pin| transfer.high_pins.contains(pin)) {
            return;
        }
        if transfer.high_pins.contains(data) {
            self.take_data(transfer.byte);
        } else {
            self.take_command(transfer.byte);
        }
    }

    fn take_command(&mut self, command: u8) {
        match command {
            SOFTWARE_RESET => *self = Self::new(self.screen.clone()),
            INVERSION_OFF | INVERSION_ON => self.is_inverted = command == INVERSION_ON,
            DISPLAY_OFF | DISPLAY_ON => self.is_on = command == DISPLAY_ON,
            MEMORY_WRITE => self.cursor = (self.columns[0], self.rows[0]),
            _ => {}
        }
        self.command = command;
        self.parameters.clear();
    }

    fn take_data(&mut self, byte: u8) {
        self.parameters.push(byte);
        let word = |high, low| u16::from_be_bytes([high, low]);
        match (self.command, self.bits_per_pixel, &self.parameters[..]) {
            (COLUMN_ADDRESSES, _, &[a, b, c, d]) => {
                self.columns = [word(a, b).into(), word(c, d).into()];
            }
            (ROW_ADDRESSES, _, &[a, b, c, d]) => self.rows = [word(a, b).into(), word(c, d).into()],
            (MEMORY_ACCESS, _, &[bits]) => {
                let [mirrors_y, mirrors_x, swaps_axes] = [0x80, 0x40, 0x20].map(|b| bits & b != 0);
                self.screen.orientation = Orientation { swaps_axes, mirrors_x, mirrors_y };
            }
            (PIXEL_FORMAT, _, &[format]) => {
                self.bits_per_pixel = match format & 7 {
                    3 => 12,
                    6 => 18,
                    _ => 16,
                };
            }
            (MEMORY_WRITE, 16, &[high, low]) => self.paint(word(high, low)),
            (MEMORY_WRITE, 18, &[red, green, blue]) => self.paint(rgb565([red, green, blue])),
            (MEMORY_WRITE, 12, &[a, b, c]) => {
                self.paint(rgb565([a >> 4, a & 15, b >> 4].map(|nibble| nibble * 17)));
                self.paint(rgb565([b & 15, c >> 4, c & 15].map(|nibble| nibble * 17)));
            }
            (COLUMN_ADDRESSES | ROW_ADDRESSES | MEMORY_WRITE, ..) => return,
            _ => {}
        }
        self.parameters.clear();
    }

    fn paint(&mut self, colour: u16) {
        let (x, y) = self.cursor;
        if (x, y) == (self.columns[0], self.rows[0]) {
            self.screen.end_glow();
        }
        self.screen.fill(x, y, 1, 1, colour);
        self.cursor = match (x < self.columns[1], y < self.rows[1]) {
            (true, _) => (x + 1, y),
            (false, true) => (self.columns[0], y + 1),
            (false, false) => (self.columns[0], self.rows[0]),
        };
    }
}

fn rgb565(channels: [u8; 3]) -> u16 {
    let [red, green, blue] = channels.map(u16::from);
    (red >> 3) << 11 | (green >> 2) << 5 | blue >> 3
}

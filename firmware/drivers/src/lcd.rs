//! A character display with an HD44780 controller, on four or eight data pins.

use whatif_primitives::drivers::Trouble;
use whatif_primitives::{Board, Drive};

use crate::pins::Pins;
use crate::settings::Settings;
use crate::wait;

// The waits are in microseconds, and allow for a controller with a slow clock.
const POWER_ON: u64 = 50_000;
const AFTER_BYTE: u32 = 60;
const AFTER_HOME: u32 = 2200;
const AFTER_WAKING: [u32; 3] = [4500, 150, 150];

pub const CLEAR: u8 = 0x01;
pub const SWITCH_ON: u8 = 0x0c;
pub const WRITE_RIGHTWARDS: u8 = 0x06;

/// By the board's pins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Lcd {
    select: u8,
    direction: Option<u8>,
    enable: u8,
    /// D0 to D7. The first four may be left out.
    data: [Option<u8>; 8],
    has_two_lines: bool,
}

impl Lcd {
    /// `None`, with a report of why, if it cannot be reached.
    pub fn new(settings: Settings, rows: u32, pins: &mut Pins) -> Option<Self> {
        let wanted = settings.lcd_pins();
        let places = wanted.map(|pin| pins.claim(pin?));
        let [Some(select), direction, Some(enable), data @ ..] = places else {
            if wanted[0].is_none() {
                pins.report(Trouble::UnwiredLcd);
            }
            return None;
        };
        let is_whole = wanted.iter().zip(places).all(|(pin, it)| pin.is_some() == it.is_some());
        is_whole.then_some(Self { select, direction, enable, data, has_two_lines: rows > 1 })
    }

    /// Works whatever state the controller is in, even halfway through a byte.
    pub fn start(&self, board: &mut dyn Board) {
        while board.micros() < POWER_ON {}
        for pin in [self.enable, self.select].into_iter().chain(self.direction) {
            board.drive(pin, Drive::Level(false));
        }
        for micros in AFTER_WAKING {
            self.strobe(0x30, board);
            wait(board, micros);
        }
        if !self.is_wide() {
            self.strobe(0x20, board);
            wait(board, AFTER_BYTE);
        }
        let format = u8::from(self.is_wide()) << 4 | u8::from(self.has_two_lines) << 3;
        self.send(0x20 | format, false, board);
    }

    fn is_wide(&self) -> bool {
        self.data[0].is_some()
    }

    pub fn send(&self, byte: u8, is_character: bool, board: &mut dyn Board) {
        board.drive(self.select, Drive::Level(is_character));
        self.strobe(byte, board);
        if !self.is_wide() {
            self.strobe(byte << 4, board);
        }
        wait(board, if !is_character && byte < 4 { AFTER_HOME } else { AFTER_BYTE });
    }

    fn strobe(&self, byte: u8, board: &mut dyn Board) {
        for (bit, pin) in self.data.into_iter().enumerate() {
            if let Some(pin) = pin {
                board.drive(pin, Drive::Level(byte >> bit & 1 != 0));
            }
        }
        for level in [true, false] {
            board.drive(self.enable, Drive::Level(level));
            wait(board, 1);
        }
    }
}

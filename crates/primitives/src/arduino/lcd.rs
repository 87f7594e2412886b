//! A character display with an HD44780 controller.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

/// The controller holds two lines of this length, or one of twice that.
const LINE: usize = 40;
const CELLS: usize = 2 * LINE;
const SECOND_LINE_ADDRESS: usize = 0x40;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Lcd {
    columns: u8,
    row_count: u8,
    cells: Vec<u8>,
    position: u8,
    /// How far the text has moved to the left.
    shift: u8,
    is_on: bool,
    shows_cursor: bool,
    writes_leftwards: bool,
    scrolls: bool,
    /// Writes go to the shapes of custom characters.
    defines_character: bool,
}

impl Lcd {
    pub(super) fn new(columns: u32, rows: u32) -> Self {
        Self {
            columns: columns.clamp(1, LINE as u32) as u8,
            row_count: rows.clamp(1, 4) as u8,
            cells: vec![b' '; CELLS],
            position: 0,
            shift: 0,
            is_on: true,
            shows_cursor: false,
            writes_leftwards: false,
            scrolls: false,
            defines_character: false,
        }
    }

    /// What is visible, each row as wide as the display. Custom characters show as a block.
    pub fn rows(&self) -> Vec<String> {
        let shown = |column, row| match self.cells.get(self.cell(column, row)) {
            Some(&code) if self.is_on => glyph(code),
            _ => ' ',
        };
        (0..self.row_count)
            .map(|row| (0..self.columns).map(|column| shown(column, row)).collect())
            .collect()
    }

    /// The column and row of the cursor, if it is visible.
    pub fn cursor(&self) -> Option<(u8, u8)> {
        (0..self.row_count)
            .flat_map(|row| (0..self.columns).map(move |column| (column, row)))
            .find(|&(column, row)| self.cell(column, row) == usize::from(self.position))
            .filter(|_| self.is_on && self.shows_cursor)
    }

    #[doc(hidden)]
    pub fn row_count(&self) -> u8 {
        self.row_count
    }

    /// Brings a real display to this state, but for its custom characters. `send` is given each
    /// byte, and whether that is a character or else a command.
    #[doc(hidden)]
    pub fn repaint(&self, mut send: impl FnMut(u8, bool)) {
        let address = |cell: usize| match cell.checked_sub(LINE) {
            Some(column) if self.row_count > 1 => 0x80 | (SECOND_LINE_ADDRESS + column) as u8,
            _ => 0x80 | cell as u8,
        };
        [0x02, 0x06].into_iter().for_each(|command| send(command, false));
        // The controller goes on from the end of the first line to the second.
        self.cells.iter().take(CELLS).for_each(|&code| send(code, true));
        (0..self.shift).for_each(|_| send(0x18, false));
        send(address(self.position.into()), false);
        send(0x04 | u8::from(!self.writes_leftwards) << 1 | u8::from(self.scrolls), false);
        send(0x08 | u8::from(self.is_on) << 2 | u8::from(self.shows_cursor) << 1, false);
    }

    /// The third and fourth rows continue the first and second.
    fn cell(&self, column: u8, row: u8) -> usize {
        let line = if self.row_count == 1 { CELLS } else { LINE };
        let along = usize::from(row / 2) * usize::from(self.columns) + usize::from(column);
        usize::from(row % 2) * LINE + (along + usize::from(self.shift)) % line
    }

    pub(super) fn command(&mut self, code: u8) {
        let bit = |index: u8| code >> index & 1 != 0;
        match code {
            0x00 | 0x20..=0x3f => {}
            0x01 => {
                self.cells.fill(b' ');
                self.writes_leftwards = false;
                self.command(0x02);
            }
            0x02..=0x03 => (self.position, self.shift, self.defines_character) = (0, 0, false),
            0x04..=0x07 => (self.writes_leftwards, self.scrolls) = (!bit(1), bit(0)),
            0x08..=0x0f => (self.is_on, self.shows_cursor) = (bit(2), bit(1) || bit(0)),
            0x10..=0x17 => self.position = step(self.position, bit(2)),
            0x18..=0x1f => self.shift = step(self.shift, !bit(2)),
            0x40..=0x7f => self.defines_character = true,
            0x80.. => {
                let address = usize::from(code & 0x7f);
                let cell = match address.checked_sub(SECOND_LINE_ADDRESS) {
                    Some(column) if self.row_count > 1 => LINE + column,
                    _ => address,
                };
                (self.position, self.defines_character) = ((cell % CELLS) as u8, false);
            }
        }
    }

    /// As the libraries for an I2C display do it, so the row after the last may be out of sight.
    #[cfg(feature = "host")]
    pub(super) fn set_cursor(&mut self, column: u8, row: u8) {
        let row = if row > self.row_count { self.row_count - 1 } else { row };
        let further = if self.row_count > 2 { self.columns } else { LINE as u8 / 2 };
        self.command(
            0x80 | column.wrapping_add(row % 2 * SECOND_LINE_ADDRESS as u8 + row / 2 * further),
        );
    }

    pub(super) fn write(&mut self, code: u8) {
        if self.defines_character {
            return;
        }
        if let Some(cell) = self.cells.get_mut(usize::from(self.position)) {
            *cell = code;
        }
        self.position = step(self.position, !self.writes_leftwards);
        if self.scrolls {
            self.shift = step(self.shift, !self.writes_leftwards);
        }
    }
}

fn step(place: u8, is_forward: bool) -> u8 {
    ((usize::from(place) + if is_forward { 1 } else { CELLS - 1 }) % CELLS) as u8
}

/// By the common character set, A00.
fn glyph(code: u8) -> char {
    match code {
        0x00..=0x0f => '▒',
        b'\\' => '¥',
        b' '..=b'}' => code.into(),
        0x7e => '→',
        0x7f => '←',
        0xdf => '°',
        0xe4 => 'µ',
        0xf4 => 'Ω',
        0xff => '█',
        0x10..=0x1f | 0x80..=0xa0 => ' ',
        _ => '?',
    }
}

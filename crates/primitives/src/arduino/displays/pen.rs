//! Sets text on a screen, as Adafruit's GFX library does.

use super::Drawing;
use super::frame::{Area, Colour, Frame};
use super::shapes::number;
use crate::Call;

const BUILT_IN: Glyph = Glyph { advance: 6, reach: 6, top: 0, height: 8 };
/// A font of the sketch's stands on the cursor, so the cursor moves down by this much for it.
const BASELINE: i32 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pen {
    cursor: (i32, i32),
    size: (i32, i32),
    colour: Option<Colour>,
    ground: Option<Colour>,
    wraps: bool,
    font: Option<Font>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Font {
    address: u32,
    bytes_per_glyph: u32,
    codes: [u8; 2],
    line_height: i32,
}

#[derive(Clone, Copy)]
struct Glyph {
    advance: i32,
    /// How far right of the cursor its dots end. 0 if it has none.
    reach: i32,
    top: i32,
    height: i32,
}

impl Font {
    /// All letters get one height, so that they line up.
    fn glyph(&self, call: &Call, code: u8) -> Option<Glyph> {
        let index = code.checked_sub(self.codes[0]).filter(|_| code <= self.codes[1])?;
        let address = self.address.wrapping_add(self.bytes_per_glyph.wrapping_mul(index.into()));
        let [_, _, width, height, advance, left] = *call.memory.read(address, 6)?.first_chunk()?;
        let reach =
            if width.min(height) == 0 { 0 } else { i32::from(left as i8) + i32::from(width) };
        let (top, height) = (-self.line_height * 5 / 8, (self.line_height * 3 / 4).max(1));
        Some(Glyph { advance: advance.into(), reach, top, height })
    }
}

impl Pen {
    /// As in the library, text has no colour until the sketch gives it one.
    pub const NEW: Self =
        Self { cursor: (0, 0), size: (1, 1), colour: None, ground: None, wraps: true, font: None };

    pub fn draw(&mut self, frame: &mut Frame, drawing: Drawing, call: &Call) {
        let pair = |at| (number(call, at), number(call, at + 1));
        let size = |at| (i32::from(call.uint(at) as u8), i32::from(call.uint(at + 1) as u8));
        match drawing {
            Drawing::Cursor => self.cursor = pair(0),
            Drawing::TextSize => self.size = size(0),
            Drawing::TextColour => self.set_colours(pair(0)),
            Drawing::TextWrap => self.wraps = call.uint(0) != 0,
            Drawing::Font => {
                let font = (call.uint(0) != 0).then(|| Font {
                    address: call.uint(0),
                    bytes_per_glyph: call.uint(1).wrapping_sub(call.uint(0)),
                    codes: [2, 3].map(|at| call.uint(at) as u8),
                    line_height: (call.uint(4) as u8).into(),
                });
                let change = i32::from(font.is_some()) - i32::from(self.font.is_some());
                (self.cursor.1, self.font) = (self.cursor.1 + BASELINE * change, font);
            }
            Drawing::Print => {
                call.formatted(b"\n").into_iter().for_each(|code| self.write(frame, call, code));
            }
            Drawing::Letter => {
                let mut pen = Self { cursor: pair(0), size: size(5), wraps: false, ..*self };
                pen.set_colours(pair(3));
                pen.write(frame, call, call.uint(2) as u8);
            }
            _ => {}
        }
    }

    fn set_colours(&mut self, (colour, ground): (i32, i32)) {
        self.colour = Colour::of(colour);
        self.ground = Colour::of(ground).filter(|_| ground != colour);
    }

    /// The cursor has 16 bits.
    fn go_to(&mut self, x: i32, y: i32) {
        self.cursor = ((x as i16).into(), (y as i16).into());
    }

    fn new_line(&mut self) {
        let height = self.font.map_or(BUILT_IN.height, |font| font.line_height);
        self.go_to(0, self.cursor.1 + self.size.1 * height);
    }

    fn write(&mut self, frame: &mut Frame, call: &Call, code: u8) {
        let glyph = match (code, self.font) {
            (b'\n', _) => return self.new_line(),
            (b'\r', _) => return,
            (_, None) => Some(BUILT_IN),
            (_, Some(font)) => font.glyph(call, code),
        };
        let Some(Glyph { advance, reach, top, height }) = glyph else { return };
        if self.wraps && reach > 0 && self.cursor.0 + self.size.0 * reach > frame.size().0 {
            self.new_line();
        }
        let ((x, y), (wide, high)) = (self.cursor, self.size);
        let area = Area { x, y: y + high * top, width: wide * advance, height: high * height };
        // Only the built-in font has a ground.
        if let Some(ground) = self.ground.filter(|_| self.font.is_none()) {
            frame.paint(None, area, ground, |_| true);
        }
        if let Some(colour) = self.colour {
            frame.write(area, code, colour);
        }
        self.go_to(x + area.width, y);
    }
}

//! A screen of dots that are lit or dark, such as an SSD1306.

use super::Drawing;
use super::frame::{Area, Colour, Frame};
use super::pen::Pen;
use crate::Call;

const LARGEST_SIDE: i32 = 512;

/// Its pictures are kept the way up that the sketch draws, as a person would mount the screen.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Screen {
    drawn: Frame,
    shown: Frame,
    pen: Pen,
    turns: u8,
    is_inverted: bool,
}

impl Screen {
    /// The pen and the rotation outlast a new start.
    pub(super) fn started(old: Option<&Self>, width: i32, height: i32) -> Self {
        let shown = Frame::new(width.clamp(0, LARGEST_SIDE), height.clamp(0, LARGEST_SIDE));
        let (mut drawn, pen) = (shown.clone(), old.map_or(Pen::NEW, |it| it.pen));
        let (width, height) = shown.size();
        let logo = Area { x: width / 4, y: height / 4, width: width / 2, height: height / 2 };
        drawn.paint(Some("logo"), logo, Colour::Lit, |(x, y)| (x + y) % 2 == 0);
        let mut screen = Self { drawn, shown, pen, turns: 0, is_inverted: false };
        screen.turn_to(old.map_or(0, |it| it.turns));
        screen
    }

    pub fn shown(&self) -> &Frame {
        &self.shown
    }

    pub fn is_inverted(&self) -> bool {
        self.is_inverted
    }

    fn turn_to(&mut self, turns: u8) {
        while self.turns != turns % 4 {
            (self.drawn, self.turns) = (self.drawn.turned(), (self.turns + 1) % 4);
        }
    }

    pub(super) fn draw(&mut self, drawing: Drawing, call: &Call) {
        match drawing {
            Drawing::Show => self.shown.clone_from(&self.drawn),
            Drawing::Invert => self.is_inverted = call.uint(0) != 0,
            Drawing::Rotation => self.turn_to(call.uint(0) as u8),
            Drawing::Fill => {
                let (colour, area) = (Colour::of(call.int(0)), self.drawn.area());
                if matches!(colour, Some(Colour::Dark | Colour::Lit)) {
                    self.drawn = Frame::new(area.width, area.height);
                }
                if let Some(colour) = colour.filter(|&colour| colour != Colour::Dark) {
                    self.drawn.paint(Some("rectangle"), area, colour, |_| true);
                }
            }
            _ => {
                self.drawn.draw_shape(drawing, call);
                self.pen.draw(&mut self.drawn, drawing, call);
            }
        }
    }
}

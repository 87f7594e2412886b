//! A grid of RGB565 pixels.

use std::convert::Infallible;

use embedded_graphics::mono_font::MonoTextStyle;
use embedded_graphics::mono_font::iso_8859_1::FONT_8X13;
use embedded_graphics::pixelcolor::BinaryColor;
use embedded_graphics::prelude::{DrawTarget, Drawable, OriginDimensions, Pixel, Point, Size};
use embedded_graphics::text::{Baseline, Text};

const GLYPH_WIDTH: i64 = 8;
const GLYPH_HEIGHT: i64 = 16;
/// A mask for a colour that leaves out the top bit of each channel.
const HALF_BRIGHT: u16 = 0x7bef;

/// How a program's columns and rows lie on the glass.
#[derive(Clone, Copy, Default)]
pub(super) struct Orientation {
    pub swaps_axes: bool,
    pub mirrors_x: bool,
    pub mirrors_y: bool,
}

#[derive(Clone)]
pub(super) struct Screen {
    width: i64,
    height: i64,
    pixels: Vec<u16>,
    /// The pixels that the last drawing blacked out, and their colours before. They still glow, so
    /// that what a program erases just before drawing it again is seen, as on a real display.
    erased: Vec<(usize, u16)>,
    pub orientation: Orientation,
}

impl Screen {
    pub fn new(width: u16, height: u16) -> Self {
        let pixels = vec![0; usize::from(width) * usize::from(height)];
        Self {
            width: width.into(),
            height: height.into(),
            pixels,
            erased: Vec::new(),
            orientation: <_>::default(),
        }
    }

    /// The width and the height as the program sees them.
    pub fn size(&self) -> (i64, i64) {
        if self.orientation.swaps_axes {
            (self.height, self.width)
        } else {
            (self.width, self.height)
        }
    }

    /// The index of the pixel at a point, which must be on the screen.
    fn index(&self, x: i64, y: i64) -> usize {
        let Orientation { swaps_axes, mirrors_x, mirrors_y } = self.orientation;
        let (x, y) = if swaps_axes { (y, x) } else { (x, y) };
        let x = if mirrors_x { self.width - 1 - x } else { x };
        let y = if mirrors_y { self.height - 1 - y } else { y };
        (y * self.width + x) as usize
    }

    /// Lets erased pixels go dark. It is called at the start of a drawing, and when time passes.
    pub fn end_glow(&mut self) {
        self.erased.clear();
    }

    /// Fills a rectangle, leaving out what lies off the screen.
    pub fn fill(&mut self, x: i64, y: i64, width: i64, height: i64, colour: u16) {
        let (columns, rows) = self.size();
        for row in y.max(0)..(y + height).min(rows) {
            for column in x.max(0)..(x + width).min(columns) {
                let index = self.index(column, row);
                let old = std::mem::replace(&mut self.pixels[index], colour);
                if colour == 0 && old != 0 {
                    self.erased.push((index, old));
                }
            }
        }
    }

    /// One glyph a byte. The board's own font has the same cells, but other shapes.
    pub fn write(&mut self, (x, y): (i64, i64), text: &[u8], scale: i64, [ink, paper]: [u16; 2]) {
        let (advance, columns) = (GLYPH_WIDTH * scale, self.size().0);
        let cells = text.iter().take_while(|&&byte| byte != 0).zip(0..);
        let cells = cells.map(|(&byte, index)| (byte, x + index * advance));
        for (byte, x) in cells.take_while(|&(_, x)| x < columns && scale > 0) {
            self.fill(x, y, advance, GLYPH_HEIGHT * scale, paper);
            let glyph = char::from(byte).to_string();
            let style = MonoTextStyle::new(&FONT_8X13, BinaryColor::On);
            let text = Text::with_baseline(&glyph, Point::new(0, 2), style, Baseline::Top);
            let Ok(_) = text.draw(&mut Cell { screen: self, x, y, scale, ink });
        }
    }

    /// Row by row, upright for the program: pairs of a count and a colour.
    pub fn runs(&self) -> Vec<(u32, u16)> {
        let (columns, rows) = self.size();
        let (mut pixels, mut runs) = (self.pixels.clone(), Vec::<(u32, u16)>::new());
        // Clearing much of the screen is meant to be seen.
        if self.erased.len() <= pixels.len() / 8 {
            for &(index, colour) in self.erased.iter().filter(|it| self.pixels[it.0] == 0) {
                pixels[index] = colour >> 1 & HALF_BRIGHT;
            }
        }
        for (x, y) in (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))) {
            let colour = pixels[self.index(x, y)];
            match runs.last_mut() {
                Some((count, last)) if *last == colour => *count += 1,
                _ => runs.push((1, colour)),
            }
        }
        runs
    }
}

/// The place of one glyph.
struct Cell<'a> {
    screen: &'a mut Screen,
    x: i64,
    y: i64,
    scale: i64,
    ink: u16,
}

impl OriginDimensions for Cell<'_> {
    fn size(&self) -> Size {
        Size::new(GLYPH_WIDTH as u32, GLYPH_HEIGHT as u32)
    }
}

impl DrawTarget for Cell<'_> {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = Pixel<BinaryColor>>,
    {
        let Self { x, y, scale, ink, .. } = *self;
        for Pixel(point, _) in pixels.into_iter().filter(|pixel| pixel.1.is_on()) {
            let (x, y) = (x + i64::from(point.x) * scale, y + i64::from(point.y) * scale);
            self.screen.fill(x, y, scale, scale, ink);
        }
        Ok(())
    }
}

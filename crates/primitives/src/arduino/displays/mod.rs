//! The displays of parts. A part only says what it draws, which is cheap and never forks a path,
//! and the picture is worked out here.

mod drawing;
mod frame;
mod pen;
mod screen;
mod shapes;

use alloc::boxed::Box;
use alloc::string::String;
use alloc::sync::Arc;
use alloc::vec::Vec;
use alloc::{format, vec};
use core::fmt;

pub use self::drawing::Drawing;
pub use self::frame::{Area, Frame, Letter};
pub use self::screen::Screen;
use super::Lcd;
use crate::{Call, Primitive, World};

const MOST_DISPLAYS: usize = 16;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PartDisplay {
    /// The address of the sketch's object.
    pub object: u32,
    /// The import that started it, which has the name of the object's class.
    pub function: u32,
    pub kind: DisplayKind,
    /// Whether an LCD's backlight is on, or a screen is.
    pub is_lit: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum DisplayKind {
    Characters(Lcd),
    Dots(Box<Screen>),
}

impl World {
    /// In the order in which they were started.
    pub fn displays(&self) -> impl Iterator<Item = &PartDisplay> {
        self.displays.iter().map(|display| &**display)
    }

    /// A display that has not been started ignores all else.
    pub(crate) fn draw(&mut self, call: &Call) {
        let (Some(drawing), object) = (Drawing::of(call), call.uint(0)) else { return };
        let function = call.function;
        let call = Call { arguments: call.arguments.get(2..).unwrap_or_default(), ..*call };
        let known = self.displays.iter().position(|display| display.object == object);
        let kind = match drawing {
            Drawing::LcdBegin => DisplayKind::Characters(Lcd::new(call.uint(0), call.uint(1))),
            Drawing::ScreenBegin => {
                let old = known.and_then(|at| match &self.displays[at].kind {
                    DisplayKind::Dots(screen) => Some(&**screen),
                    DisplayKind::Characters(_) => None,
                });
                DisplayKind::Dots(Screen::started(old, call.int(0), call.int(1)).into())
            }
            _ => {
                if let Some(at) = known {
                    Arc::make_mut(&mut self.displays[at]).draw(drawing, &call);
                }
                return;
            }
        };
        let display = Arc::new(PartDisplay { object, function, kind, is_lit: true });
        match known {
            Some(at) => self.displays[at] = display,
            None if self.displays.len() < MOST_DISPLAYS => self.displays.push(display),
            None => {}
        }
    }
}

impl PartDisplay {
    fn draw(&mut self, drawing: Drawing, call: &Call) {
        match (drawing, &mut self.kind) {
            (Drawing::Light, _) => self.is_lit = call.uint(0) != 0,
            (_, DisplayKind::Dots(screen)) => screen.draw(drawing, call),
            (Drawing::LcdCommand, DisplayKind::Characters(lcd)) => lcd.command(call.uint(0) as u8),
            (Drawing::Cursor, DisplayKind::Characters(lcd)) => {
                lcd.set_cursor(call.uint(0) as u8, call.uint(1) as u8);
            }
            (Drawing::Print, DisplayKind::Characters(lcd)) => {
                call.formatted(b"\r\n").into_iter().for_each(|byte| lcd.write(byte));
            }
            _ => {}
        }
    }

    /// Whether a call may change what a person sees. A screen waits to be told to show its picture.
    pub fn is_changed_by(&self, drawing: Drawing) -> bool {
        use Drawing::{Invert, Light, Show};
        matches!(self.kind, DisplayKind::Characters(_)) || matches!(drawing, Show | Invert | Light)
    }
}

/// As in `"Temp 21 / Fan on", 2 lines`.
impl fmt::Display for PartDisplay {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (rows, shapes, state) = match &self.kind {
            DisplayKind::Characters(lcd) => {
                (lcd.rows(), vec![], (!self.is_lit).then_some("backlight off"))
            }
            DisplayKind::Dots(_) if !self.is_lit => {
                return formatter.write_str("off");
            }
            DisplayKind::Dots(screen) => {
                let frame = screen.shown();
                (frame.rows(), frame.shape_counts(), screen.is_inverted().then_some("inverted"))
            }
        };
        let rows = Vec::from_iter(rows.iter().map(|it| it.trim()).filter(|it| !it.is_empty()));
        let text = (!rows.is_empty()).then(|| format!("{:?}", rows.join(" / ")));
        let mut all: Vec<String> = text.into_iter().chain(shapes).collect();
        all.extend(all.is_empty().then(|| "blank".into()));
        all.extend(state.map(Into::into));
        formatter.write_str(&all.join(", "))
    }
}

impl Drawing {
    /// What a call draws. It takes the object, the number of the drawing, and then its arguments.
    pub fn of(call: &Call) -> Option<Self> {
        let drawing = Self::ALL.get(call.uint(1) as usize).copied();
        drawing.filter(|_| call.primitive == Primitive::PartDrawing)
    }
}

//! The displays that a program can drive.

use serde::Serialize;
use ts_rs::TS;
use whatif_client::Happening;
use whatif_primitives::{Action, Call, Drive, Primitive};
use whatif_program::Program;

use super::faces::{LastOutputs, PartView};
use super::replays::Replayed;
use super::screen::{Orientation, Screen};
use super::serial::Transcript;
use super::st7735::Bus;

/// The size of the simulated board's display, in pixels.
const WIDTH: u16 = 320;
const HEIGHT: u16 = 240;
const STRIP_LENGTH: usize = 64;

#[derive(Clone, Debug, Default, PartialEq, Serialize, TS)]
pub struct Picture {
    /// The width and the height are 0 until a display has been drawn on.
    pub width: u32,
    pub height: u32,
    /// Row by row: so many pixels of one RGB565 colour.
    pub runs: Vec<(u32, u16)>,
    /// The red, green and blue of each light on the strip, once it has been shown.
    pub strip: Vec<[u8; 3]>,
    /// The last of each output of a part.
    pub outputs: Vec<PartView>,
    /// Whether it shows an earlier node, because replaying takes long. The page then asks again.
    pub is_behind: bool,
}

#[derive(Clone, Default)]
pub(super) struct Displays {
    /// The screen that the `display_*` primitives draw on.
    screen: Option<Screen>,
    bus: Bus,
    strip_buffer: Vec<[u8; 3]>,
    strip: Vec<[u8; 3]>,
    outputs: LastOutputs,
    pub serial: Transcript,
}

/// Whether the page lists the last thing that this primitive has sent.
pub(super) fn is_listed(primitive: Primitive) -> bool {
    matches!(
        primitive,
        Primitive::UartPrint | Primitive::EepromWrite | Primitive::WireEndTransmission
    )
}

impl Displays {
    pub fn picture(&self, is_behind: bool) -> Picture {
        let shown = self.screen.as_ref().map(|screen| (screen, screen.runs()));
        let shown = shown.or_else(|| self.bus.picture());
        let ((width, height), runs) = shown.map(|(s, runs)| (s.size(), runs)).unwrap_or_default();
        let (strip, outputs) = (self.strip.clone(), self.outputs.views());
        Picture { width: width as u32, height: height as u32, runs, strip, outputs, is_behind }
    }

    /// The screen, ready for the next drawing.
    fn screen(&mut self) -> &mut Screen {
        let screen = self.screen.get_or_insert_with(|| Screen::new(WIDTH, HEIGHT));
        screen.end_glow();
        screen
    }

    fn strip_buffer(&mut self) -> &mut Vec<[u8; 3]> {
        self.strip_buffer.resize(STRIP_LENGTH, [0; 3]);
        &mut self.strip_buffer
    }

    fn perform(&mut self, call: &Call) {
        let (int, colour) = (|at| i64::from(call.int(at)), |at| call.uint(at) as u16);
        match call.primitive {
            Primitive::SpiByte | Primitive::SpiTransfer => self.bus.send(call.uint(0) as u8),
            Primitive::SpiWords => self.bus.repeat(call.int(0).max(0) as u32, colour(1)),
            Primitive::DisplaySetup => self.screen = Some(Screen::new(WIDTH, HEIGHT)),
            Primitive::DisplayOrientation => {
                let turns = call.uint(0) % 4;
                self.screen().orientation = Orientation {
                    swaps_axes: turns % 2 == 1,
                    mirrors_x: matches!(turns, 1 | 2),
                    mirrors_y: turns >= 2,
                };
            }
            Primitive::DisplayFillRect => {
                self.screen().fill(int(0), int(1), int(2), int(3), colour(4))
            }
            Primitive::DisplayDrawString => {
                let (text, scale) = (call.bytes(2).unwrap_or_default(), int(4).min(WIDTH.into()));
                self.screen().write((int(0), int(1)), &text, scale, [colour(5), colour(6)]);
            }
            Primitive::InitPixels | Primitive::ClearPixels => self.strip_buffer.clear(),
            Primitive::SetPixelColor => {
                if let Some(light) = self.strip_buffer().get_mut(call.uint(0) as usize) {
                    *light = [1, 2, 3].map(|at| call.uint(at) as u8);
                }
            }
            Primitive::ShowPixels => self.strip = self.strip_buffer().clone(),
            _ => {}
        }
    }
}

impl Replayed for Displays {
    fn take(&mut self, program: &Program, _: u64, happening: Happening) {
        self.serial.take(happening);
        match happening {
            Happening::Output(call, action)
                if call.primitive == Primitive::PartOutput || is_listed(call.primitive) =>
            {
                self.outputs.add(program, call, action);
            }
            Happening::Read(call, _) if is_listed(call.primitive) => {
                self.outputs.add(program, call, Action::Peripheral);
            }
            Happening::Output(_, Action::Drive { pin, drive }) => {
                self.bus.set_pin(pin, drive == Drive::Level(true));
            }
            Happening::Output(_, Action::Wait { .. }) => {
                self.screen.iter_mut().chain(self.bus.screen()).for_each(Screen::end_glow);
            }
            Happening::Output(call, _) | Happening::Read(call, _) => self.perform(call),
            Happening::Interrupt(_) => {}
        }
    }
}

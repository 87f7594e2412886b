//! NeoPixels and their like. A step says how the strip is wired, and the output after it has the
//! address of the lights, their count, their layout in memory and a brightness.

use heapless::LinearMap;
use whatif_primitives::Call;

use super::Claim;
use crate::{machines, pins};

const MOST_STRIPS: usize = 4;
/// These take 160 ms at the slower speed, in which the link is not served.
const MOST_LIGHTS: u32 = 2048;

#[derive(Default)]
pub struct Strips {
    /// The program's pin, the order of colours on the wire, and whether that runs at 400 kHz.
    next: Option<[u8; 3]>,
    /// By pin, the speed and the bytes of each strip that is lit.
    lit: LinearMap<u8, (u32, usize), MOST_STRIPS>,
}

/// Where white, red, green and blue lie within a light. One with no white has it at red's place.
fn places(order: u8) -> [usize; 4] {
    [6, 4, 2, 0].map(|shift| usize::from(order >> shift & 3))
}

impl Strips {
    pub fn choose(&mut self, call: &Call) {
        self.next = call.uint(2).to_le_bytes().first_chunk().copied();
    }

    pub fn show(&mut self, call: &Call, claim: Claim) -> Option<()> {
        let [pin, order, is_slow] = self.next.take()?;
        let (pin, hertz) = (claim(pin)?, if is_slow == 0 { 800_000 } else { 400_000 });
        let (count, scale) = (call.uint(2).min(MOST_LIGHTS), call.uint(4).min(255) + 1);
        let [layout, size, ..] = call.uint(3).to_le_bytes();
        // With a size of 0, one light stands for all.
        let lights = call.memory.read(call.uint(1), (count * u32::from(size)).max(3))?;
        let (from, to) = (places(layout), places(order));
        let width = if to[0] == to[1] { 3 } else { 4 };
        let mut bytes = (0..count as usize).flat_map(|index| {
            let mut light = [0; 4];
            for (from, to) in from.into_iter().zip(to) {
                let level = lights.get(index * usize::from(size) + from).copied().unwrap_or(0);
                light[to] = ((u32::from(level) * scale) >> 8) as u8;
            }
            light.into_iter().take(width)
        });
        let _ = self.lit.insert(pin, (hertz, count as usize * width));
        send(pin, hertz, &mut bytes);
        Some(())
    }

    /// A strip keeps its colours for as long as it has power.
    pub fn darken(&mut self) {
        for (pin, (hertz, count)) in core::mem::take(&mut self.lit) {
            send(pin, hertz, &mut core::iter::repeat_n(0, count));
        }
    }
}

fn send(pin: u8, hertz: u32, bytes: &mut dyn Iterator<Item = u8>) {
    machines::send_pixels(pin, hertz, bytes);
    pins::write(pin, false);
}

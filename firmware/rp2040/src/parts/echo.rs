//! The HC-SR04 and its like. The object holds the trigger's pin and the echo's, two bytes of the
//! greatest distance in centimetres, and how many pings a median takes.

use whatif_primitives::{Call, PinMode};

use super::{Claim, bytes_at};
use crate::pins;
use crate::time::Stopwatch;

pub const MICROS_PER_CENTIMETRE: i32 = 57;
pub const MICROS_PER_INCH: i32 = 146;
const FARTHEST_CENTIMETRES: u16 = 500;
const TRIGGER_MICROS: u32 = 12;
/// The slowest sensors start their pulse so long after the trigger.
const START_MICROS: u32 = 18_000;
/// An earlier echo has died away by then.
const BETWEEN_PINGS: u32 = 30_000;
const MOST_PINGS: usize = 9;

/// The microseconds until the echo, if one comes.
pub fn ping(call: &Call, claim: Claim) -> Option<i32> {
    let [trigger, echo, most @ ..]: [u8; 4] = bytes_at(call, 0, 0)?;
    let (trigger, echo) = (claim(trigger)?, claim(echo)?);
    let centimetres = u16::from_le_bytes(most).min(FARTHEST_CENTIMETRES);
    let longest = (u32::from(centimetres) + 1) * MICROS_PER_CENTIMETRE as u32 - 1;
    for level in [false, true] {
        pins::write(trigger, level);
        Stopwatch::start().wait_for(TRIGGER_MICROS);
    }
    pins::write(trigger, false);
    // With no sensor, the pin must not float. It may be the trigger's own.
    pins::listen(echo, PinMode::InputPullDown);
    if pins::is_high(echo) || !Stopwatch::start().wait_until(START_MICROS, || pins::is_high(echo)) {
        return None;
    }
    let watch = Stopwatch::start();
    watch.wait_until(longest, || !pins::is_high(echo)).then(|| watch.micros().min(longest) as i32)
}

/// Pings with no echo are left out.
pub fn median(call: &Call, claim: Claim) -> Option<i32> {
    let [times] = bytes_at(call, 0, 4)?;
    let mut echoes = heapless::Vec::<i32, MOST_PINGS>::new();
    for left in (0..usize::from(times).min(MOST_PINGS)).rev() {
        let watch = Stopwatch::start();
        if let Some(echo) = ping(call, claim) {
            let _ = echoes.insert(echoes.partition_point(|&other| other > echo), echo);
        }
        watch.wait_for(if left > 0 { BETWEEN_PINGS } else { 0 });
    }
    echoes.get(echoes.len() / 2).copied()
}

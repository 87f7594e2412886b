//! Answers reads from a board's pins and clock.

use whatif_primitives::drivers::NO_PIN;
use whatif_primitives::{Board, Primitive, Read};

use crate::clock::Clock;
use crate::pins::{Lack, Pins};
use crate::trace::Trace;

/// A sketch's number for the pin of channel 0.
const A0: u8 = 14;
/// How long to watch for a pulse before looking at the link again, in microseconds.
const WATCH_AT_ONCE: u64 = 20_000;

#[derive(Default)]
pub(crate) struct Sensors {
    pulse: Option<Pulse>,
    random: u32,
}

/// A `pulseIn` under way: an old pulse ends, the new one starts, and it ends.
struct Pulse {
    edges_seen: u8,
    began: u64,
    rose: u64,
}

impl Sensors {
    /// Asks the board for an input. Gives `None` while a pulse is awaited.
    pub fn read(
        &mut self,
        read: &Read,
        pins: &mut Pins,
        clock: &mut Clock,
        board: &mut dyn Board,
        trace: &mut Trace,
    ) -> Option<i64> {
        let Read { call, domain, .. } = read;
        let pin = call.pin(0);
        Some(match call.primitive {
            Primitive::DigitalRead | Primitive::ArduinoDigitalRead => {
                (pins.has(pin, trace) && board.digital_read(pin)).into()
            }
            Primitive::AnalogRead => sample(pin, domain.max, pins, board, trace),
            Primitive::ArduinoAnalogRead => match board.drivers().and_then(|it| it.channel(pin)) {
                None => sample(pin.wrapping_sub(A0), domain.max, pins, board, trace),
                Some(NO_PIN) => {
                    pins.notice(Lack::Channel, pin.wrapping_sub(A0), trace);
                    0
                }
                Some(channel) => scaled(board.analog_read(channel), domain.max, pins),
            },
            Primitive::Millis => call.as_result(clock.at_least(read.clock, board) / 1000),
            Primitive::Micros => call.as_result(clock.at_least(read.clock, board)),
            Primitive::RandomInt | Primitive::Random => {
                let span = domain.max.abs_diff(domain.min).saturating_add(1);
                domain.min + (u64::from(self.draw(board)).wrapping_mul(span) >> 32) as i64
            }
            Primitive::PulseIn if pins.has(pin, trace) => {
                self.time_pulse(pin, call.uint(1) != 0, domain.max as u64, board)? as i64
            }
            _ => domain.resting,
        })
    }

    pub fn cancel(&mut self) {
        self.pulse = None;
    }

    /// A xorshift generator, stirred with the time. Not for secrets.
    fn draw(&mut self, board: &mut dyn Board) -> u32 {
        let mut bits = self.random.wrapping_add(board.micros() as u32).wrapping_add(0x9e37_79b9);
        bits ^= bits << 13;
        bits ^= bits >> 17;
        bits ^= bits << 5;
        self.random = bits;
        bits.wrapping_mul(0x2c1b_3c6d)
    }

    fn time_pulse(
        &mut self,
        pin: u8,
        level: bool,
        timeout: u64,
        board: &mut dyn Board,
    ) -> Option<u64> {
        let entered = board.micros();
        let pulse = self.pulse.get_or_insert(Pulse { edges_seen: 0, began: entered, rose: 0 });
        let length = loop {
            let (is_active, now) = (board.digital_read(pin) == level, board.micros());
            if now.saturating_sub(pulse.began) > timeout {
                break 0;
            }
            match (pulse.edges_seen, is_active) {
                (0, false) | (1, true) => {
                    (pulse.edges_seen, pulse.rose) = (pulse.edges_seen + 1, now)
                }
                (2, false) => break now.saturating_sub(pulse.rose),
                _ if now.saturating_sub(entered) > WATCH_AT_ONCE => return None,
                _ => {}
            }
        };
        self.pulse = None;
        Some(length)
    }
}

fn sample(channel: u8, max: i64, pins: &mut Pins, board: &mut dyn Board, trace: &mut Trace) -> i64 {
    if !pins.pinout.analog.contains(channel) {
        pins.notice(Lack::Channel, channel, trace);
        return 0;
    }
    scaled(board.analog_read(channel), max, pins)
}

/// A sample with the bits of `max`.
fn scaled(sample: u16, max: i64, pins: &Pins) -> i64 {
    ((i64::from(sample) * (max + 1)) >> pins.pinout.adc_bits).min(max)
}

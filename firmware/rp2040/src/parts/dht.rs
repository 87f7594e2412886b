//! The DHT11, the DHT22 and their like. The object holds the pin, and then the model's number.

use dht_sensor::dht22;
use heapless::LinearMap;
use rp2040_hal::Timer;
use whatif_primitives::Call;

use super::{Claim, bytes_at};
use crate::pins::OpenDrain;
use crate::time::Stopwatch;

/// A sensor that is asked more often gives nothing.
const REST_MICROS: u64 = 2_000_000;
/// How much longer than a DHT22 a DHT11 takes to wake.
const WAKING_MICROS: u32 = 19_000;
const MOST_SENSORS: usize = 4;

/// In tenths of a degree and of a per cent.
#[derive(Clone, Copy)]
pub struct Climate {
    pub temperature: i16,
    pub humidity: i16,
}

/// By pin, the last reading and its time.
#[derive(Default)]
pub struct Readings(LinearMap<u8, (u64, Option<Climate>), MOST_SENSORS>);

impl Readings {
    pub fn read(&mut self, call: &Call, timer: Timer, claim: Claim) -> Option<Climate> {
        let [pin, model] = bytes_at(call, 0, 0)?;
        let (pin, now) = (claim(pin)?, timer.get_counter().ticks());
        if let Some(&(_, climate)) = self.0.get(&pin).filter(|(time, _)| now - time < REST_MICROS) {
            return climate;
        }
        let climate = measure(OpenDrain::new(pin), matches!(model, 11 | 12), timer);
        if self.0.insert(pin, (now, climate)).is_err() {
            self.0.clear();
            let _ = self.0.insert(pin, (now, climate));
        }
        climate
    }
}

fn measure(mut pin: OpenDrain, is_dht11: bool, mut timer: Timer) -> Option<Climate> {
    pin.hold_low();
    Stopwatch::start().wait_for(if is_dht11 { WAKING_MICROS } else { 100 });
    // The crate's DHT11 driver drops the tenths and their sign, so this one reads both models.
    let reading = critical_section::with(|_| dht22::blocking::read(&mut timer, &mut pin)).ok()?;
    let tenths = |amount: f32| {
        let word = (amount.abs() * 10.0 + 0.5) as i16;
        let (whole, tenth) = (word >> 8, word & 0x7f);
        let (size, is_negative) =
            if is_dht11 { (whole * 10 + tenth, word & 0x80 != 0) } else { (word, false) };
        if is_negative || amount.is_sign_negative() { -size } else { size }
    };
    Some(Climate {
        temperature: tenths(reading.temperature),
        humidity: tenths(reading.relative_humidity),
    })
}

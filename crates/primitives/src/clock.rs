//! One wide clock, of which a 32-bit `millis` or `micros` shows only the low bits.

use crate::{Call, Kind, Rule, Spec, World};

/// After this many of its units, a 32-bit clock shows the same again.
pub const CLOCK_TURN: u64 = 1 << 32;

impl Spec {
    /// For a clock, the microseconds in each of its units.
    #[doc(hidden)]
    pub fn clock_unit(&self) -> Option<u64> {
        match self.kind {
            Kind::Input { rule: Rule::Millis, .. } => Some(1000),
            Kind::Input { rule: Rule::Micros, .. } => Some(1),
            _ => None,
        }
    }
}

impl World {
    /// The microseconds of delay since the time was last read. Firmware does not count them.
    #[doc(hidden)]
    pub fn waited(&self) -> u64 {
        #[cfg(feature = "host")]
        return self.waited.min(self.clock);
        #[cfg(not(feature = "host"))]
        0
    }

    /// The time, in its own units, that a reading stands for: the next at which the clock shows it.
    #[doc(hidden)]
    pub fn time_of(&self, call: &Call, reading: i64, unit: u64) -> u64 {
        let now = self.clock / unit;
        now.saturating_add(call.result_bits(reading.wrapping_sub(now as i64)))
    }

    /// How many units past the earliest time a 32-bit reading can be.
    ///
    /// Less than a turn passes between two readings, or a delay would seem to have taken no time.
    /// Only once the delays themselves come near a turn can the clock show anything.
    pub(crate) fn most_ahead(&self, unit: u64) -> u64 {
        let waited = Some(self.waited()).filter(|waited| waited / unit < CLOCK_TURN / 2);
        let passed = self.clock / unit - (self.clock - waited.unwrap_or(0)) / unit;
        CLOCK_TURN - 1 - passed
    }

    pub(crate) fn observe_time(&mut self, call: &Call, reading: i64, unit: u64) {
        let time = self.time_of(call, reading, unit).saturating_mul(unit);
        self.clock = self.clock.max(time).min(i64::MAX as u64);
        #[cfg(feature = "host")]
        {
            self.waited = 0;
        }
    }

    pub(crate) fn pass_time(&mut self, micros: u64) {
        self.clock = self.clock.saturating_add(micros).min(i64::MAX as u64);
        #[cfg(feature = "host")]
        {
            self.waited = self.waited.saturating_add(micros);
        }
    }
}

//! Readings of a clock as people write and see them: unsigned, and with their duration.

use whatif_primitives::{CLOCK_TURN, Primitive};

use super::InputName;
use crate::intervals::joined;
use crate::text;

const TURN: i64 = CLOCK_TURN as i64;

impl InputName {
    /// For a clock, the microseconds in each of its units.
    pub fn clock_unit(&self) -> Option<u64> {
        Primitive::named(&self.name)?.spec().clock_unit()
    }

    /// A value as the program sees it. Traces and JSON hold a 32-bit time as a signed number.
    pub fn unsigned(&self, value: i64) -> i64 {
        if (i32::MIN.into()..0).contains(&value) && self.clock_unit().is_some() {
            value + TURN
        } else {
            value
        }
    }

    /// The same for sorted inclusive intervals.
    pub fn unsigned_ranges(&self, intervals: &[[i64; 2]]) -> Vec<[i64; 2]> {
        if self.clock_unit().is_none() {
            return intervals.to_vec();
        }
        let early =
            intervals.iter().filter(|[_, high]| *high >= 0).map(|&[low, high]| [low.max(0), high]);
        let late = intervals.iter().filter(|[low, _]| *low < 0);
        joined(early.chain(late.map(|&[low, high]| [low + TURN, high.min(-1) + TURN])).collect())
    }

    /// As in `512`, or for a clock `3600001 (1 h)`.
    pub fn value_text(&self, value: i64) -> String {
        if let Some(values) = self.values() {
            return values.value_text(value);
        }
        let value = self.unsigned(value);
        match self.clock_unit().map(|unit| (value as u64).saturating_mul(unit)) {
            Some(micros @ 1_000_000..) => format!("{value} ({})", duration_text(micros)),
            _ => value.to_string(),
        }
    }

    /// The values that one read can give. A clock's go on past the wrap.
    pub fn domain_text(&self, min: i64, max: i64) -> String {
        if let Some(values) = self.values() {
            return values.range_text(&[[min, max]]);
        }
        let shift = self.unsigned(min) - min;
        format!("{}..{}", min + shift, max.saturating_add(shift))
    }

    pub fn range_text(&self, intervals: &[[i64; 2]]) -> String {
        match self.values() {
            Some(values) => values.range_text(intervals),
            None => text::ranges(&self.unsigned_ranges(intervals)),
        }
    }
}

/// The two largest units of a time, as in `49 d 17 h`.
pub fn duration_text(micros: u64) -> String {
    const UNITS: [(&str, u64); 6] = [
        ("d", 86_400_000_000),
        ("h", 3_600_000_000),
        ("min", 60_000_000),
        ("s", 1_000_000),
        ("ms", 1000),
        ("µs", 1),
    ];
    let first = UNITS.iter().position(|&(_, size)| micros >= size).unwrap_or(UNITS.len() - 1);
    let (name, size) = UNITS[first];
    match UNITS.get(first + 1).map(|&(smaller, part)| (smaller, micros % size / part)) {
        Some((smaller, count @ 1..)) => format!("{} {name} {count} {smaller}", micros / size),
        _ => format!("{} {name}", micros / size),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_times_are_unsigned() {
        let named = |name: &str| InputName {
            name: name.to_owned(),
            selectors: Vec::new(),
            part: None,
            pin: Default::default(),
        };
        assert_eq!(named("millis").value_text(-1), "4294967295 (49 d 17 h)");
        assert_eq!(named("micros").value_text(-694_966_296), "3600001000 (1 h)");
        assert_eq!(named("millis").value_text(999), "999");
        assert_eq!(named("random_int").value_text(-1), "-1");
        let around_the_wrap = [[i32::MIN.into(), 5], [1000, i32::MAX.into()]];
        assert_eq!(named("millis").range_text(&around_the_wrap), "0..5, 1000..4294967295");
    }
}

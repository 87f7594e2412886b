//! What the rules remember of a path. Only the time between moments keeps states apart, so a
//! search can still come back to a state that it knows.

use whatif_explore::directed::Notes;
use whatif_explore::expr::{Builder, Value};
use whatif_explore::fold::FoldNotes;
use whatif_explore::machine::Fingerprint;

use super::micros::Micros;
use super::stretch::Stretch;
use crate::pins::Pins;

#[derive(Clone, Default)]
pub(in crate::kinds) struct History {
    /// One for each rule.
    pub(super) rules: Vec<RuleHistory>,
    pub(super) pins: Pins,
    /// The earliest that it can be.
    pub(super) now: Micros,
    /// Whether some rule names the clock, so that the time itself matters.
    pub(super) is_timed: bool,
    /// The leaps of the clock since its first reading in the present round. A program may go by
    /// that reading alone, so an event is taken to have come that much earlier.
    pub(super) late_leaps: Micros,
    pub(super) has_read_clock: bool,
    /// Whether there was a delay or a reading of the clock in this round of the main loop.
    pub(super) has_used_time: bool,
    /// Whether there was any delay or reading since the last round of any loop.
    pub(super) has_paused: bool,
}

#[derive(Clone, Default)]
pub(super) struct RuleHistory {
    /// The user's last write to something that the rule names.
    pub cause: Option<u32>,
    pub stretch: Option<Stretch>,
    /// The value at the last pause, for a rule that counts events.
    pub value: Option<Value>,
    /// When the events came that may still count, oldest first.
    pub events: Vec<Micros>,
}

/// This serves only rules that are not about time.
impl FoldNotes for History {
    fn change_values(&mut self, change: &mut dyn FnMut(Value) -> Value) {
        if !self.rules.is_empty() {
            (self.now, self.late_leaps) = Default::default();
            self.pins.change_values(change);
        }
    }

    fn join(&self, other: &Self, condition: Value, build: &mut Builder) -> Option<Self> {
        Some(Self { pins: self.pins.join(&other.pins, condition, build)?, ..self.clone() })
    }
}

impl Notes for History {
    fn add_to(&self, fingerprint: &mut Fingerprint) {
        if self.rules.is_empty() {
            return;
        }
        self.pins.add_to(fingerprint);
        if self.is_timed {
            self.now.add_to(fingerprint);
        }
        for rule in &self.rules {
            fingerprint.add((rule.stretch.is_some(), rule.value.is_some(), rule.events.len()));
            if let Some(stretch) = &rule.stretch {
                fingerprint.add((self.has_used_time, self.has_paused));
                stretch.add_to(fingerprint, &self.now);
            }
            if let Some(value) = rule.value {
                fingerprint.add_value(value);
                fingerprint.add(self.has_read_clock);
                self.late_leaps.add_to(fingerprint);
            }
            rule.events.iter().for_each(|event| self.now.minus(event).add_to(fingerprint));
        }
    }
}

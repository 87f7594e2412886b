//! A reset by an AVR's watchdog that the program does not seem to mean.

use whatif_explore::{Bounds, Error, last_words};
use whatif_primitives::Abort;
use whatif_vm::Trap;

use super::arduino::library_function;
use super::detector::{Detector, Observation, Setup};
use crate::finding::{FindingKind, Severity};

#[derive(Clone)]
pub(super) struct Watchdog {
    applies: bool,
}

impl Detector for Watchdog {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "watchdog",
        description: "resets by the watchdog",
        fix: "Call `wdt_reset()` during long waits, or give `wdt_enable` a longer time-out.",
    };
    type Notes = ();

    fn new(setup: &Setup) -> Result<Self, Error> {
        let is_linked = |name| library_function(setup.search.program, name).is_some();
        Ok(Self { applies: is_linked("wdt_enable") || is_linked("whatif_wdr") })
    }

    fn applies(&self, _: &Bounds) -> bool {
        self.applies
    }

    fn on_trap(&mut self, seen: &mut Observation, trap: Trap) {
        let (program, path) = (seen.context.program, seen.path);
        // The core gives a reason only for a reset that comes by surprise.
        let is_surprise = |words: String| words.starts_with(Abort::RESET) && words != Abort::RESET;
        if trap == Trap::Aborted && last_words(program, &path.state).is_some_and(is_surprise) {
            seen.report_trap(Self::KIND, trap);
        }
    }
}

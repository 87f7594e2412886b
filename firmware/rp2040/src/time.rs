//! Short waits, to the microsecond.

use rp2040_hal::pac::TIMER;

#[derive(Clone, Copy)]
pub struct Stopwatch(u32);

#[inline(always)]
#[allow(unsafe_code)]
fn now() -> u32 {
    // SAFETY: reading this register changes nothing.
    unsafe { &*TIMER::PTR }.timerawl().read().bits()
}

impl Stopwatch {
    #[inline(always)]
    pub fn start() -> Self {
        Self(now())
    }

    #[inline(always)]
    pub fn micros(self) -> u32 {
        now().wrapping_sub(self.0)
    }

    #[inline(always)]
    pub fn wait_for(self, micros: u32) {
        while self.micros() < micros {}
    }

    /// False if the time is up first.
    #[inline(always)]
    pub fn wait_until(self, most_micros: u32, mut holds: impl FnMut() -> bool) -> bool {
        while self.micros() <= most_micros {
            if holds() {
                return true;
            }
        }
        false
    }
}

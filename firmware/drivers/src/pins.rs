//! Which of the board's pins each of the program's is, and what has each pin now.

use heapless::Deque;
use whatif_primitives::drivers::{NO_PIN, Trouble, Wiring};
use whatif_primitives::{Pinout, Set};

/// As many as a Mega has.
const MOST_PINS: usize = 70;
const MOST_CHANNELS: usize = 10;

/// The masks have a bit for each of the board's pins.
pub struct Pins {
    places: [u8; MOST_PINS],
    channels: heapless::Vec<[u8; 2], MOST_CHANNELS>,
    /// Those that a program may use, and those of them that have PWM.
    free: u32,
    pwm: u32,
    /// The program has set these up, written them or given them to a device.
    pub programmed: u32,
    /// The drivers have used these since the last reset.
    pub claimed: u32,
    /// Those among them that a bus is connected to.
    pub connected: u32,
    pub troubles: Deque<Trouble, 4>,
}

impl Pins {
    pub fn new(wiring: &Wiring, board: &Pinout) -> Self {
        let mask =
            |set: Set| (0..32).fold(0, |mask, pin| mask | u32::from(set.contains(pin)) << pin);
        let place = |pin: usize| match wiring.pins {
            [] => pin as u8,
            pins => pins.get(pin).copied().unwrap_or(NO_PIN),
        };
        Self {
            places: core::array::from_fn(place),
            channels: wiring.channels.as_chunks().0.iter().take(MOST_CHANNELS).copied().collect(),
            free: mask(board.digital),
            pwm: mask(board.pwm),
            programmed: 0,
            claimed: 0,
            connected: 0,
            troubles: Deque::new(),
        }
    }

    /// The board's pins by the program's numbers.
    pub fn pinout(&self, board: Pinout) -> Pinout {
        let having = |mask| (0..MOST_PINS as u8).filter(move |&pin| self.is_in(pin, mask));
        let (digital, pwm): (Set, Set) = (having(self.free).collect(), having(self.pwm).collect());
        Pinout { digital, pwm, buzzer: board.buzzer.filter(|&pin| pwm.contains(pin)), ..board }
    }

    /// The stub passes only pins of the [`pinout`](Self::pinout), which all have a place.
    #[inline]
    pub fn place(&self, pin: u8) -> u8 {
        self.places.get(usize::from(pin)).copied().unwrap_or(NO_PIN)
    }

    fn is_in(&self, pin: u8, mask: u32) -> bool {
        mask.checked_shr(self.place(pin).into()).is_some_and(|bits| bits & 1 != 0)
    }

    pub fn has_pwm(&self, pin: u8) -> bool {
        self.is_in(pin, self.pwm)
    }

    pub fn channel(&self, pin: u8) -> Option<u8> {
        let listed = self.channels.iter().find(|[other, _]| *other == pin);
        (!self.channels.is_empty()).then(|| listed.map_or(NO_PIN, |&[_, channel]| channel))
    }

    /// The place of a pin that the sketch has given to a library.
    pub fn find(&mut self, pin: u8) -> Option<u8> {
        if !self.is_in(pin, self.free) {
            self.report(Trouble::NoSuchPin(pin));
            return None;
        }
        Some(self.place(pin))
    }

    /// The same for a device with pins of its own, which it takes from any bus.
    pub fn claim(&mut self, pin: u8) -> Option<u8> {
        let place = self.find(pin)?;
        self.claimed |= 1 << place;
        self.programmed |= 1 << place;
        self.connected &= !(1 << place);
        Some(place)
    }

    /// Gives some of the board's pins to a bus. False if it still had them all.
    pub fn connect(&mut self, places: &[u8]) -> bool {
        let mask = places.iter().fold(0, |mask, place| mask | 1 << place);
        let is_new = self.connected & mask != mask;
        if is_new {
            for pin in 0..MOST_PINS as u8 {
                if self.is_in(pin, mask & self.programmed) {
                    self.report(Trouble::SharedPin(pin));
                }
            }
            (self.claimed, self.connected) = (self.claimed | mask, self.connected | mask);
        }
        is_new
    }

    pub fn report(&mut self, trouble: Trouble) {
        if self.troubles.iter().all(|&old| old != trouble) {
            let _ = self.troubles.push_back(trouble);
        }
    }
}

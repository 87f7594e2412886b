//! Keeps the board's pins as the program's world says they are.
//!
//! What a pin does depends on its state alone, not on the order that led there, so that loading a
//! state leaves the board as running to it would.

use alloc::vec::Vec;

use whatif_primitives::drivers::{Trouble, Wiring};
use whatif_primitives::{
    Board, Call, Drive, Edge, Input, PinMode, Pinout, Primitive, Set, Topic, World,
};
use whatif_protocol::Report;

use crate::trace::Trace;

/// Sending this many words takes about a millisecond at 4 MHz.
const SPI_WORDS_AT_ONCE: u32 = 256;
/// The microseconds of delays that a replay keeps after it has sent to a device. A character
/// display needs 4,100 as it starts.
const SETTLING_TIME: u64 = 5000;
/// More troubles than this are not reported.
const MOST_TROUBLES: usize = 16;

pub(crate) struct Pins {
    pub pinout: Pinout,
    /// Pins that can be written with no further check: they exist, and are not set up as inputs.
    writable: Set,
    used: Set,
    watched: Set,
    is_buzzing: bool,
    /// A word, and how many more times it has to go out.
    spi_backlog: (u16, u32),
    /// What the host has been told is missing.
    noticed: [Set; 3],
    troubles: Vec<Trouble>,
    /// What is left of the [`SETTLING_TIME`].
    settling: u64,
}

/// Something that the program used and the board lacks.
#[derive(Clone, Copy)]
pub(crate) enum Lack {
    Pin,
    Channel,
    Pwm,
}

impl Pins {
    pub fn new(pinout: Pinout) -> Self {
        Self {
            pinout,
            writable: Set::default(),
            used: Set::default(),
            watched: Set::default(),
            is_buzzing: false,
            spi_backlog: (0, 0),
            noticed: Default::default(),
            troubles: Vec::new(),
            settling: 0,
        }
    }

    /// Takes on a new program's numbers. No pin may be in use.
    pub fn wire(&mut self, wiring: &Wiring, board: &mut dyn Board) {
        if let Some(drivers) = board.drivers() {
            self.pinout = drivers.wire(wiring);
        }
    }

    /// Sends what a read would have, whose result is given. Says whether there was anything to send.
    pub fn repeat(&mut self, call: &Call, input: &Input, board: &mut dyn Board) -> bool {
        let has_sent = board.drivers().is_some_and(|drivers| drivers.repeat(call, input));
        if has_sent {
            self.settling = SETTLING_TIME;
        }
        has_sent
    }

    /// Waits only as much of a delay as a device may need after a [`repeat`](Self::repeat).
    pub fn skip_delay(&mut self, micros: u64, board: &mut dyn Board) {
        if let kept @ 1.. = micros.min(self.settling) {
            self.settling -= kept;
            let end = board.micros() + kept;
            while board.micros() < end {}
        }
    }

    /// Drives a pin if that is all there is to it. Otherwise [`update`](Self::update) must follow.
    #[inline]
    pub fn try_drive(&mut self, pin: u8, drive: Drive, board: &mut dyn Board) -> bool {
        let is_plain = self.writable.contains(pin)
            && (matches!(drive, Drive::Level(_)) || self.pinout.pwm.contains(pin));
        if is_plain {
            board.drive(pin, drive);
        }
        is_plain
    }

    /// A level reaches a pin unless that is set up as an input. PWM and tones always do.
    pub fn update(&mut self, pin: u8, world: &World, board: &mut dyn Board, trace: &mut Trace) {
        if !self.has(pin, trace) {
            return;
        }
        let (mode, drive) =
            world.outputs.pin(pin).map_or((None, None), |pin| (pin.mode, pin.drive));
        let input = mode.filter(|&mode| mode != PinMode::Output);
        self.used.set(pin, true);
        self.writable.set(pin, input.is_none());
        match (input, drive) {
            (Some(input), None | Some(Drive::Level(_))) => board.listen(pin, input),
            (None, None) if mode.is_none() => board.listen(pin, PinMode::Input),
            (_, None) => board.drive(pin, Drive::Level(false)),
            (_, Some(level @ Drive::Level(_))) => board.drive(pin, level),
            // A loaded world may hold what no call could have put there.
            (_, Some(Drive::Pwm { max: 0, .. } | Drive::Tone(0))) => {}
            (_, Some(Drive::Pwm { duty, max })) if self.pinout.pwm.contains(pin) => {
                board.drive(pin, Drive::Pwm { duty: duty.min(max), max });
            }
            (_, Some(tone)) if self.pinout.pwm.contains(pin) => board.drive(pin, tone),
            (_, Some(wave)) => {
                self.notice(Lack::Pwm, pin, trace);
                let is_high = matches!(wave, Drive::Pwm { duty, max } if duty > max / 2);
                board.drive(pin, Drive::Level(is_high));
            }
        }
    }

    pub fn watch(&mut self, pin: u8, edge: Option<Edge>, board: &mut dyn Board, trace: &mut Trace) {
        if self.has(pin, trace) {
            self.watched.set(pin, edge.is_some());
            board.watch(pin, edge);
        }
    }

    pub fn buzz(&mut self, world: &World, board: &mut dyn Board) {
        let (Some(pin), hertz) = (self.pinout.buzzer, world.outputs.buzzer) else { return };
        if hertz != 0 {
            board.drive(pin, Drive::Tone(hertz));
        } else if self.is_buzzing {
            self.update(pin, world, board, &mut Trace::none());
        }
        self.is_buzzing = hertz != 0;
    }

    pub fn restore(&mut self, world: &World, board: &mut dyn Board) {
        let trace = &mut Trace::none();
        let (used, watched, noticed) = (self.used, self.watched, self.noticed);
        for pin in 0..=u8::MAX {
            let is_used = world.outputs.pin(pin).is_some();
            if is_used || used.contains(pin) {
                self.update(pin, world, board, trace);
                self.used.set(pin, is_used);
                self.writable.set(pin, false);
            }
            let newest = world.subscriptions.iter().rfind(|each| each.topic == Topic::Pin(pin));
            if newest.is_some() || watched.contains(pin) {
                self.watch(pin, newest.map(|subscription| subscription.edge), board, trace);
            }
        }
        self.buzz(world, board);
        (self.spi_backlog, self.noticed) = ((0, 0), noticed);
    }

    /// Carries out a call that changes no pin. False if it may have taken long, or is not finished.
    pub fn perform(&mut self, call: &Call, board: &mut dyn Board) -> bool {
        match call.primitive {
            Primitive::SpiByte => board.spi_write(call.uint(0) as u8),
            Primitive::SpiWords if self.pinout.has_spi => {
                self.spi_backlog = (call.uint(1) as u16, call.int(0).max(0) as u32);
                return !self.send_spi(board);
            }
            other => {
                board.perform(call);
                let is_quick = other.needs_only_pins() && other != Primitive::DriverStep;
                return is_quick || board.drivers().is_none();
            }
        }
        true
    }

    /// Sends some of the words that wait, and says whether more do.
    pub fn send_spi(&mut self, board: &mut dyn Board) -> bool {
        let (word, left) = &mut self.spi_backlog;
        let now = SPI_WORDS_AT_ONCE.min(*left);
        for _ in 0..now {
            word.to_be_bytes().into_iter().for_each(|byte| board.spi_write(byte));
        }
        *left -= now;
        *left > 0
    }

    /// Whether a pin exists. If not, the host is told.
    pub fn has(&mut self, pin: u8, trace: &mut Trace) -> bool {
        let exists = self.pinout.digital.contains(pin);
        if !exists {
            self.notice(Lack::Pin, pin, trace);
        }
        exists
    }

    pub fn notice(&mut self, lack: Lack, number: u8, trace: &mut Trace) {
        if self.noticed[lack as usize].set(number, true) {
            trace.report(&match lack {
                Lack::Pin => Report::NoSuchPin(number),
                Lack::Channel => Report::NoSuchChannel(number),
                Lack::Pwm => Report::NoPwm(number),
            });
        }
    }

    pub fn report_troubles(&mut self, board: &mut dyn Board, trace: &mut Trace) {
        while let Some(trouble) = board.drivers().and_then(|drivers| drivers.take_trouble()) {
            let is_new = self.troubles.len() < MOST_TROUBLES && !self.troubles.contains(&trouble);
            if is_new && self.troubles.try_reserve_exact(1).is_ok() {
                self.troubles.push(trouble);
                trace.report(&Report::Trouble(trouble));
            }
        }
    }

    pub fn forget_notices(&mut self) {
        (self.noticed, self.troubles) = Default::default();
    }
}

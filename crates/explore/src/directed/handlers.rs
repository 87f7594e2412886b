//! Which of a program's handlers a search has entered.

use rustc_hash::FxHashSet;
use whatif_primitives::{Guest, Primitive, Subscription, Topic};
use whatif_program::Program;

use crate::machine::State;
use crate::search::Search;

pub fn may_have_handlers(search: &Search) -> bool {
    can_have_handlers(search.program, search.start)
}

/// Whether a handler is attached already, or the program has the means to attach one.
pub fn can_have_handlers(program: &Program, start: &Guest) -> bool {
    let subscribes =
        |primitive| matches!(primitive, Primitive::SubscribeInterrupt | Primitive::MqttSubscribe);
    !start.world.subscriptions.is_empty()
        || program.imports().any(|(_, import)| subscribes(import.primitive))
}

#[derive(Clone, Default)]
pub struct Handlers {
    /// Those that could have run at some moment, and those that did.
    possible: FxHashSet<Subscription>,
    entered: FxHashSet<Subscription>,
    /// A search keeps no subscriptions to messages, and sends none.
    pub(super) takes_messages: bool,
    /// Whether one has returned with interrupts off, which chips treat differently.
    pub has_left_interrupts_off: bool,
}

impl Handlers {
    /// The state is one in which an interrupt can come.
    pub(super) fn note_possible(&mut self, state: &State) {
        for subscription in &state.world.subscriptions {
            if !self.possible.contains(subscription) {
                self.possible.insert(subscription.clone());
            }
        }
    }

    pub(super) fn note_entered(&mut self, state: &State, pin: u8) {
        let on_pin = state.world.subscriptions.iter().filter(|it| it.topic == Topic::Pin(pin));
        self.entered.extend(on_pin.cloned());
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.possible.extend(other.possible);
        self.entered.extend(other.entered);
        self.takes_messages |= other.takes_messages;
        self.has_left_interrupts_off |= other.has_left_interrupts_off;
    }

    pub fn is_empty(&self) -> bool {
        self.possible.is_empty() && !self.takes_messages
    }

    /// In order, the pins with a handler that could have run and never did.
    pub fn untried_pins(&self) -> Vec<u8> {
        let pin = |it: &Subscription| if let Topic::Pin(pin) = it.topic { Some(pin) } else { None };
        let mut pins: Vec<u8> = self.possible.difference(&self.entered).filter_map(pin).collect();
        pins.sort_unstable();
        pins.dedup();
        pins
    }

    pub fn has_untried_messages(&self) -> bool {
        self.takes_messages || self.possible.iter().any(|it| matches!(it.topic, Topic::Mqtt(_)))
    }
}

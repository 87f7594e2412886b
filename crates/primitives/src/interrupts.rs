//! Subscriptions, and how an event becomes calls of their handlers.

use alloc::string::String;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use whatif_vm::{Frame, Module, Origin, Trap};

use crate::{Call, World};

/// Where WARDuino puts an event's topic and payload.
const MESSAGE_ADDRESS: u32 = 10_000;
/// A handler with fewer parameters than this gets no address, so nothing is written for it.
const PARAMS_WITH_ADDRESS: u16 = 3;
const MOST_SUBSCRIPTIONS: usize = 64;

/// The change of level that raises a pin's interrupt.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Edge {
    Change,
    Falling,
    Rising,
}

impl Edge {
    /// By the numbers of WARDuino's libraries.
    pub(crate) fn from_code(code: u32) -> Self {
        match code {
            2 => Self::Falling,
            3 => Self::Rising,
            _ => Self::Change,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Topic {
    Pin(u8),
    Mqtt(Vec<u8>),
}

/// Something that interrupts the program.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Event {
    pub topic: Topic,
    /// Empty for a pin.
    pub payload: Vec<u8>,
}

impl Event {
    pub fn pin(pin: u8) -> Self {
        Self { topic: Topic::Pin(pin), payload: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Subscription {
    pub topic: Topic,
    pub edge: Edge,
    /// The handler's index in the first table, looked up at delivery.
    pub handler: u32,
}

/// Why an event cannot be delivered now.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
pub enum Refusal {
    #[error("the program has not subscribed to it yet; run past the call that does")]
    NotSubscribed,
    #[error("the program has turned interrupts off; run on until it turns them on")]
    Masked,
    #[error("a handler is still running, and handlers do not nest; run on until it returns")]
    Busy,
    #[error("the program has ended; go back to an earlier point")]
    Ended,
    #[error("its handler is not a function that the program defines")]
    BadHandler,
    #[error("its handler does not fit the stack, or its message the memory")]
    NoRoom,
}

/// What delivering an event does.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    /// An address, and the topic and payload to write there.
    pub message: Option<(u32, Vec<u8>)>,
    /// Functions to enter with their arguments, in this order, so that the last runs first.
    pub handlers: Vec<(u32, Vec<u64>)>,
}

impl World {
    /// Allocates room for all the pins and subscriptions there can be, so that no program can
    /// exhaust a small heap later. False if there is no room, or the pins are out of order.
    pub fn reserve(&mut self) -> bool {
        let spare = MOST_SUBSCRIPTIONS.saturating_sub(self.subscriptions.len());
        // Largest first, which is likeliest to fit where the last world lay.
        self.outputs.reserve_pins()
            && self.subscriptions.try_reserve_exact(spare).is_ok()
            && self.outputs.reserve_channels()
    }

    pub(crate) fn subscribe(&mut self, topic: Topic, edge: Edge, handler: u32) -> Result<(), Trap> {
        self.subscriptions.retain(|old| old.topic != topic || old.handler != handler);
        if self.subscriptions.len() >= MOST_SUBSCRIPTIONS {
            return Err(Trap::TableOutOfBounds);
        }
        self.subscriptions.push(Subscription { topic, edge, handler });
        Ok(())
    }

    /// Works out the delivery of an event to a machine with these frames and this first table.
    pub fn entry(
        &self,
        module: &Module,
        frames: &[Frame],
        table: &[u32],
        event: &Event,
    ) -> Result<Entry, Refusal> {
        let subscribed =
            || self.subscriptions.iter().filter(|subscription| subscription.topic == event.topic);
        subscribed().next().ok_or(Refusal::NotSubscribed)?;
        if self.interrupts_masked {
            return Err(Refusal::Masked);
        }
        if frames.iter().any(|frame| frame.origin == Origin::Interrupt) {
            return Err(Refusal::Busy);
        }
        let topic = match &event.topic {
            Topic::Pin(pin) => pin_topic(*pin),
            Topic::Mqtt(topic) => topic.clone(),
        };
        let (address, length) = (u64::from(MESSAGE_ADDRESS), event.payload.len() as u64);
        let arguments = [address, topic.len() as u64, address + topic.len() as u64, length, length];
        let mut entry = Entry::default();
        for subscription in subscribed() {
            let function = table
                .get(subscription.handler as usize)
                .and_then(|reference| reference.checked_sub(1));
            let function = function.ok_or(Refusal::BadHandler)?;
            let callee = module
                .functions()
                .get(function as usize)
                .filter(|callee| callee.binding().is_none());
            let params = callee.ok_or(Refusal::BadHandler)?.params;
            if params >= PARAMS_WITH_ADDRESS {
                entry.message = Some((MESSAGE_ADDRESS, [&topic[..], &event.payload].concat()));
            }
            // A handler with fewer than five parameters gets the last of the arguments.
            entry.handlers.push((
                function,
                arguments[arguments.len().saturating_sub(params.into())..].to_vec(),
            ));
        }
        Ok(entry)
    }
}

/// "interrupt_" and the number, without the formatting code that firmware has no room for.
fn pin_topic(pin: u8) -> Vec<u8> {
    let digits = [pin / 100, pin / 10 % 10, pin % 10].map(|digit| b'0' + digit);
    [b"interrupt_", &digits[usize::from(pin < 100) + usize::from(pin < 10)..]].concat()
}

impl Call<'_> {
    /// The table index in an argument. AssemblyScript passes the address of a function object
    /// instead, which holds the index, and which lies far above any table's length.
    pub(crate) fn handler(&self, index: usize, table_length: usize) -> Result<u32, Trap> {
        let in_table = |handler: &u32| (*handler as usize) < table_length;
        let direct = Some(self.uint(index)).filter(in_table);
        direct
            .or_else(|| self.word_at(self.uint(index)).filter(in_table))
            .ok_or(Trap::UndefinedElement)
    }

    /// An MQTT topic in the first arguments: bytes, or in the short form an AssemblyScript string.
    pub(crate) fn topic(&self) -> Result<Topic, Trap> {
        let text = if self.arguments.len() > 2 {
            self.string(0)
        } else {
            self.managed_string(0).map(String::into_bytes)
        };
        text.map(Topic::Mqtt).ok_or(Trap::MemoryOutOfBounds)
    }
}

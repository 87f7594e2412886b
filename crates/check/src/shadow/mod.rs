//! A shadow of the machine, which knows what C and C++ know: the object that each pointer was made
//! from, which objects are alive, and which memory was never set.
//!
//! A value without a tag is never blamed, so losing a tag can only hide a fault.

mod calls;
mod folding;
mod heap;
mod layout;
mod memory;
mod names;
mod step;
mod tag;
mod values;

use std::hash::Hasher;

use rustc_hash::FxHasher;
use whatif_explore::directed::Notes;
use whatif_explore::expr::Value;
use whatif_explore::machine::Fingerprint;

pub(crate) use self::heap::{Heap, Owner};
pub(crate) use self::layout::{Layout, Role};
use self::memory::ShadowMemory;
pub(crate) use self::names::Namer;
pub(crate) use self::step::{Operands, Shadower};
use self::tag::Serial;
pub(crate) use self::tag::{Home, Local, Meaning, Object, Tag, Unset};
pub(crate) use self::values::only_moves_bits;

#[derive(Clone, Copy)]
struct CallNote {
    serial: Serial,
    /// Where its locals start in memory, or 0 if it has none there.
    base: u32,
    /// The bytes that it and its callers have taken for locals which a board would keep in RAM too.
    stack_bytes: u32,
    role: Role,
    /// Whether it, or a call that led to it, is judged by its arguments alone.
    is_exempt: bool,
    /// The size that an allocator was asked for, and the block that it is to resize.
    request: (Value, Option<Serial>),
}

impl CallNote {
    fn plain(serial: Serial) -> Self {
        Self {
            serial,
            base: 0,
            stack_bytes: 0,
            role: Role::None,
            is_exempt: false,
            request: (Value::ZERO, None),
        }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Shadow {
    /// By slot of the machine's stack. Those that are missing are plain.
    tags: Vec<Tag>,
    /// By frame. A handler gets its own at its first step.
    calls: Vec<CallNote>,
    pub memory: ShadowMemory,
    pub heap: Heap,
}

impl Shadow {
    pub fn at_start(layout: &Layout) -> Self {
        let mut shadow = Self::default();
        layout.first_pointers.iter().for_each(|it| shadow.memory.add_pointer(it.clone()));
        shadow
    }

    /// A handler is entered by no step, and a search may start in the middle of a run.
    #[inline]
    fn catch_up(&mut self, height: usize, depth: usize, now: Serial) {
        if self.tags.len() != height || self.calls.len() != depth {
            self.tags.resize(height, None);
            self.calls.resize(depth, CallNote::plain(now));
        }
    }

    #[inline]
    pub fn tag(&self, slot: usize) -> Option<&Meaning> {
        self.tags.get(slot)?.as_deref()
    }

    /// Whether the innermost of so many frames may stray outside its objects.
    #[inline]
    pub fn is_exempt(&self, depth: usize) -> bool {
        self.calls.get(depth.wrapping_sub(1)).is_some_and(|call| call.is_exempt)
    }

    /// About how much of a board's stack is in use.
    #[inline]
    pub fn stack_bytes(&self) -> u32 {
        self.calls.last().map_or(0, |call| call.stack_bytes)
    }

    pub fn has_returned(&self, local: &Local) -> bool {
        self.calls.get(local.depth).is_none_or(|call| call.serial != local.frame)
    }

    /// `None` for an object that has been freed.
    pub fn size_of(&self, object: &Object) -> Option<Value> {
        match &object.home {
            &Home::Static { size } | &Home::Inner { size, .. } => Some(size.into()),
            Home::Stack(local) => Some(local.size),
            &Home::Heap { block } => Some(self.heap.get(block)?.size),
        }
    }
}

/// Sums up a shadow. Serials differ between equal states, so only what they tell is added.
struct Summary<'s, 'f, 'a> {
    shadow: &'s Shadow,
    fingerprint: &'f mut Fingerprint<'a>,
    /// Takes the many plain numbers faster than the fingerprint does.
    numbers: FxHasher,
}

impl Summary<'_, '_, '_> {
    fn value(&mut self, value: Value) {
        match value.bits().or_else(|| self.fingerprint.add_value(value)) {
            Some(bits) => self.numbers.write_u64(bits),
            None => self.numbers.write_u64(u64::MAX),
        }
    }

    fn meaning(&mut self, place: u64, meaning: &Meaning) {
        self.numbers.write_u64(place);
        match meaning {
            Meaning::Pointer(object) => {
                self.value(object.start);
                let is_gone =
                    matches!(&object.home, Home::Stack(it) if self.shadow.has_returned(it));
                self.value(
                    self.shadow
                        .size_of(object)
                        .filter(|_| !is_gone)
                        .unwrap_or(Value::Bits(1 << 32)),
                );
                if let Home::Inner { outer: Some(outer), .. } = &object.home {
                    self.meaning(place, outer);
                }
            }
            Meaning::OneOf(choices) => {
                for (condition, choice) in choices {
                    self.value(*condition);
                    self.meaning(place, choice);
                }
            }
            Meaning::Distance => {}
            Meaning::Bytes { pointers, unset } => {
                pointers.iter().for_each(|it| self.meaning(it.at.into(), &it.meaning));
                if let Some(unset) = unset {
                    self.numbers.write_u64(unset.bits);
                    self.value(unset.condition);
                }
            }
        }
    }
}

impl Notes for Shadow {
    fn add_to(&self, fingerprint: &mut Fingerprint) {
        let mut summary = Summary { shadow: self, fingerprint, numbers: FxHasher::default() };
        for (slot, tag) in self.tags.iter().enumerate() {
            tag.iter().for_each(|meaning| summary.meaning(slot as u64, meaning));
        }
        for (address, unset, pointers) in self.memory.chunks() {
            if unset.iter().any(|&bits| bits != 0) {
                summary.fingerprint.add((address, unset));
            }
            pointers.iter().for_each(|it| summary.meaning(it.at.into(), &it.meaning));
        }
        for (&address, &condition) in &self.memory.conditions {
            summary.numbers.write_u32(address);
            summary.value(condition);
        }
        // The order in which blocks were made does not matter.
        let mut blocks: Vec<_> = self.heap.blocks().map(|(_, block)| block).collect();
        blocks.sort_by_key(|block| block.start.bits());
        blocks.iter().flat_map(|block| [block.start, block.size]).for_each(|it| summary.value(it));
        let numbers = summary.numbers.finish();
        fingerprint.add(numbers);
    }
}

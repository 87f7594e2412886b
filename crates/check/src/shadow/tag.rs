//! What is known of a value beyond its bits.

use std::sync::Arc;

use whatif_explore::expr::Value;

/// `None` for a plain number.
pub(crate) type Tag = Option<Arc<Meaning>>;

pub(crate) enum Meaning {
    /// A pointer that was made from the address of this object.
    Pointer(Object),
    /// A pointer that input chooses, with the condition for each choice. Otherwise it is plain.
    OneOf(Vec<(Value, Arc<Meaning>)>),
    /// The distance between two objects, which an optimiser adds to one to get to the other.
    Distance,
    /// Loaded bytes that are more than one number or one pointer.
    Bytes { pointers: Vec<HeldPointer>, unset: Option<Unset> },
}

pub(crate) struct Object {
    pub start: Value,
    pub home: Home,
}

pub(crate) enum Home {
    Static {
        size: u32,
    },
    Stack(Local),
    /// The heap knows its size, which may change.
    Heap {
        block: Serial,
    },
    /// An array inside what another pointer points to.
    Inner {
        size: u32,
        outer: Tag,
    },
}

/// The instruction count at which a frame or a block was made, which tells it from any other.
pub(crate) type Serial = u64;

#[derive(Clone, Copy)]
pub(crate) struct Local {
    pub size: Value,
    /// The depth and the serial of its frame, and where that starts in memory.
    pub depth: usize,
    pub frame: Serial,
    pub frame_base: u32,
    /// An instruction of its function.
    pub pc: u32,
    /// The block of that function outside of which it does not exist.
    pub scope: Option<u32>,
}

/// A pointer among some bytes.
#[derive(Clone)]
pub(crate) struct HeldPointer {
    pub at: u32,
    pub length: u32,
    pub meaning: Arc<Meaning>,
}

/// The part of a value that was loaded from memory which nothing had set.
#[derive(Clone, Copy)]
pub(crate) struct Unset {
    pub bits: u64,
    /// Nonzero for the inputs with which it was.
    pub condition: Value,
    pub address: Value,
    pub load_pc: u32,
    /// Whether all of it was unset, and it is still as it was loaded.
    pub is_whole: bool,
    /// Whether it stands in for the result of a function that has returned none.
    pub is_result: bool,
}

impl Meaning {
    pub fn pointer(start: Value, home: Home) -> Arc<Self> {
        Arc::new(Self::Pointer(Object { start, home }))
    }

    pub fn is_pointer(&self) -> bool {
        matches!(self, Self::Pointer(_) | Self::OneOf(_) | Self::Distance)
    }

    pub fn unset(&self) -> Option<&Unset> {
        if let Self::Bytes { unset, .. } = self { unset.as_ref() } else { None }
    }

    /// The block of the heap that a pointer leads into.
    pub fn block(&self) -> Option<Serial> {
        match self {
            Self::Pointer(Object { home: Home::Heap { block }, .. }) => Some(*block),
            Self::Pointer(Object { home: Home::Inner { outer, .. }, .. }) => {
                outer.as_ref()?.block()
            }
            _ => None,
        }
    }

    /// Whether two pointers are known to have been made from one object.
    pub fn has_same_object(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || matches!((self.outermost(), other.outermost()), (Some(one), Some(other)) if one.start == other.start)
    }

    pub fn outermost(&self) -> Option<&Object> {
        match self {
            Self::Pointer(Object { home: Home::Inner { outer: Some(outer), .. }, .. }) => {
                outer.outermost()
            }
            Self::Pointer(object) => Some(object),
            _ => None,
        }
    }
}

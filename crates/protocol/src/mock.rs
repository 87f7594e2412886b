use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use whatif_primitives::{Call, Input, Primitive};

/// The function that a read calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Source {
    Primitive(Primitive),
    /// An import that the user declared, by its function index.
    Declared(u32),
}

impl Source {
    pub fn of(call: &Call) -> Self {
        match call.primitive {
            Primitive::DeclaredInput | Primitive::PartInput => Self::Declared(call.function),
            primitive => Self::Primitive(primitive),
        }
    }
}

/// What some reads give in place of the board's own answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mock {
    pub source: Source,
    /// The leading arguments of the reads that it covers.
    pub selectors: Vec<i32>,
    pub input: Input,
}

impl Mock {
    /// The mock with the most selectors among those that cover a call.
    pub fn find<'a>(mocks: &'a [Self], call: &Call) -> Option<&'a Self> {
        let covers = |mock: &&Self| {
            mock.source == Source::of(call)
                && mock.selectors.iter().copied().eq(call.selectors().take(mock.selectors.len()))
        };
        mocks.iter().filter(covers).max_by_key(|mock| mock.selectors.len())
    }

    /// The bytes that it takes of [`Info::mock_room`](crate::Info::mock_room).
    pub fn size(&self) -> usize {
        40 + 8 * self.selectors.len() + self.input.bytes.len()
    }

    pub fn is_for(&self, source: Source, selectors: &[i32]) -> bool {
        self.source == source && self.selectors == selectors
    }
}

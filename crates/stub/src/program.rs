//! The uploaded image. It can run only once all of it, and all of a loaded state, has come.

use alloc::vec::Vec;

use whatif_protocol::Refusal;
use whatif_vm::{ImageError, Module, Outline};

use crate::Config;

pub(crate) enum Program {
    /// On a small heap this holds the image's place, which other allocations would break up.
    Absent {
        _room: Vec<u32>,
    },
    Arriving {
        words: Vec<u32>,
        length: usize,
        id: u64,
    },
    Present {
        module: Module,
        id: u64,
        machine: Readiness,
    },
}

/// Whether the machine is in a state that the program can have.
#[derive(Clone, Copy)]
pub(crate) enum Readiness {
    Ready,
    /// It waits for a reset or a load.
    Unusable,
    Loading {
        outline: Outline,
        next_cell: usize,
    },
}

impl Program {
    pub fn new(config: &Config) -> Self {
        Self::Absent { _room: room(config) }
    }

    /// The module, if it can run.
    pub fn module(&self) -> Result<&Module, Refusal> {
        match self {
            Self::Present { module, machine: Readiness::Ready, .. } => Ok(module),
            Self::Present { .. } => Err(Refusal::BadState),
            _ => Err(Refusal::NoProgram),
        }
    }

    pub fn parts(&mut self) -> Result<(&mut Module, &mut Readiness), Refusal> {
        match self {
            Self::Present { module, machine, .. } => Ok((module, machine)),
            _ => Err(Refusal::NoProgram),
        }
    }

    pub fn id(&self) -> Option<u64> {
        match self {
            Self::Present { id, machine: Readiness::Ready, .. } => Some(*id),
            _ => None,
        }
    }

    pub fn expect(&mut self, length: u32, id: u64, config: &Config) -> Result<(), Refusal> {
        let mut words = self.discard(config);
        if words.try_reserve_exact(length as usize).is_err() {
            *self = Self::Absent { _room: words };
            return Err(Refusal::NoRoom);
        }
        *self = Self::Arriving { words, length: length as usize, id };
        Ok(())
    }

    pub fn extend(&mut self, bytes: &[u8]) -> Result<(), Refusal> {
        let (fresh, rest) = bytes.as_chunks();
        match self {
            Self::Arriving { words, length, .. }
                if rest.is_empty() && words.len() + fresh.len() <= *length =>
            {
                words.extend(fresh.iter().map(|&word| u32::from_le_bytes(word)));
                Ok(())
            }
            _ => Err(Refusal::ImageDamaged),
        }
    }

    /// Ends an upload, if there is one.
    pub fn complete(&mut self, config: &Config) -> Result<(), Refusal> {
        let Self::Arriving { words, length, id } = self else { return Ok(()) };
        let module = if words.len() == *length {
            Module::from_words(core::mem::take(words))
        } else {
            Err(ImageError::Damaged)
        };
        match module {
            Ok(module) => {
                *self = Self::Present { module, id: *id, machine: Readiness::Unusable };
                Ok(())
            }
            Err(error) => {
                *self = Self::Absent { _room: self.discard(config) };
                Err(match error {
                    ImageError::Format => Refusal::ImageFormat,
                    ImageError::Damaged => Refusal::ImageDamaged,
                })
            }
        }
    }

    pub fn forget_host(&mut self, config: &Config) {
        match self {
            Self::Absent { .. } => {}
            Self::Arriving { .. } => *self = Self::Absent { _room: self.discard(config) },
            Self::Present { module, .. } => module.clear_breakpoints(),
        }
    }

    /// Frees the image, and gives empty room in its place.
    fn discard(&mut self, config: &Config) -> Vec<u32> {
        *self = Self::Absent { _room: Vec::new() };
        room(config)
    }
}

fn room(config: &Config) -> Vec<u32> {
    let mut words = Vec::new();
    if config.preallocates {
        // A failure shows as a refusal at the next upload.
        let _ = words.try_reserve_exact(config.image_room as usize / 4);
    }
    words
}

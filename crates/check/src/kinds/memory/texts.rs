//! The texts that are given to the core, which must be set and end within their arrays.

use whatif_explore::expr::Value;
use whatif_vm::numeric::Binary;

use super::access::{Inspection, MemoryAccess, TRUE, action};
use super::out_of_bounds::{self, Described};
use super::uninitialized::{self, unset_subject};
use crate::shadow::Meaning;
use crate::suspicion::Suspicion;

impl<'t, 'a: 't, 'search: 't> Inspection<'t, 'a, 'search> {
    /// One text is read up to a NUL, and two up to a difference, for no more than `most` bytes.
    pub(super) fn inspect_texts(&mut self, texts: &[(Value, Option<&'t Meaning>)], most: Value) {
        let has_bytes = self.apply(Binary::I32Ne, most, Value::ZERO);
        for (index, &(address, pointer)) in texts.iter().enumerate() {
            self.access(MemoryAccess::read(address, has_bytes), pointer);
            let other =
                texts.get(1 - index).map_or(Some(None), |(other, _)| other.bits().map(Some));
            let (Some(start), Some(other)) = (address.bits(), other) else { continue };
            self.for_each_object(pointer, TRUE, &mut |this, object, applies| {
                let end = this.shadow.size_of(object).and_then(|size| Some(object.start.bits()? + size.bits()?));
                let Some(end) = end.filter(|&end| start < end) else { return };
                let (stop, gets_there) = this.scan(start as u32, end as u32, other, most);
                let (condition, namer) = (this.both(applies, gets_there), this.namer());
                if condition == Value::ZERO {
                    return;
                }
                let (is_unset, pc) = (u64::from(stop) < end, this.trial.user_pc());
                let kind = if is_unset { uninitialized::KIND } else { out_of_bounds::KIND };
                this.trial.test(Suspicion { kind, pc, condition, is_fatal: !is_unset }, |example| {
                    let action = action(&namer, false);
                    match is_unset {
                        true => format!("{action} {}, which was never set: the text has no NUL before it", unset_subject(&namer, example, stop.into(), None)),
                        false => format!("{action} past the end of an array: {}, and none is the NUL that ends a text", Described::new(&namer, example, object).extent(1, "byte")),
                    }
                });
            });
        }
    }

    /// The first byte that is unset or at `end`, and the condition under which reading gets to it.
    fn scan(&mut self, start: u32, end: u32, other: Option<u64>, most: Value) -> (u32, Value) {
        let (memory, mut goes_on, mut at) = (&self.namer().state.memory, TRUE, start);
        while at < end && self.shadow.memory.unset_bits(at, 1) == 0 && goes_on != Value::ZERO {
            let byte = memory.load(self.trial.build(), at as usize, 1);
            let mut is_character = self.apply(Binary::I32Ne, byte, Value::ZERO);
            if let Some(other) = other {
                let theirs =
                    memory.load(self.trial.build(), other as usize + (at - start) as usize, 1);
                let is_same = self.apply(Binary::I32Eq, byte, theirs);
                is_character = self.both(is_character, is_same);
            }
            (goes_on, at) = (self.both(goes_on, is_character), at + 1);
        }
        let is_within_limit = self.apply(Binary::I32LtU, (at - start).into(), most);
        (at, self.both(goes_on, is_within_limit))
    }
}

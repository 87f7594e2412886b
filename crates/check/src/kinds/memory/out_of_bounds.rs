//! An access outside the object that its pointer was made from.

use whatif_explore::expr::Value;
use whatif_program::text::bracketed;
use whatif_program::text::counted;
use whatif_program::{Mark, VariablePart};
use whatif_vm::numeric::Binary;

use super::access::{Inspection, MemoryAccess, action, callee};
use crate::finding::{FindingKind, Severity};
use crate::shadow::{Home, Namer, Object, Owner};
use crate::suspicion::{Example, Suspicion};

pub(super) const KIND: FindingKind = FindingKind {
    severity: Severity::Fault,
    name: "out_of_bounds",
    description: "accesses outside an array",
    fix: "Test the index or the length first, or make the array larger. An array of N elements ends at N - 1, and a text needs one more for its NUL.",
};

impl<'t, 'a: 't, 'search: 't> Inspection<'t, 'a, 'search> {
    pub(super) fn inspect_bounds(&mut self, access: MemoryAccess, object: &Object, applies: Value) {
        let Some(size) = self.shadow.size_of(object) else { return };
        let is_outside = match [access.address, access.length, object.start, size].map(Value::bits)
        {
            [Some(address), Some(length), Some(start), Some(size)] => {
                if u64::from(address.wrapping_sub(start) as u32) + length <= size {
                    return;
                }
                Value::Bits(1)
            }
            // The core keeps within its own strings, which is costly to prove where input shapes them.
            _ if self.owner() == Owner::Core && self.is_cores_own(object) => {
                return self.confine(access, [object.start, size], applies);
            }
            _ => {
                if self.trial.seen.is_wanted(KIND, self.trial.user_pc()) {
                    self.confine(access, [object.start, size], applies);
                }
                let offset = self.apply(Binary::I32Sub, access.address, object.start);
                let end = self.apply(Binary::I64Add, offset, access.length);
                self.apply(Binary::I64GtU, end, size)
            }
        };
        let (condition, namer, pc) =
            (self.both(applies, is_outside), self.namer(), self.trial.user_pc());
        self.trial.test(Suspicion { kind: KIND, pc, condition, is_fatal: true }, |example| {
            let described = Described::new(&namer, example, object);
            let offset = (example.bits(access.address) as u32).wrapping_sub(described.start) as i32;
            described.stray_access(
                &namer,
                pc,
                offset.into(),
                example.bits(access.length) as i64,
                access.is_write,
            )
        });
    }

    /// Tells a proof that the access stays within an object, if it surely leads into that one.
    fn confine(&mut self, access: MemoryAccess, [start, size]: [Value; 2], applies: Value) {
        let happens = self.apply(Binary::I32Ne, access.length, Value::ZERO);
        if let (Some(start), Some(size)) = (start.bits(), size.bits())
            && applies == happens
        {
            self.trial.seen.context.stepper.confine(access.address, start..start + size);
        }
    }

    fn is_cores_own(&self, object: &Object) -> bool {
        matches!(object.home, Home::Heap { block } if self.shadow.heap.get(block).is_some_and(|it| matches!(it.owner, Owner::Core | Owner::OnlyHere)))
    }
}

/// An object as the user knows it.
pub(super) struct Described {
    /// With its name in backquotes, if it has one.
    pub subject: String,
    part: Option<VariablePart>,
    start: u32,
    size: i64,
}

impl Described {
    pub fn new(namer: &Namer, example: &Example, object: &Object) -> Self {
        let start = example.bits(object.start) as u32;
        let size = namer.shadow.size_of(object).map_or(0, |size| example.bits(size));
        let parts = namer.variable_of(object, start).map(|it| it.parts).unwrap_or_default();
        let is_inner = matches!(object.home, Home::Inner { .. });
        let is_it = |part: &VariablePart| {
            part.address == start
                && (!is_inner || part.element_size.is_some() && u64::from(part.size) == size)
        };
        let part = parts.into_iter().find(is_it);
        let unnamed = || match object.home {
            Home::Heap { .. } => namer
                .block_at(start, |value| example.bits(value))
                .unwrap_or_else(|| "the memory".into()),
            Home::Static { .. } => "the text or table".to_owned(),
            Home::Stack(_) | Home::Inner { .. } => "the array".to_owned(),
        };
        Self {
            subject: part.as_ref().map_or_else(unnamed, |part| format!("`{}`", part.name)),
            part,
            start,
            size: size as i64,
        }
    }

    /// Its size in elements of so many bytes, which are counted as bytes if they have one.
    pub fn extent(&self, element_size: i64, noun: &str) -> String {
        format!("{} has {}", self.subject, counted(self.size / element_size, noun))
    }

    fn stray_access(
        &self,
        namer: &Namer,
        pc: u32,
        offset: i64,
        length: i64,
        is_write: bool,
    ) -> String {
        let side = if offset < 0 { "before the start" } else { "past the end" };
        let is_direct =
            callee(namer).is_none() && namer.program.mark(namer.state.pc) != Some(Mark::Copy);
        let element_size = match &self.part {
            Some(part) => part.element_size.map(i64::from),
            None => Some(length)
                .filter(|&length| is_direct && self.size % length == 0 && offset % length == 0),
        };
        let noun =
            if self.part.is_some() && element_size.is_none() { "a variable" } else { "an array" };
        // An object is passed by its address, so it is the callee that first touches it.
        let holds_objects =
            self.part.as_ref().is_some_and(|part| part.has_members) && callee(namer).is_some();
        // An access that starts inside is too long, and has no index to blame.
        let details = match element_size
            .filter(|_| (is_direct || holds_objects) && !(0..self.size).contains(&offset))
        {
            Some(element_size) => {
                let (index, extent) =
                    (offset.div_euclid(element_size), self.extent(element_size, "element"));
                match self.part.as_ref().and_then(|part| subscript(namer, pc, &part.name)) {
                    Some(text) if text.parse() != Ok(index) => {
                        format!("{extent}, and `{text}` is {index}")
                    }
                    _ => format!("{extent}, and the index is {index}"),
                }
            }
            None if offset < 0 => format!(
                "{}, and this is {} before it",
                self.extent(1, "byte"),
                counted(-offset, "byte")
            ),
            None => {
                format!("{}, and this needs at least {}", self.extent(1, "byte"), offset + length)
            }
        };
        format!("{} {side} of {noun}: {details}", action(namer, is_write))
    }
}

/// The text between the brackets that index an array on the line of `pc`, if there is no doubt.
fn subscript<'a>(namer: &Namer<'a>, pc: u32, array: &str) -> Option<&'a str> {
    let line = namer.program.source_line(namer.program.user_position(pc)?)?;
    let member = array.rsplit(['.', ':']).next()?;
    let (name, level) = (member.split('[').next()?, member.matches('[').count());
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let starts = line.match_indices(name).filter(|&(at, _)| !line[..at].ends_with(is_word));
    let mut texts = starts.filter_map(|(at, _)| {
        let index = |text| bracketed(text, ['[', ']']);
        let mut groups =
            std::iter::successors(index(&line[at + name.len()..]), |&(_, rest)| index(rest));
        groups.nth(level).map(|(text, _)| text.trim().trim_end_matches("++").trim_end_matches("--"))
    });
    let first = texts.next()?;
    texts.all(|other| other == first).then_some(first)
}

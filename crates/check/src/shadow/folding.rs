//! The shadow of a path that stands for several.

use std::sync::Arc;

use whatif_explore::expr::{Builder, Value};
use whatif_explore::fold::{Dead, FoldNotes};

use super::tag::{HeldPointer, Home, Local, Meaning, Object, Serial, Tag, Unset};
use super::{Shadow, values};

/// The serial of a frame or a block that is gone.
const GONE: Serial = Serial::MAX;

type Choice = (Value, Arc<Meaning>);

/// What a pointer leads into, apart from the serials, which differ from path to path.
#[derive(PartialEq)]
enum Target {
    Static(u32),
    Stack { size: Value, depth: usize, scope: Option<u32>, is_gone: bool },
    Heap { block_start: Option<Value> },
    Inner(u32),
}

impl Shadow {
    fn target(&self, object: &Object) -> Target {
        match &object.home {
            &Home::Static { size } => Target::Static(size),
            Home::Stack(local @ Local { size, depth, scope, .. }) => Target::Stack {
                size: *size,
                depth: *depth,
                scope: *scope,
                is_gone: self.has_returned(local),
            },
            &Home::Heap { block } => {
                Target::Heap { block_start: self.heap.get(block).map(|it| it.start) }
            }
            &Home::Inner { size, .. } => Target::Inner(size),
        }
    }

    /// Whether a tag of this shadow means the same as one of the other.
    fn is_same(&self, other: &Self, tags: [Option<&Meaning>; 2]) -> bool {
        match tags {
            [None, None] | [Some(Meaning::Distance), Some(Meaning::Distance)] => true,
            [Some(Meaning::Pointer(own)), Some(Meaning::Pointer(others))] => {
                own.start == others.start
                    && self.target(own) == other.target(others)
                    && self.is_same(other, [outer(own), outer(others)])
            }
            [Some(Meaning::OneOf(own)), Some(Meaning::OneOf(others))] => {
                let is_same = |((a, one), (b, another)): (&Choice, &Choice)| {
                    a == b && self.is_same(other, [Some(one), Some(another)])
                };
                own.len() == others.len() && own.iter().zip(others).all(is_same)
            }
            [Some(own), Some(others)] => std::ptr::eq(own, others),
            _ => false,
        }
    }

    /// A pointer of the other shadow, with the serials of this one. `None` if it is no pointer.
    fn adopt(&self, other: &Self, meaning: &Meaning) -> Tag {
        let object = match meaning {
            Meaning::Pointer(object) => object,
            Meaning::OneOf(choices) => {
                let choices =
                    choices.iter().map(|(it, choice)| Some((*it, self.adopt(other, choice)?)));
                return Some(Arc::new(Meaning::OneOf(choices.collect::<Option<_>>()?)));
            }
            _ => return None,
        };
        let home = match &object.home {
            &Home::Static { size } => Home::Static { size },
            Home::Stack(local) => {
                let call = self.calls.get(local.depth).filter(|_| !other.has_returned(local));
                Home::Stack(Local { frame: call.map_or(GONE, |it| it.serial), ..*local })
            }
            &Home::Heap { block } => {
                let start = other.heap.get(block).map(|it| it.start);
                let own = self.heap.blocks().find(|(_, it)| Some(it.start) == start);
                Home::Heap { block: own.map_or(GONE, |it| it.0) }
            }
            Home::Inner { size, outer: None } => Home::Inner { size: *size, outer: None },
            Home::Inner { size, outer: Some(outer) } => {
                Home::Inner { size: *size, outer: Some(self.adopt(other, outer)?) }
            }
        };
        Some(Meaning::pointer(object.start, home))
    }

    /// The tag that is the first where `condition` is 1, and otherwise the second. It is an error
    /// if no tag says that.
    fn either(
        &self,
        other: &Self,
        [own, others]: [Option<&Arc<Meaning>>; 2],
        (condition, build): (Value, &mut Builder),
    ) -> Result<Tag, ()> {
        if self.is_same(other, [own, others].map(|tag| tag.map(|it| &**it))) {
            return Ok(own.cloned());
        }
        let others = others.map(|it| self.adopt(other, it).ok_or(())).transpose()?;
        if own.is_some_and(|it| !matches!(**it, Meaning::Pointer(_) | Meaning::OneOf(_))) {
            return Err(());
        }
        values::select(build, condition, own.cloned(), others).ok_or(()).map(Some)
    }

    fn has_same_heap(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|shadow| {
            let mut blocks: Vec<_> =
                shadow.heap.blocks().map(|(_, it)| (it.start, it.size)).collect();
            blocks.sort_by_key(|it| it.0.bits());
            blocks
        });
        own == others
    }

    fn join_memory(
        &self,
        other: &Self,
        joined: &mut Self,
        (condition, build): (Value, &mut Builder),
    ) -> Option<()> {
        for bytes in self.memory.chunks_unlike(&other.memory) {
            let [(own_bits, own), (other_bits, others)] =
                [self, other].map(|it| it.memory.chunk_at(bytes.start));
            for (at, (own, others)) in
                bytes.zip(own_bits.iter().zip(other_bits)).filter(|(_, (a, b))| *a | *b != 0)
            {
                let [yes, no] = [(self, own), (other, others)].map(|(shadow, &bits)| {
                    let certain = u32::from(bits != 0).into();
                    shadow.memory.conditions.get(&at).copied().unwrap_or(certain)
                });
                if (yes, own) != (no, others) {
                    joined.memory.set_unset_bits(at, &[own | others]);
                    joined.memory.set_condition(at..at + 1, build.select(condition, yes, no));
                }
            }
            let only_theirs =
                others.iter().filter(|theirs| own.iter().all(|it| it.at != theirs.at));
            for &HeldPointer { at, length, .. } in own.iter().chain(only_theirs) {
                let overlaps = |it: &&HeldPointer| it.at < at + length && at < it.at + it.length;
                let pointers = [own, others].map(|pointers| pointers.iter().find(overlaps));
                if pointers.iter().flatten().any(|it| (it.at, it.length) != (at, length)) {
                    return None;
                }
                let tags = pointers.map(|pointer| pointer.map(|it| &it.meaning));
                let meaning = self.either(other, tags, (condition, build)).ok()?;
                if meaning.as_ref().map(Arc::as_ptr) != tags[0].map(Arc::as_ptr) {
                    joined.memory.replace_pointer(
                        at,
                        meaning.map(|meaning| HeldPointer { at, length, meaning }),
                    );
                }
            }
        }
        Some(())
    }

    fn meanings(&self) -> impl Iterator<Item = &Arc<Meaning>> {
        let held = self.memory.chunks().flat_map(|(_, _, pointers)| pointers);
        self.tags.iter().flatten().chain(held.map(|it| &it.meaning))
    }
}

fn outer(object: &Object) -> Option<&Meaning> {
    if let Home::Inner { outer, .. } = &object.home { outer.as_deref() } else { None }
}

fn depends_on_input(meaning: &Meaning) -> bool {
    match meaning {
        Meaning::Pointer(object) => {
            object.start.bits().is_none()
                || matches!(object.home, Home::Stack(Local { size: Value::Expr(_), .. }))
                || outer(object).is_some_and(depends_on_input)
        }
        Meaning::OneOf(_) | Meaning::Bytes { .. } => true,
        Meaning::Distance => false,
    }
}

/// The same meaning, with each value that depends on input changed.
fn changed(meaning: &Arc<Meaning>, change: &mut dyn FnMut(Value) -> Value) -> Tag {
    let mut own = |value: Value| if value.bits().is_none() { change(value) } else { value };
    Some(Arc::new(match &**meaning {
        _ if !depends_on_input(meaning) => return Some(Arc::clone(meaning)),
        Meaning::Pointer(Object { start, home }) => {
            let start = own(*start);
            let home = match home {
                &Home::Static { size } => Home::Static { size },
                &Home::Heap { block } => Home::Heap { block },
                Home::Stack(local) => Home::Stack(Local { size: own(local.size), ..*local }),
                Home::Inner { size, outer } => Home::Inner {
                    size: *size,
                    outer: outer.as_ref().and_then(|it| changed(it, change)),
                },
            };
            Meaning::Pointer(Object { start, home })
        }
        Meaning::OneOf(choices) => {
            let conditions: Vec<Value> = choices.iter().map(|it| own(it.0)).collect();
            let choices = conditions
                .into_iter()
                .zip(choices)
                .filter_map(|(condition, it)| Some((condition, changed(&it.1, change)?)));
            let mut choices: Vec<_> = choices.collect();
            choices.retain(|it| it.0 != Value::ZERO);
            match choices.iter().find(|it| it.0.bits().is_some()) {
                Some((_, certain)) => return Some(Arc::clone(certain)),
                None if choices.is_empty() => return None,
                None => Meaning::OneOf(choices),
            }
        }
        Meaning::Bytes { pointers, unset } => {
            let unset = unset.map(|it| Unset {
                condition: own(it.condition),
                address: own(it.address),
                ..it
            });
            let pointers = pointers.iter().filter_map(|it| {
                Some(HeldPointer { meaning: changed(&it.meaning, change)?, ..*it })
            });
            Meaning::Bytes { pointers: pointers.collect(), unset }
        }
        Meaning::Distance => Meaning::Distance,
    }))
}

impl FoldNotes for Shadow {
    fn forget(&mut self, dead: &Dead) {
        dead.slots.iter().for_each(|&slot| _ = self.tags.get_mut(slot).map(Option::take));
        dead.bytes.iter().for_each(|bytes| _ = self.memory.clear(bytes.clone()));
    }

    fn change_values(&mut self, change: &mut dyn FnMut(Value) -> Value) {
        for tag in self.tags.iter_mut().filter(|tag| tag.as_deref().is_some_and(depends_on_input)) {
            *tag = tag.as_ref().and_then(|it| changed(it, change));
        }
        let held = self.memory.chunks().flat_map(|(_, _, pointers)| pointers);
        for HeldPointer { at, length, meaning } in
            Vec::from_iter(held.filter(|it| depends_on_input(&it.meaning)).cloned())
        {
            let meaning = changed(&meaning, change);
            self.memory
                .replace_pointer(at, meaning.map(|meaning| HeldPointer { at, length, meaning }));
        }
        for (at, condition) in std::mem::take(&mut self.memory.conditions) {
            match change(condition) {
                Value::Bits(0) => self.memory.make_set(at),
                condition => self.memory.set_condition(at..at + 1, condition),
            }
        }
        self.heap.change_values(change);
        let sizes = self.calls.iter_mut().map(|call| &mut call.request.0);
        sizes.filter(|size| size.bits().is_none()).for_each(|size| *size = change(*size));
    }

    fn join(&self, other: &Self, condition: Value, build: &mut Builder) -> Option<Self> {
        let [own, others] =
            [self, other].map(|it| it.calls.iter().map(|call| (call.base, call.request.0)));
        if !own.eq(others) || !self.has_same_heap(other) {
            return None;
        }
        let mut joined = self.clone();
        joined.tags.resize(self.tags.len().max(other.tags.len()), None);
        for (slot, tag) in joined.tags.iter_mut().enumerate() {
            let tags = [self, other].map(|it| it.tags.get(slot)?.as_ref());
            if tags.iter().any(Option::is_some) {
                *tag = self.either(other, tags, (condition, build)).ok()?;
            }
        }
        self.join_memory(other, &mut joined, (condition, build))?;
        Some(joined)
    }

    /// A summary would lose which value of a pointer goes with which object.
    fn prepare_summary(&mut self) -> Option<Value> {
        self.meanings().find_map(|meaning| match &**meaning {
            Meaning::OneOf(choices) => choices.iter().map(|it| it.0).find(|it| it.bits().is_none()),
            _ => None,
        })
    }
}

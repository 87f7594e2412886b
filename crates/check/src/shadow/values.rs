//! The tag of an operation's result.

use std::sync::Arc;

use whatif_explore::expr::{Arena, Builder, Value, is_wide};
use whatif_vm::Instr;
use whatif_vm::numeric::{Binary, Unary};

use super::tag::{Home, Meaning, Tag, Unset};

/// A pointer with more choices than this is taken for a plain number.
const MOST_CHOICES: usize = 128;
/// A pointer keeps no more arrays around it than this, however often it is passed through a mark.
const MOST_INNER_ARRAYS: usize = 8;

/// Whether an operation keeps the unset bits of a value apart from the others. Any other uses them.
pub(crate) fn only_moves_bits(instr: Instr, unset: &Unset) -> bool {
    use {Binary::*, Unary::*};
    match instr {
        Instr::Binary(I32And | I32Or | I32Xor | I32Shl | I32ShrS | I32ShrU)
        | Instr::Binary(I64And | I64Or | I64Xor | I64Shl | I64ShrS | I64ShrU)
        | Instr::Unary(I32WrapI64 | I64ExtendI32U | I64ExtendI32S)
        | Instr::Unary(I32Extend8S | I32Extend16S | I64Extend8S | I64Extend16S | I64Extend32S) => {
            true
        }
        // The compiler adds to a bit field where it lies, and masks its neighbours off afterwards.
        Instr::Binary(I32Add | I32Sub | I32Mul | I64Add | I64Sub | I64Mul) => !unset.is_whole,
        _ => false,
    }
}

fn with_unset_bits(unset: &Unset, bits: u64) -> Tag {
    let unset = Some(Unset { bits, ..*unset });
    (bits != 0).then(|| Arc::new(Meaning::Bytes { pointers: Vec::new(), unset }))
}

pub(super) fn unary(operation: Unary, operand: Arc<Meaning>) -> Tag {
    if let Some(unset) = operand.unset() {
        let moves = only_moves_bits(Instr::Unary(operation), unset);
        return with_unset_bits(unset, operation.apply(unset.bits).ok().filter(|_| moves)?);
    }
    // The core keeps an address in the low half of 64 bits, with a length above it.
    (operand.is_pointer() && matches!(operation, Unary::I32WrapI64 | Unary::I64ExtendI32U))
        .then_some(operand)
}

pub(super) fn binary(arena: &Arena, operation: Binary, tags: [Tag; 2], values: [Value; 2]) -> Tag {
    use Binary::*;
    let unset = [0, 1].map(|at| tags[at].as_deref().and_then(Meaning::unset));
    if let Some(first) = unset[0].or(unset[1]) {
        let bits = unset_bits(arena, operation, unset.map(|it| it.map_or(0, |it| it.bits)), values);
        let moves = only_moves_bits(Instr::Binary(operation), first);
        return moves.then(|| with_unset_bits(&Unset { is_whole: false, ..*first }, bits))?;
    }
    let keeps_address = |mask: Value| mask.bits().is_some_and(|mask| mask & 0xFF00 == 0xFF00);
    match (operation, tags.map(|tag| tag.filter(|it| it.is_pointer()))) {
        (I32Add | I32Or | I64Or, [pointer, None] | [None, pointer]) | (I32Sub, [pointer, None]) => {
            pointer
        }
        (I32And | I64And, [pointer, None]) => pointer.filter(|_| keeps_address(values[1])),
        (I32Sub, [Some(one), Some(other)]) if one.has_same_object(&other) => None,
        (I32Sub, [_, Some(_)]) | (I32Xor, [Some(_), None]) => Some(Arc::new(Meaning::Distance)),
        _ => None,
    }
}

fn unset_bits(
    arena: &Arena,
    operation: Binary,
    [left, right]: [u64; 2],
    values: [Value; 2],
) -> u64 {
    use Binary::*;
    let wide = is_wide(operation.operand_type());
    let may_be_one = values.map(|value| {
        let most = arena.bounds(value, wide).unsigned(wide)[1] as u64;
        value.bits().unwrap_or(u64::MAX.checked_shr(most.leading_zeros()).unwrap_or(0))
    });
    let may_be_zero = values.map(|value| !value.bits().unwrap_or(0));
    let unless_decided = |by: [u64; 2]| left & right | left & by[1] | right & by[0];
    match operation {
        I32And | I64And => unless_decided(may_be_one),
        I32Or | I64Or => unless_decided(may_be_zero),
        I32Shl | I32ShrS | I32ShrU | I64Shl | I64ShrS | I64ShrU => {
            let shifted = values[1]
                .bits()
                .filter(|_| right == 0)
                .and_then(|count| operation.apply(left, count).ok());
            shifted.unwrap_or(if wide { u64::MAX } else { u32::MAX.into() })
        }
        _ => left | right,
    }
}

pub(super) fn select(build: &mut Builder, condition: Value, yes: Tag, no: Tag) -> Tag {
    match (condition.bits(), yes, no) {
        (Some(bits), yes, no) => {
            if bits != 0 {
                yes
            } else {
                no
            }
        }
        (_, Some(yes), Some(no)) if Arc::ptr_eq(&yes, &no) => Some(yes),
        (_, yes, no) => {
            let otherwise = build.not(condition);
            let sides = [(build.not(otherwise), yes), (otherwise, no)].into_iter();
            one_of(build, sides.filter_map(|(condition, tag)| Some((condition, tag?))).collect())
        }
    }
}

/// The conditions are 0 or 1, and no two hold together.
pub(super) fn one_of(build: &mut Builder, choices: Vec<(Value, Arc<Meaning>)>) -> Tag {
    let mut flat: Vec<(Value, Arc<Meaning>)> = Vec::new();
    for (condition, meaning) in choices.into_iter().take(MOST_CHOICES + 1) {
        let inner = match &*meaning {
            Meaning::OneOf(inner) => inner.clone(),
            Meaning::Pointer(_) => vec![(Value::Bits(1), meaning)],
            _ => Vec::new(),
        };
        for (within, meaning) in inner {
            let both = build.binary(Binary::I32And, condition, within);
            match flat.iter_mut().find(|(_, other)| Arc::ptr_eq(other, &meaning)) {
                Some((earlier, _)) => *earlier = build.binary(Binary::I32Or, *earlier, both),
                None if both != Value::ZERO => flat.push((both, meaning)),
                None => {}
            }
        }
    }
    (1..=MOST_CHOICES).contains(&flat.len()).then(|| Arc::new(Meaning::OneOf(flat)))
}

pub(super) fn inner_array(start: Value, size: u32, outer: Tag) -> Tag {
    let outer = outer.filter(|it| it.is_pointer());
    let around = std::iter::successors(outer.as_deref(), |meaning| match meaning {
        Meaning::Pointer(super::Object { home: Home::Inner { outer, .. }, .. }) => outer.as_deref(),
        _ => None,
    });
    match around.count() < MOST_INNER_ARRAYS {
        true => Some(Meaning::pointer(start, Home::Inner { size, outer })),
        false => outer,
    }
}

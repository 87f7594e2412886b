//! Guesses the text of a part's message, and tidies a typed one. What a program compares a text with, it nearly always
//! spells out, so trying its own words and numbers settles what costs an SMT solver seconds.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::{Constraints, Meaning};
use crate::Set;
use crate::expr::{Plan, Step};

/// In steps of the plan that are evaluated.
const EFFORT: usize = 4_000_000;
const MOST_MESSAGES: usize = 3;
/// How far before the end of the newest condition a number may be that it compares with.
const LAST_STEPS: usize = 16;
const USUAL_NUMBERS: [i64; 7] = [0, 1, -1, 99_999, -99_999, i32::MAX as i64, i32::MIN as i64];

/// Values that satisfy a plan whose first root is the newest condition, by changing one message.
pub(super) fn guess(
    known: &Constraints,
    plan: &Plan,
    allowed: &[Set],
    literals: &[&[u8]],
    numbers: &[i64],
) -> Option<Vec<i64>> {
    let messages = BTreeSet::from_iter(plan.variables.iter().flat_map(|&it| length_of(known, it)));
    let places: FxHashMap<u32, usize> = plan.variables.iter().copied().zip(0..).collect();
    let (present, words) = (known.values_for(plan), words(plan, literals, numbers));
    let tries = messages.into_iter().rev().take(MOST_MESSAGES).flat_map(|length| {
        let count = known.variable(length).value.max(0) as u32;
        let bytes = known.variables[length as usize + 1..].iter().take(count as usize);
        let text = Vec::from_iter(bytes.map(|it| it.value as u8));
        let words = &words;
        (0..FORMS.len()).flat_map(move |form| {
            Vec::from_iter(words.iter().flat_map(|word| Some((length, FORMS[form](&text, word)?))))
        })
    });
    let fitting = tries.filter_map(|(length, text)| {
        let mut values = present.clone();
        let wanted = [text.len() as i64].into_iter().chain(text.iter().map(|&it| it.into()));
        for (index, value) in (length..).zip(wanted) {
            if index > length && known.variables.get(index as usize)?.meaning != Meaning::Character
            {
                return None;
            }
            if let Some(&place) = places.get(&index) {
                values[place] = value;
            }
        }
        values.iter().zip(allowed).all(|(&value, set)| set.contains(value)).then_some(values)
    });
    fitting.take(EFFORT / plan.steps.len().max(1)).find(|values| plan.holds(values))
}

/// Turns typed bytes into small letters wherever the plan still holds then.
pub(super) fn make_readable(known: &Constraints, plan: &Plan, allowed: &[Set], values: &mut [i64]) {
    for (place, &index) in plan.variables.iter().enumerate() {
        let (variable, found) = (known.variable(index), values[place]);
        if variable.meaning != Meaning::Typed {
            continue;
        }
        let small = u8::try_from(found).map_or(found, |it| it.to_ascii_lowercase().into());
        let mut liked = variable.example(&allowed[place]).into_iter().chain([small]);
        let fits = |&value: &i64| {
            values[place] = value;
            value == found || allowed[place].contains(value) && plan.holds(values)
        };
        values[place] = liked.find(fits).unwrap_or(found);
    }
}

type Form = fn(&[u8], &[u8]) -> Option<Vec<u8>>;

/// The ways to put a word into the present text. The later ones keep its length, which a loop over
/// the text has often fixed.
const FORMS: [Form; 6] = [
    |_, word| Some(word.to_vec()),
    |text, word| Some([text, word].concat()),
    |text, word| Some([word, text].concat()),
    |text, word| Some([word, text.get(word.len()..)?].concat()),
    |text, word| Some([&text[..text.len().checked_sub(word.len())?], word].concat()),
    |text, word| Some([word, &[0], text.get(word.len() + 1..)?].concat()),
];

/// The variable for the length of the message that a variable belongs to.
fn length_of(known: &Constraints, index: u32) -> Option<u32> {
    let before = known.variables.get(..=index as usize)?;
    let start = before.iter().rposition(|it| it.meaning != Meaning::Character)?;
    (before[start].meaning == Meaning::Length).then_some(start as u32)
}

/// The literals whose characters the plan mentions, these numbers, and those near the ones that
/// it ends with.
fn words(plan: &Plan, literals: &[&[u8]], numbers: &[i64]) -> Vec<Vec<u8>> {
    let constant = |step: &Step| if let &Step::Bits(bits) = step { Some(bits) } else { None };
    let mut is_mentioned = [false; 256];
    for byte in plan.steps.iter().flat_map(constant).map(|bits| bits as u8) {
        // A comparison may have become the addition of a negative number.
        for byte in [byte, byte.wrapping_neg()] {
            is_mentioned[usize::from(byte.to_ascii_lowercase())] = true;
        }
    }
    let is_used = |literal: &&&[u8]| {
        literal.iter().all(|byte| is_mentioned[usize::from(byte.to_ascii_lowercase())])
    };
    let newest = plan.steps[..=plan.roots.first().map_or(0, |&root| root)].iter().rev();
    let compared = newest.take(LAST_STEPS).flat_map(constant).flat_map(|bits| {
        let floats = [f32::from_bits(bits as u32).into(), f64::from_bits(bits)];
        let floats = floats.into_iter().filter(|it| (0.01..1e9).contains(&it.abs()));
        floats.chain([f64::from(bits as i32)]).flat_map(|it| [it, it + 1.0, it - 1.0])
    });
    let numbers = numbers.iter().chain(&USUAL_NUMBERS).map(|&it| it as f64).chain(compared);
    let numbers = numbers.map(|it| ((it * 1e4).round() / 1e4).to_string().into_bytes());
    let mut seen = BTreeSet::new();
    let all = literals.iter().filter(is_used).map(|it| it.to_vec()).chain(numbers);
    all.filter(|word| seen.insert(word.clone())).collect()
}

//! Values as one line of text, in the style of their language.

use std::fmt::Write;

use super::library;
use super::object::Object;
use super::sequence::{Encoding, Sequence};
use super::term::{EvalError, Frame, Term};
use crate::symbols::types::{Kind, Language, Number, Struct, Type, Types, Variant};

/// Once a summary is this long, the elements and members still to come are left out.
const SUMMARY_BYTES: usize = 400;
/// How many code units are shown of a string that is one among many values.
pub(super) const LONGEST_LISTED: usize = 1024;
/// How many are shown of a string that was asked for, so that a bad length cannot stall `print`.
pub(crate) const LONGEST_PRINTED: usize = 1 << 20;
const MAX_DEPTH: usize = 6;

pub(super) struct Formatter<'a> {
    types: &'a Types,
    frame: &'a dyn Frame,
    text: String,
    depth: usize,
    /// Applies if the whole value is a string.
    longest_text: usize,
}

type Outcome = Result<(), EvalError>;

pub(super) fn summary(
    object: &Object,
    types: &Types,
    frame: &dyn Frame,
    longest_text: usize,
) -> Result<String, EvalError> {
    let mut formatter = Formatter { types, frame, text: String::new(), depth: 0, longest_text };
    formatter.object(object)?;
    Ok(formatter.text)
}

/// The text of a string, cut short with `…` after `longest` code units.
pub(crate) fn string(
    sequence: &Sequence,
    types: &Types,
    frame: &dyn Frame,
    longest: usize,
) -> Result<String, EvalError> {
    let length = sequence.length.as_ref().map_or(Ok(u64::MAX), |length| length.evaluate(frame))?;
    let mut units = Vec::new();
    // Padding is skipped, so more may be read than is shown.
    let end = length.min(2 * LONGEST_PRINTED as u64) as u32;
    for index in 0..end {
        match sequence.unit(types, index).evaluate(frame)? {
            0 if sequence.encoding == Some(Encoding::Terminated) => break,
            0 if sequence.is_padding(index).holds(frame)? => {}
            unit => units.push(unit as u16),
        }
        if units.len() > longest {
            break;
        }
    }
    let is_cut = units.len() > longest;
    units.truncate(longest);
    let text = match sequence.encoding {
        Some(Encoding::Utf16) => String::from_utf16_lossy(&units),
        _ => String::from_utf8_lossy(&units.iter().map(|&u| u as u8).collect::<Vec<_>>()).into(),
    };
    Ok(if is_cut { text + "…" } else { text })
}

pub(super) fn held_variant<'a>(
    object: &Object,
    structure: &'a Struct,
    types: &Types,
    frame: &dyn Frame,
) -> Result<&'a Variant, EvalError> {
    for variant in &structure.variants {
        if object.holds_variant(types, structure, variant).holds(frame)? {
            return Ok(variant);
        }
    }
    Err(EvalError::Unavailable)
}

impl Formatter<'_> {
    fn put(&mut self, text: impl std::fmt::Display) -> Outcome {
        let _ = write!(self.text, "{text}");
        Ok(())
    }

    fn string(&self, sequence: &Sequence) -> Result<String, EvalError> {
        let longest = if self.text.is_empty() { self.longest_text } else { LONGEST_LISTED };
        string(sequence, self.types, self.frame, longest)
    }

    /// A part that cannot be read does not spoil the rest.
    fn nested(&mut self, object: &Object) {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            self.text.push('…');
        } else if let Err(error) = self.object(object) {
            let _ = write!(self.text, "<{error}>");
        }
        self.depth -= 1;
    }

    fn object(&mut self, object: &Object) -> Outcome {
        let types = self.types;
        let object = &object.clone().referent(types).located(self.frame)?;
        let definition = types.resolve(object.ty);
        let bits =
            object.scalar(types).map(|scalar| scalar.term.evaluate(self.frame)).transpose()?;
        match (&definition.kind, bits) {
            (&Kind::Number(number), Some(bits)) => self.number(number, definition.size, bits),
            (Kind::Enum { signed, enumerators }, Some(bits)) => {
                let value = widened(bits, definition.size, *signed);
                let mask = u64::MAX >> (64 - 8 * definition.size);
                match enumerators.iter().find(|(_, other)| *other as u64 & mask == bits & mask) {
                    Some((name, _)) => self.put(name),
                    None => self.put(value),
                }
            }
            (Kind::Pointer(_) | Kind::Object(_), Some(0)) if types.language != Language::C => {
                self.put("null")
            }
            (Kind::Pointer(_), Some(address)) => self.pointer(object, address),
            (Kind::Number(number @ (Number::Signed | Number::Unsigned)), None)
                if definition.size == 16 =>
            {
                let half = |offset| object.part(types, Type::U64, offset).scalar(types);
                let half =
                    |offset| half(offset).ok_or(EvalError::Unavailable)?.term.evaluate(self.frame);
                let bits = u128::from(half(8)?) << 64 | u128::from(half(0)?);
                if *number == Number::Signed { self.put(bits as i128) } else { self.put(bits) }
            }
            (Kind::Number(_), None) if definition.size == 0 => self.put("()"),
            _ if let Some(sequence) = Sequence::of(object, types) => self.sequence(&sequence),
            (Kind::Object(_), Some(address)) => match object.target(types) {
                Some(instance) if self.depth < 3 => self.object(&instance),
                _ => self.put(format_args!("{} at {address:#x}", definition.name)),
            },
            (Kind::Struct(structure), _) => self.structure(object, &definition.name, structure),
            _ => self.put(format_args!("<{}>", types.name(object.ty))),
        }
    }

    fn number(&mut self, number: Number, size: u32, bits: u64) -> Outcome {
        // `{:?}` switches to an exponent where that is shorter, but writes 25 as 25.0.
        let mut float = |text: String| self.put(text.strip_suffix(".0").unwrap_or(&text));
        match number {
            Number::Float if size == 4 => float(format!("{:?}", f32::from_bits(bits as u32))),
            Number::Float => float(format!("{:?}", f64::from_bits(bits))),
            Number::Signed => self.put(widened(bits, size, true)),
            Number::Bool => self.put(bits != 0),
            Number::Char => {
                self.put(format_args!("{} '{}'", bits as i8, (bits as u8).escape_ascii()))
            }
            Number::Unicode if let Some(character) = char::from_u32(bits as u32) => {
                self.put(format_args!("{character:?}"))
            }
            Number::Unsigned | Number::Unicode => self.put(bits),
        }
    }

    fn pointer(&mut self, pointer: &Object, address: u64) -> Outcome {
        let types = self.types;
        let is_rust_reference = types.resolve(pointer.ty).name.starts_with(['&', 'B']);
        if let Some(target) = pointer.target(types).filter(|_| is_rust_reference) {
            self.nested(&target);
            return Ok(());
        }
        let text = Sequence::of(pointer, types).filter(|sequence| sequence.encoding.is_some());
        match text.map(|text| self.string(&text)) {
            Some(Ok(text)) => self.put(format_args!("{text:?}")),
            _ => self.put(format_args!("{address:#x}")),
        }
    }

    fn sequence(&mut self, sequence: &Sequence) -> Outcome {
        if sequence.encoding.is_some() {
            return self.put(format_args!("{:?}", self.string(sequence)?));
        }
        let Some(length) = &sequence.length else { return self.put("{…}") };
        let types = self.types;
        let indices = 0..length.evaluate(self.frame)?;
        let elements = indices.map(|index| ("", sequence.element(types, Term::Const(index))));
        self.list(if types.language == Language::C { ["{", "}"] } else { ["[", "]"] }, elements)
    }

    fn structure(&mut self, object: &Object, name: &str, structure: &Struct) -> Outcome {
        let types = self.types;
        if !structure.variants.is_empty() {
            let variant = held_variant(object, structure, types, self.frame)?;
            self.nested(&object.member(types, &variant.fields));
            return Ok(());
        }
        if ["Atomic", "Cell<", "UnsafeCell<", "NonZero<"].iter().any(|kind| name.starts_with(kind))
        {
            let inner = object.clone().unwrapped(types);
            if inner.scalar(types).is_some() {
                return self.object(&inner);
            }
        }
        if types.language == Language::C {
            if let Some(description) = library::describe(object, name, types, self.frame) {
                return self.put(description);
            }
            let fields = library::fields(object, &structure.members, types, false);
            return self
                .list(["{", "}"], fields.iter().map(|it| (&it.name[..], it.object.clone())));
        }
        let members = structure.members.iter();
        let members = members.map(|member| (member.name.as_str(), object.member(types, member)));
        self.put(name.split(['<', '(']).next().unwrap_or(name))?;
        match structure.members.first() {
            None => Ok(()),
            Some(first) if first.name == "0" => self.list(["(", ")"], members.map(|m| ("", m.1))),
            Some(_) => self.list([" { ", " }"], members),
        }
    }

    fn list<'n>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl Iterator<Item = (&'n str, Object)>,
    ) -> Outcome {
        self.put(open)?;
        for (index, (name, item)) in items.enumerate() {
            self.put(if index == 0 { "" } else { ", " })?;
            if self.text.len() > SUMMARY_BYTES {
                self.put("…")?;
                break;
            }
            if !name.is_empty() {
                self.put(name)?;
                self.put(if self.types.language == Language::C { " = " } else { ": " })?;
            }
            self.nested(&item);
        }
        self.put(close)
    }
}

fn widened(bits: u64, size: u32, signed: bool) -> i128 {
    match (signed, size) {
        (true, 8) => (bits as i64).into(),
        (true, _) => (bits as i32).into(),
        (false, _) => bits.into(),
    }
}

//! Questions about strings, such as their length or whether two are equal.
//!
//! They are answered without a branch on any character, so the same code serves a stopped machine
//! and the explorer, whose characters may depend on input.

use whatif_vm::numeric::Binary::{self, *};

use super::term::Term;

/// The `padding` of an Arduino `String` whose padding may lie between its characters.
const PADDING_ANYWHERE: u32 = 2;
const NOT_FOUND: u32 = u32::MAX;

/// Reads a machine, and computes with its 32-bit numbers. It remembers if something had no value.
pub trait TextReader {
    type Number: Copy + From<u32>;

    /// The number's bits, unless it depends on input.
    fn known(&self, number: Self::Number) -> Option<u32>;
    fn evaluate(&mut self, term: &Term) -> Self::Number;
    /// A bad address is a failure only where `is_needed` is not 0.
    fn load(&mut self, address: Self::Number, bytes: u8, is_needed: Self::Number) -> Self::Number;
    fn binary(&mut self, operation: Binary, a: Self::Number, b: Self::Number) -> Self::Number;
    fn select(&mut self, test: Self::Number, yes: Self::Number, no: Self::Number) -> Self::Number;
    /// Whether a string may go on at `index`, given the condition under which it does.
    fn may_continue(&mut self, index: u32, condition: Self::Number) -> bool;
    /// Whether the answer is already sure to have no value.
    fn has_failed(&self) -> bool;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Text {
    /// The code units of text in quotes.
    Literal(Vec<u16>),
    /// One code unit.
    Character(Term),
    Stored {
        address: Term,
        /// How many code units there are at most.
        size: Term,
        unit_bytes: u8,
        ends_at_nul: bool,
        padding: Option<Padding>,
    },
}

/// The bytes of an Arduino `String` that do not count. Our core pads each number to one width, so
/// that a program does not fork on how many digits it has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Padding {
    /// 0 for none, 1 for padding at the end, or [`PADDING_ANYWHERE`].
    pub kind: Term,
    /// The address of a byte for each of the string's, which is 0 for padding. Modules built by
    /// the first release have none, and there every NUL is padding.
    pub marks: Option<Term>,
}

/// Each has the meaning of the Arduino `String`'s method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TextOperation {
    Length,
    CharAt,
    CompareTo,
    Equals,
    EqualsIgnoreCase,
    StartsWith,
    EndsWith,
    IndexOf,
    LastIndexOf,
    ToInt,
}

/// An operation with its operands. The answer is an i32.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TextQuery {
    pub(crate) operation: TextOperation,
    pub(crate) subject: Text,
    /// What the subject is compared with or searched for.
    pub(crate) other: Text,
    /// The index to look at, or to start from.
    pub(crate) position: Term,
    /// Whether comparisons and searches end at a NUL, as C's do.
    pub(crate) stops_at_nul: bool,
}

/// A string that has been read.
struct Units<N> {
    /// Those from `length` on are 0.
    values: Vec<N>,
    length: N,
}

impl<N: Copy + From<u32>> Units<N> {
    fn at(&self, index: usize) -> N {
        self.values.get(index).copied().unwrap_or(0.into())
    }
}

impl Text {
    pub const EMPTY: Self = Self::Literal(Vec::new());

    fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Literal(_) => Vec::new(),
            Self::Character(unit) => vec![unit],
            Self::Stored { address, size, padding, .. } => {
                let padding = padding.iter().flat_map(|it| it.marks.iter().chain([&it.kind]));
                [address, size].into_iter().chain(padding).collect()
            }
        }
    }

    fn is_arduino_string(&self) -> bool {
        matches!(self, Self::Stored { padding: Some(_), .. })
    }

    /// Each code unit with whether it counts, and whether some that do not may come before others.
    fn slots<R: TextReader>(&self, reader: &mut R) -> (Vec<[R::Number; 2]>, bool) {
        let (zero, one) = (0.into(), 1.into());
        let (address, size, unit_bytes, ends_at_nul, padding) = match self {
            Self::Literal(units) => {
                return (units.iter().map(|&unit| [u32::from(unit).into(), one]).collect(), false);
            }
            Self::Character(unit) => return (vec![[reader.evaluate(unit), one]], false),
            Self::Stored { address, size, unit_bytes, ends_at_nul, padding } => {
                (address, size, *unit_bytes, *ends_at_nul, padding.as_ref())
            }
        };
        let (address, size) = (reader.evaluate(address), reader.evaluate(size));
        let kind = padding.map_or(zero, |padding| reader.evaluate(&padding.kind));
        let marks = padding.and_then(|it| it.marks.as_ref()).map(|marks| reader.evaluate(marks));
        let (mut slots, mut exists) = (Vec::new(), one);
        for index in 0..u32::MAX {
            let is_inside = reader.binary(I32LtU, index.into(), size);
            exists = if ends_at_nul { reader.select(exists, is_inside, zero) } else { is_inside };
            if reader.has_failed() || !reader.may_continue(index, exists) {
                break;
            }
            let at = reader.binary(I32Add, address, index.wrapping_mul(unit_bytes.into()).into());
            let unit = reader.load(at, unit_bytes, exists);
            if ends_at_nul {
                let is_character = reader.binary(I32Ne, unit, zero);
                exists = reader.select(exists, is_character, zero);
            }
            let is_padded = reader.select(kind, exists, zero);
            let mark = marks.map_or(unit, |marks| {
                let at = reader.binary(I32Add, marks, index.into());
                reader.load(at, 1, is_padded)
            });
            let is_marked = reader.binary(I32Ne, mark, zero);
            slots.push([unit, reader.select(is_padded, is_marked, exists)]);
        }
        (slots, reader.known(kind).is_none_or(|kind| kind == PADDING_ANYWHERE))
    }

    fn read<R: TextReader>(&self, reader: &mut R) -> Units<R::Number> {
        let (slots, has_gaps) = self.slots(reader);
        let (mut values, mut length) = (Vec::new(), 0.into());
        // How many of the units so far are sure to count.
        let mut least = 0;
        for [unit, counts] in slots {
            if reader.has_failed() {
                break;
            } else if !has_gaps {
                values.push(reader.select(counts, unit, 0.into()));
            } else if reader.known(counts) != Some(0) {
                values.push(0.into());
                // Padding is NUL, and the next unit that counts is written over it.
                for (index, value) in values.iter_mut().enumerate().skip(least) {
                    let is_here = reader.binary(I32Eq, length, (index as u32).into());
                    *value = reader.select(is_here, unit, *value);
                }
                least += usize::from(reader.known(counts).is_some());
            }
            length = reader.binary(I32Add, length, counts);
        }
        Units { values, length }
    }
}

impl TextQuery {
    pub(crate) fn new(operation: TextOperation, subject: Text) -> Self {
        let (other, position) = (Text::EMPTY, Term::Const(0));
        Self { operation, subject, other, position, stops_at_nul: false }
    }

    pub(crate) fn terms(&self) -> Vec<&Term> {
        [self.subject.terms(), self.other.terms(), vec![&self.position]].concat()
    }

    pub fn reads_arduino_string(&self) -> bool {
        self.subject.is_arduino_string() || self.other.is_arduino_string()
    }

    pub fn answer<R: TextReader>(&self, reader: &mut R) -> R::Number {
        if self.operation == TextOperation::Length {
            let slots = self.subject.slots(reader).0.into_iter();
            return slots.fold(0.into(), |sum, [_, counts]| reader.binary(I32Add, sum, counts));
        }
        let (mut subject, mut other) = (self.subject.read(reader), self.other.read(reader));
        let position = reader.evaluate(&self.position);
        match self.operation {
            TextOperation::Length => subject.length,
            TextOperation::CharAt => {
                pick(reader, position, subject.values.len(), |_, at| subject.at(at))
            }
            TextOperation::CompareTo => self.compare(reader, &subject, &other),
            TextOperation::Equals => self.equals(reader, &subject, &other),
            TextOperation::EqualsIgnoreCase => {
                for unit in subject.values.iter_mut().chain(&mut other.values) {
                    let is_upper_case = is_between(reader, *unit, b'A', b'Z');
                    let lower_case = reader.binary(I32Or, *unit, 0x20.into());
                    *unit = reader.select(is_upper_case, lower_case, *unit);
                }
                self.equals(reader, &subject, &other)
            }
            TextOperation::StartsWith | TextOperation::EndsWith => {
                let start = match self.operation {
                    TextOperation::StartsWith => position,
                    _ => reader.binary(I32Sub, subject.length, other.length),
                };
                let count = subject.values.len() + 1;
                pick(reader, start, count, |reader, at| holds_at(reader, &subject, at, &other))
            }
            TextOperation::IndexOf => self.index_of(reader, &subject, &other, position),
            TextOperation::LastIndexOf => self.last_index_of(reader, &subject, &other, position),
            TextOperation::ToInt => to_int(reader, &subject),
        }
    }

    /// The difference of the first units that differ, or else of the lengths.
    fn compare<R: TextReader>(
        &self,
        reader: &mut R,
        a: &Units<R::Number>,
        b: &Units<R::Number>,
    ) -> R::Number {
        let mut order =
            if self.stops_at_nul { 0.into() } else { reader.binary(I32Sub, a.length, b.length) };
        for index in (0..=a.values.len().min(b.values.len())).rev() {
            if self.stops_at_nul {
                order = reader.select(b.at(index), order, 0.into());
            }
            let difference = reader.binary(I32Sub, a.at(index), b.at(index));
            order = reader.select(difference, difference, order);
        }
        order
    }

    fn equals<R: TextReader>(
        &self,
        reader: &mut R,
        a: &Units<R::Number>,
        b: &Units<R::Number>,
    ) -> R::Number {
        let is_as_long = reader.binary(I32Eq, a.length, b.length);
        let order = self.compare(reader, a, b);
        reader.select(order, 0.into(), is_as_long)
    }

    fn index_of<R: TextReader>(
        &self,
        reader: &mut R,
        whole: &Units<R::Number>,
        part: &Units<R::Number>,
        from: R::Number,
    ) -> R::Number {
        let mut found = NOT_FOUND.into();
        for index in (0..=whole.values.len()).rev() {
            let (at, mut next) = ((index as u32).into(), found);
            if self.stops_at_nul {
                next = reader.select(whole.at(index), next, NOT_FOUND.into());
            }
            let matches = holds_at(reader, whole, index, part);
            next = reader.select(matches, at, next);
            let is_searched = reader.binary(I32GeU, at, from);
            found = reader.select(is_searched, next, found);
        }
        if !self.stops_at_nul {
            return found;
        }
        let starts_inside = reader.binary(I32LtU, from, whole.length);
        reader.select(starts_inside, found, NOT_FOUND.into())
    }

    fn last_index_of<R: TextReader>(
        &self,
        reader: &mut R,
        whole: &Units<R::Number>,
        part: &Units<R::Number>,
        from: R::Number,
    ) -> R::Number {
        let mut found = NOT_FOUND.into();
        // An Arduino `String` never finds the empty string from its end.
        let mut is_searching = if self.stops_at_nul { part.length } else { 1.into() };
        for index in 0..=whole.values.len() {
            let at = (index as u32).into();
            let is_searched = reader.binary(I32LeU, at, from);
            let is_searched = reader.select(is_searched, is_searching, 0.into());
            let matches = holds_at(reader, whole, index, part);
            let next = reader.select(matches, at, found);
            found = reader.select(is_searched, next, found);
            if self.stops_at_nul {
                is_searching = reader.select(whole.at(index), is_searching, 0.into());
            }
        }
        found
    }
}

/// The entry at `index` among `count` of them, or 0 past the end.
fn pick<R: TextReader>(
    reader: &mut R,
    index: R::Number,
    count: usize,
    entry: impl Fn(&mut R, usize) -> R::Number,
) -> R::Number {
    let candidates = match reader.known(index) {
        Some(index) => index as usize..count.min((index as usize).saturating_add(1)),
        None => 0..count,
    };
    candidates.fold(0.into(), |otherwise, at| {
        let (is_it, value) = (reader.binary(I32Eq, index, (at as u32).into()), entry(reader, at));
        reader.select(is_it, value, otherwise)
    })
}

/// Whether `part` stands in `whole` from `start` on.
fn holds_at<R: TextReader>(
    reader: &mut R,
    whole: &Units<R::Number>,
    start: usize,
    part: &Units<R::Number>,
) -> R::Number {
    let end = reader.binary(I32Add, part.length, (start as u32).into());
    let mut holds = reader.binary(I32LeU, end, whole.length);
    for (index, &unit) in part.values.iter().enumerate() {
        if reader.known(holds) == Some(0) || reader.has_failed() {
            break;
        }
        let is_same = reader.binary(I32Eq, whole.at(start + index), unit);
        let is_past_end = reader.binary(I32GeU, (index as u32).into(), part.length);
        let fits = reader.binary(I32Or, is_same, is_past_end);
        holds = reader.binary(I32And, holds, fits);
    }
    holds
}

fn is_between<R: TextReader>(reader: &mut R, unit: R::Number, low: u8, high: u8) -> R::Number {
    let offset = reader.binary(I32Sub, unit, u32::from(low).into());
    reader.binary(I32LeU, offset, u32::from(high - low).into())
}

/// As C's `atol`: blanks, a sign, and then digits. A number that is too large wraps.
fn to_int<R: TextReader>(reader: &mut R, text: &Units<R::Number>) -> R::Number {
    let zero = 0.into();
    let (mut number, mut is_negative) = (zero, zero);
    let (mut is_leading, mut is_reading) = (1.into(), 1.into());
    for &unit in &text.values {
        let [is_control, is_space, is_plus, is_minus, is_digit] =
            [(b'\t', b'\r'), (b' ', b' '), (b'+', b'+'), (b'-', b'-'), (b'0', b'9')]
                .map(|(low, high)| is_between(reader, unit, low, high));
        let is_blank = reader.binary(I32Or, is_control, is_space);
        let is_sign = reader.binary(I32Or, is_plus, is_minus);
        let may_lead = reader.binary(I32Or, is_blank, is_sign);
        let leads = reader.binary(I32And, is_leading, may_lead);
        let belongs = reader.binary(I32Or, leads, is_digit);
        is_reading = reader.binary(I32And, is_reading, belongs);
        is_negative = reader.select(is_leading, is_minus, is_negative);
        is_leading = reader.binary(I32And, is_leading, is_blank);
        let tens = reader.binary(I32Mul, number, 10.into());
        let digit = reader.binary(I32And, unit, 15.into());
        let longer = reader.binary(I32Add, tens, digit);
        let adds_digit = reader.binary(I32And, is_reading, is_digit);
        number = reader.select(adds_digit, longer, number);
    }
    let negated = reader.binary(I32Sub, zero, number);
    reader.select(is_negative, negated, number)
}

//! The values of a part's input, and how people see them.
//!
//! Devices, traces and the solver know only a *code*: a count of steps, or the number of a value
//! that is no such count, as NaN is not.

use serde::{Deserialize, Serialize};
use whatif_primitives::Input;

use super::calendar;
use crate::intervals::joined;
use crate::text;

const MOST_SHOWN: usize = 6;
const MANY_NAMES: usize = 5;
const TURN: i64 = 1 << 32;
pub(super) const MOST_DECIMALS: u32 = 9;

#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Values {
    pub steps: Option<Steps>,
    pub unit: String,
    /// In order of code.
    pub named: Vec<NamedValue>,
    pub notation: Notation,
    /// The most bytes of a text, or of a row of bytes.
    pub capacity: u32,
    pub resting: i64,
    pub resting_bytes: Vec<u8>,
}

/// The codes `first..=last`, each of which stands for `code × size / 10^decimals`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Steps {
    pub first: i64,
    pub last: i64,
    pub size: i64,
    pub decimals: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct NamedValue {
    pub code: i64,
    /// Such as `NaN`, `-127` or `WL_CONNECTED`.
    pub text: String,
    /// Such as "no answer", or empty.
    pub meaning: String,
    /// Whether the program gets the number in `text`, since the code is no count of steps.
    pub is_apart: bool,
}

#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub enum Notation {
    #[default]
    Decimal,
    Hexadecimal,
    Key,
    Date,
    TimeOfDay,
    /// The code 0 comes with bytes that end at a NUL.
    Text,
    /// A code above 0 comes with that many bytes.
    Bytes,
    /// A code of 0 or more comes with that many bytes, which are shown as text where they are one.
    Message,
}

impl Steps {
    pub fn is_whole(&self) -> bool {
        self.decimals == 0
    }

    pub fn step(&self) -> f64 {
        self.size as f64 / 10_f64.powi(self.decimals as i32)
    }

    /// Whether the codes stand for all unsigned numbers of 32 bits.
    pub fn is_unsigned(&self) -> bool {
        self.last > i32::MAX.into()
    }

    pub fn amount(&self, code: i64) -> f64 {
        code as f64 * self.size as f64 / 10_f64.powi(self.decimals as i32)
    }

    fn text(&self, code: i64) -> String {
        let (amount, scale) =
            (i128::from(code) * i128::from(self.size), 10_i128.pow(self.decimals));
        if self.is_whole() {
            return amount.to_string();
        }
        let fraction = format!("{:01$}", amount.abs() % scale, self.decimals as usize);
        let sign = if amount < 0 { "-" } else { "" };
        format!("{sign}{}.{:0<1}", amount.abs() / scale, fraction.trim_end_matches('0'))
    }
}

impl NamedValue {
    fn described(&self) -> String {
        match self.meaning.as_str() {
            "" => self.text.clone(),
            meaning => format!("{} ({meaning})", self.text),
        }
    }
}

impl Values {
    /// What a search puts in a message where any byte would do.
    pub const FILLER: u8 = b'a';

    pub(super) fn is_sound(&self) -> bool {
        let fits = |code| (i32::MIN.into()..TURN).contains(&code);
        let has_steps = |it: Steps| {
            it.size > 0
                && it.decimals <= MOST_DECIMALS
                && it.first <= it.last
                && fits(it.first)
                && fits(it.last)
        };
        self.steps.map_or(!self.named.is_empty(), has_steps)
            && self.named.iter().all(|it| fits(it.code))
    }

    /// Every code, as sorted inclusive intervals.
    pub fn codes(&self) -> Vec<[i64; 2]> {
        let steps = self.steps.map(|steps| match steps.is_unsigned() {
            true => [i32::MIN.into(), i32::MAX.into()],
            false => [steps.first, steps.last],
        });
        merged(steps.into_iter().chain(self.named.iter().map(|it| [it.code; 2])).collect())
    }

    /// The least code and the greatest.
    pub fn hull(&self) -> [i64; 2] {
        let codes = self.codes();
        [codes.first().map_or(0, |it| it[0]), codes.last().map_or(0, |it| it[1])]
    }

    pub fn contains(&self, code: i64) -> bool {
        self.codes().iter().any(|&[low, high]| (low..=high).contains(&code))
    }

    pub fn is_text(&self) -> bool {
        matches!(self.notation, Notation::Text | Notation::Message)
    }

    /// Whether the program gets a floating-point number.
    pub fn is_float(&self) -> bool {
        self.steps.is_some_and(|it| !it.is_whole()) || self.named.iter().any(|it| it.is_apart)
    }

    fn named(&self, code: i64) -> Option<&NamedValue> {
        self.named.iter().find(|named| named.code == code)
    }

    fn unsigned(&self, code: i64) -> i64 {
        if code < 0 && self.steps.is_some_and(|it| it.is_unsigned()) { code + TURN } else { code }
    }

    /// The quantity that a code stands for, for a plot. A failure has none.
    pub fn level(&self, code: i64) -> Option<f64> {
        match (self.steps, self.named(code)) {
            (Some(_), Some(named)) if named.is_apart || !named.meaning.is_empty() => None,
            (Some(steps), _) => Some(steps.amount(self.unsigned(code))),
            (None, _) => Some(code as f64),
        }
    }

    /// As a mock or a scenario takes it: `21.5`, `NaN`, `'#'`.
    pub fn code_text(&self, code: i64) -> String {
        self.named(code).map_or_else(|| self.step_text(self.unsigned(code)), |it| it.text.clone())
    }

    fn step_text(&self, code: i64) -> String {
        match (self.notation, u8::try_from(code)) {
            (Notation::Key, Ok(key)) => format!("'{}'", key_text(key)),
            (Notation::Hexadecimal, _) if code >= 0 => format!("0x{code:02X}"),
            (Notation::Date, _) => calendar::date_text(code),
            (Notation::TimeOfDay, _) => calendar::time_text(code),
            _ => self.steps.map_or_else(|| code.to_string(), |steps| steps.text(code)),
        }
    }

    /// As in `25 °C` or `NaN (no answer)`.
    pub fn value_text(&self, code: i64) -> String {
        self.named(code).map_or_else(
            || self.with_unit(self.code_text(code).trim_end_matches(".0").to_owned()),
            NamedValue::described,
        )
    }

    fn with_unit(&self, text: String) -> String {
        if self.unit.is_empty() { text } else { format!("{text} {}", self.unit) }
    }

    /// The text or the row of bytes that a read gave, unless it failed or gives none.
    pub fn bytes_of(&self, input: &Input) -> Option<Vec<u8>> {
        let bytes = input.bytes.iter().copied();
        match (self.notation, input.value) {
            (Notation::Text, 0) => Some(bytes.take_while(|&byte| byte != 0).collect()),
            (Notation::Bytes, count @ 1..) | (Notation::Message, count @ 0..) => {
                let count = count.min(self.capacity.into()) as usize;
                Some(bytes.chain(std::iter::repeat(0)).take(count).collect())
            }
            _ => None,
        }
    }

    /// Like [`code_text`](Self::code_text), with any text in quotes.
    pub fn exact_text(&self, input: &Input) -> String {
        match self.bytes_of(input) {
            Some(bytes) if self.notation == Notation::Bytes || bytes.contains(&0) => {
                hexadecimal(&bytes)
            }
            Some(bytes) => quoted(&bytes),
            None => self.code_text(input.value),
        }
    }

    /// Like [`value_text`](Self::value_text), with any text in quotes.
    pub fn input_text(&self, input: &Input) -> String {
        match self.bytes_of(input) {
            Some(_) => self.exact_text(input),
            None => self.value_text(input.value),
        }
    }

    /// Sorted intervals of codes, as in `-40.0..30.0 °C, NaN (no answer)`.
    pub fn range_text(&self, intervals: &[[i64; 2]]) -> String {
        let has = |code| intervals.iter().any(|&[low, high]| (low..=high).contains(&code));
        let (named, left_out): (Vec<_>, Vec<_>) = self.named.iter().partition(|it| has(it.code));
        if let ([other], None, MANY_NAMES..) =
            (&left_out[..], self.steps_text(intervals), named.len())
            && self.steps_text(&self.codes()).is_none()
        {
            return text::printable(&format!("any but {}", other.text)).into_owned();
        }
        let (before, after): (Vec<_>, Vec<_>) = named
            .into_iter()
            .partition(|it| self.steps.is_some_and(|steps| it.code <= steps.first));
        let described =
            |named: Vec<&NamedValue>| Vec::from_iter(named.into_iter().map(NamedValue::described));
        let mut texts = described(before);
        texts.extend(self.steps_text(intervals));
        texts.extend(described(after));
        first_few(texts, MOST_SHOWN)
    }

    /// All that the input can give.
    pub fn text(&self) -> String {
        self.range_text(&self.codes())
    }

    fn steps_text(&self, intervals: &[[i64; 2]]) -> Option<String> {
        let steps = self.steps?;
        let shifts = [0, TURN].into_iter().take(1 + usize::from(steps.is_unsigned()));
        let mut pieces = Vec::new();
        for (shift, [low, high]) in
            shifts.flat_map(|shift| intervals.iter().map(move |it| (shift, it)))
        {
            let mut low = low.saturating_add(shift).max(steps.first);
            let high = high.saturating_add(shift).min(steps.last);
            for named in &self.named {
                if (low..=high).contains(&named.code) {
                    pieces.push([low, named.code - 1]);
                    low = named.code + 1;
                }
            }
            pieces.push([low, high]);
        }
        let is_keys = self.notation == Notation::Key;
        let texts = merged(pieces).into_iter().flat_map(|[low, high]| match high - low {
            0 => vec![self.step_text(low)],
            1 if is_keys => vec![self.step_text(low), self.step_text(high)],
            _ => vec![format!("{}..{}", self.step_text(low), self.step_text(high))],
        });
        let texts = Vec::from_iter(texts);
        let most = if is_keys { 2 * MOST_SHOWN } else { MOST_SHOWN };
        (!texts.is_empty()).then(|| self.with_unit(first_few(texts, most)))
    }
}

fn first_few(mut texts: Vec<String>, most: usize) -> String {
    if texts.len() > most {
        texts.drain(most - 1..texts.len() - 1);
        texts[most - 2] = "…".to_owned();
    }
    text::printable(&texts.join(", ")).into_owned()
}

/// The intervals that are not empty, sorted and joined.
pub(super) fn merged(mut intervals: Vec<[i64; 2]>) -> Vec<[i64; 2]> {
    intervals.retain(|[low, high]| low <= high);
    joined(intervals)
}

/// Signs that would end a quotation or a list are escaped, so that every key can be read back.
fn key_text(key: u8) -> String {
    match key {
        b'\'' | b'"' | b'\\' => format!("\\x{key:02x}"),
        _ => key.escape_ascii().to_string(),
    }
}

/// As in `"on"`, or in hexadecimal if the bytes are not UTF-8.
pub(super) fn quoted(bytes: &[u8]) -> String {
    let Ok(text) = str::from_utf8(bytes) else { return hexadecimal(bytes) };
    // JSON leaves some control characters as they are.
    let escaped =
        |c: char| if c.is_control() { format!("\\u{:04x}", u32::from(c)) } else { c.into() };
    serde_json::Value::from(text).to_string().chars().map(escaped).collect()
}

pub(super) fn hexadecimal(bytes: &[u8]) -> String {
    format!("x\"{}\"", Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02X}"))).join(" "))
}

//! Reads a part's values as users write them in mocks, domains, scenarios and logs.

use whatif_primitives::Input;

use super::calendar;
use super::values::{Notation, Values, merged};
use crate::text;

/// How far from a step a number may be, in steps, and still count as on it.
const TOLERANCE: f64 = 1e-6;

impl Values {
    /// One value. A number between two steps gives the nearer, as the sensor would.
    pub fn parse_value(&self, text: &str) -> Option<Input> {
        let text = text.trim();
        if let Some(code) = self.code_named(text) {
            return Some(code.into());
        }
        match self.notation {
            Notation::Text => {
                let mut bytes = read_quoted(text).filter(|it| !it.contains(&0))?;
                let room = (self.capacity as usize).checked_sub(bytes.len())?;
                bytes.extend((room > 0).then_some(0));
                Some(Input { value: 0, bytes })
            }
            Notation::Message => {
                let bytes = read_quoted(text).filter(|it| it.len() <= self.capacity as usize)?;
                Some(Input { value: bytes.len() as i64, bytes })
            }
            Notation::Bytes => {
                let bytes = read_hexadecimal(text.trim_start_matches('x').trim_matches('"'))?;
                let value = Some(bytes.len() as i64).filter(|&it| it > 0 && self.contains(it))?;
                Some(Input { value, bytes })
            }
            _ => {
                let (steps, code) = (self.steps?, self.in_steps(text)?.round() as i64);
                let is_inside = (steps.first..=steps.last).contains(&code);
                is_inside.then(|| i64::from(code as i32).into())
            }
        }
    }

    /// A list of values and ranges, such as `10..30, NaN`, as sorted intervals of codes. A range
    /// is cut to what the input gives, and has no failures in it.
    pub fn parse_set(&self, text: &str) -> Result<Vec<[i64; 2]>, String> {
        let mut intervals = Vec::new();
        for item in items(text) {
            let found = match item.split_once("..").filter(|_| !item.starts_with(['"'])) {
                Some((low, high)) => self.parse_range(low, high.trim_start_matches('=')),
                // A set of codes cannot keep the bytes of a text.
                None => (self.parse_value(item).filter(|it| it.bytes.is_empty()))
                    .map(|it| vec![[it.value; 2]]),
            };
            intervals.extend(found.filter(|it| !it.is_empty()).ok_or(item)?);
        }
        Some(merged(intervals)).filter(|it| !it.is_empty()).ok_or_else(|| text.to_owned())
    }

    fn parse_range(&self, low: &str, high: &str) -> Option<Vec<[i64; 2]>> {
        let Some(steps) = self.steps else {
            let [low, high] = [low, high].map(|end| self.code_named(end.trim()));
            let ends = low?..=high?;
            let codes = self.named.iter().map(|it| it.code).filter(|code| ends.contains(code));
            return Some(codes.map(|code| [code; 2]).collect());
        };
        let low = ((self.in_steps(low.trim())? - TOLERANCE).ceil() as i64).max(steps.first);
        let high = ((self.in_steps(high.trim())? + TOLERANCE).floor() as i64).min(steps.last);
        let most = i64::from(i32::MAX);
        let wrapped = [low.max(most + 1), high].map(|end| end.saturating_sub(1 << 32));
        Some(merged(vec![[low, high.min(most)], wrapped]))
    }

    fn code_named(&self, text: &str) -> Option<i64> {
        let text = match text.to_lowercase().as_str() {
            "yes" | "high" if self.code_named("true").is_some() => "true",
            "no" | "low" if self.code_named("false").is_some() => "false",
            "no_key" => "none",
            _ => text,
        };
        let (bare, amount) = (without_meaning(text).0, self.amount(text));
        let found = self.named.iter().find(|it| it.text == bare).or_else(|| {
            self.named.iter().find(|it| {
                let is_word = !it.text.starts_with('\'');
                is_word && it.text.eq_ignore_ascii_case(bare)
                    || !text.is_empty() && it.meaning.eq_ignore_ascii_case(text)
                    || amount.is_some() && amount == number(&it.text)
            })
        });
        // A name of a number can be given as that number, and a key without its quotes.
        let found = found.or_else(|| self.named.iter().find(|it| it.text == format!("'{bare}'")));
        let is_numbered = self.steps.is_none() && self.capacity == 0 && !self.is_float();
        let by_code = || self.named.iter().find(|it| is_numbered && amount == Some(it.code as f64));
        found.or_else(by_code).map(|it| it.code)
    }

    /// A number, with or without the unit.
    fn amount(&self, text: &str) -> Option<f64> {
        let units = [self.unit.as_str(), self.unit.trim_start_matches('°'), "°"];
        let bare = units.iter().find_map(|unit| text.strip_suffix(unit)).unwrap_or(text);
        number(text).or_else(|| number(bare))
    }

    fn in_steps(&self, text: &str) -> Option<f64> {
        let code = match self.notation {
            Notation::Key => read_key(text).map(i64::from).or_else(|| text::integer(text)),
            Notation::Date => calendar::read_date(text),
            Notation::TimeOfDay => calendar::read_time(text),
            _ => return Some(self.amount(text)? / self.steps?.step()),
        };
        code.map(|code| code as f64)
    }
}

pub(super) fn number(text: &str) -> Option<f64> {
    let text = text.trim().replace('−', "-");
    let whole = text::integer::<i64>(&text).map(|it| it as f64);
    whole.or_else(|| text.parse().ok()).filter(|it: &f64| it.is_finite())
}

/// `'5'`, `'\x27'`, or a character on its own.
pub(super) fn read_key(text: &str) -> Option<u8> {
    let quoted = ['\'', '"'].into_iter().find_map(|it| text.strip_prefix(it)?.strip_suffix(it));
    match quoted.unwrap_or(text).as_bytes() {
        &[key] | &[b'\\', key @ (b'\\' | b'\'' | b'"')] => Some(key),
        b"\\n" => Some(b'\n'),
        b"\\r" => Some(b'\r'),
        b"\\t" => Some(b'\t'),
        [b'\\', b'x', digits @ ..] => u8::from_str_radix(str::from_utf8(digits).ok()?, 16).ok(),
        _ => None,
    }
}

fn read_quoted(text: &str) -> Option<Vec<u8>> {
    match text.strip_prefix('x') {
        Some(digits) => read_hexadecimal(digits.strip_prefix('"')?.strip_suffix('"')?),
        None => serde_json::from_str::<String>(text).ok().map(String::into_bytes),
    }
}

fn read_hexadecimal(text: &str) -> Option<Vec<u8>> {
    let digits = text.replace("0x", "").replace([' ', ':', '-'], "");
    let digits: Vec<u32> = digits.chars().map(|c| c.to_digit(16)).collect::<Option<_>>()?;
    let (pairs, []) = digits.as_chunks() else { return None };
    Some(pairs.iter().map(|[high, low]| (high << 4 | low) as u8).collect())
}

/// Splits `NaN (no answer)`.
pub(super) fn without_meaning(text: &str) -> (&str, &str) {
    let parts = text.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
    parts.map_or((text, ""), |(value, meaning)| (value.trim(), meaning.trim()))
}

/// Splits at the commas that are outside quotes and parentheses.
pub fn items(text: &str) -> impl Iterator<Item = &str> {
    let (mut closer, mut is_escaped) = (None, false);
    let ends_item = move |c: char| {
        match (closer, c) {
            _ if std::mem::take(&mut is_escaped) => {}
            (Some('"'), '\\') => is_escaped = true,
            (Some(end), _) if c == end => closer = None,
            (None, '\'' | '"') => closer = Some(c),
            (None, '(') => closer = Some(')'),
            _ => {}
        }
        c == ',' && closer.is_none()
    };
    text.split(ends_item).map(str::trim).filter(|item| !item.is_empty())
}

//! Reads the line that declares an input's values, such as `-40.0..80.0 °C, NaN (no answer)`.

use super::calendar;
use super::values::{MOST_DECIMALS, NamedValue, Notation, Steps, Values};
use super::written::{items, number, read_key, without_meaning};
use crate::text;

const USUAL_TEXT_LENGTH: u32 = 32;
const MOST_BYTES: u32 = 4096;
const EXAMPLES: &str = "write, say, `0..1023`, `-40.0..80.0 °C, NaN (no answer)`, `yes or no`, \
                        `'A', 'B', none`, `idle, busy` or `text`";

impl Values {
    /// Without `resting`, the input rests at its value nearest to 0 that is no failure.
    pub fn declare(text: &str, resting: Option<&str>) -> Result<Self, String> {
        let (mut values, mut singles) = (Self::default(), Vec::new());
        for item in items(text) {
            let (item, meaning) = without_meaning(item);
            if !values.add_kind(item)? {
                singles.push((item, meaning));
            }
        }
        for (item, meaning) in singles {
            values.add_single(item, meaning)?;
        }
        if values.steps.is_none() && values.named.is_empty() {
            return Err(format!("no values are given; {EXAMPLES}"));
        }
        // A lone word such as `float` is more likely a type than the only value that there is.
        if let ([only], None, 0) = (&values.named[..], values.steps, values.capacity)
            && number(&only.text).is_none()
        {
            return Err(format!("`{text}` is a single name, and no range or list; {EXAMPLES}"));
        }
        values.number_those_apart()?;
        let good = values.named.iter().find(|it| it.meaning.is_empty()).or(values.named.first());
        values.resting = match values.steps {
            Some(_) if values.notation == Notation::Key => 0,
            Some(steps) => (0..=1)
                .map(|nearby| steps.first.max(0).saturating_add(nearby).min(steps.last))
                .find(|&code| values.level(code).is_some())
                .unwrap_or(steps.first),
            None => good.map_or(0, |it| it.code),
        };
        values.named.sort();
        if let Some(resting) = resting {
            let input = values.parse_value(resting);
            let input =
                input.or_else(|| values.parse_value(&serde_json::json!(resting).to_string()));
            let outside =
                || format!("it cannot rest at `{resting}`, as it gives {}", values.text());
            let input = input.ok_or_else(outside)?;
            (values.resting, values.resting_bytes) = (input.value, input.bytes);
        }
        Ok(values)
    }

    /// False if the item is a single value.
    fn add_kind(&mut self, item: &str) -> Result<bool, String> {
        let whole = |first, last| Some(Steps { first, last, size: 1, decimals: 0 });
        let had_kind = self.steps.is_some() || self.capacity > 0;
        let words: Vec<_> = item.split_whitespace().collect();
        match words[..] {
            ["yes", "or", "no"] | ["true", "or", "false"] => {
                return self.name(0, "false", "").and(self.name(1, "true", "")).map(|()| true);
            }
            ["keys"] => {
                (self.steps, self.notation) = (whole(1, 255), Notation::Key);
                self.name(0, "none", "")?;
            }
            ["dates"] => {
                (self.steps, self.notation) = (whole(0, calendar::DAYS - 1), Notation::Date)
            }
            ["times", "of", "day"] => {
                (self.steps, self.notation) =
                    (whole(0, calendar::MINUTES - 1), Notation::TimeOfDay);
            }
            ["text"] | ["text", "up", "to", _] => {
                let length = words.get(3).map_or(Ok(USUAL_TEXT_LENGTH), |it| byte_count(it))?;
                (self.capacity, self.notation) = (length, Notation::Text);
                self.name(0, "text", "")?;
            }
            ["up", "to", most, "bytes"] => {
                (self.capacity, self.notation) = (byte_count(most)?, Notation::Message);
                (self.steps, self.unit) = (whole(0, self.capacity.into()), "bytes".to_owned());
            }
            [ref counts @ .., "bytes"] if !counts.is_empty() && !item.contains("..") => {
                for count in counts.iter().filter(|&&word| word != "or") {
                    let count = byte_count(count)?;
                    (self.capacity, self.notation) = (self.capacity.max(count), Notation::Bytes);
                    self.name(count.into(), &text::counted(count, "byte"), "")?;
                }
            }
            _ if item.contains("..") => self.add_range(item)?,
            _ => return Ok(false),
        }
        if had_kind {
            return Err(format!(
                "`{item}` is a second range or kind; keep one, and list single values after it"
            ));
        }
        Ok(true)
    }

    /// `LOW..HIGH`, then any unit, then any `step SIZE`.
    fn add_range(&mut self, item: &str) -> Result<(), String> {
        let unreadable = || format!("cannot read the range `{item}`; {EXAMPLES}");
        let (range, step) =
            item.split_once("step").map_or((item, None), |(a, b)| (a, Some(b.trim())));
        let (range, step) = if step == Some("s") { (item, None) } else { (range, step) };
        let (low, rest) = range.split_once("..").ok_or_else(unreadable)?;
        let (low, rest) = (low.trim(), rest.trim_start_matches('=').trim());
        let is_hexadecimal = rest.starts_with("0x");
        let is_digit = |c: char| {
            c.is_ascii_digit()
                || "+-−._".contains(c)
                || is_hexadecimal && (c == 'x' || c.is_ascii_hexdigit())
        };
        let (high, unit) = rest.split_at(rest.find(|c| !is_digit(c)).unwrap_or(rest.len()));
        // An exponent would otherwise be taken for the unit.
        if unit.strip_prefix(['e', 'E']).is_some_and(|it| it.starts_with(is_digit)) {
            return Err(format!("`{item}` has an exponent; write the number in full"));
        }
        let decimals_of = |text: &str| text.split_once('.').map_or(0, |it| it.1.len() as u32);
        let decimals = step.map_or(decimals_of(low).max(decimals_of(high)), decimals_of);
        if decimals > MOST_DECIMALS {
            return Err(format!("`{item}` has more than {MOST_DECIMALS} decimals; use fewer"));
        }
        let size = step.map_or(Some(1.0), |it| Some(number(it)? * 10_f64.powi(decimals as i32)));
        let size =
            size.map(f64::round).filter(|it| (1.0..1e9).contains(it)).ok_or_else(unreadable)?;
        let mut steps = Steps { first: 0, last: 0, size: size as i64, decimals };
        let (low, high) = number(low).zip(number(high)).ok_or_else(unreadable)?;
        steps.first = (low / steps.step() - 1e-6).ceil() as i64;
        steps.last = (high / steps.step() + 1e-6).floor() as i64;
        let is_all_unsigned = (low, high, steps.step()) == (0.0, u32::MAX.into(), 1.0);
        let limit = |end: i64| {
            i32::try_from(end.saturating_mul(if decimals == 0 { steps.size } else { 1 }))
        };
        if steps.first > steps.last {
            return Err(format!("`{item}` holds no value; put the lower end first"));
        } else if !is_all_unsigned && (limit(steps.first).is_err() || limit(steps.last).is_err()) {
            return Err(format!(
                "`{item}` does not fit in 32 bits; use a smaller range or a larger step"
            ));
        }
        (self.steps, self.unit) = (Some(steps), text::printable(unit.trim()).into_owned());
        self.notation = if is_hexadecimal { Notation::Hexadecimal } else { Notation::Decimal };
        Ok(())
    }

    fn add_single(&mut self, item: &str, meaning: &str) -> Result<(), String> {
        let unreadable = || format!("cannot read `{item}`; {EXAMPLES}");
        let is_message = self.notation == Notation::Message;
        let step = self.steps.map_or(1.0, |steps| steps.step());
        let code_of = |amount: f64| {
            let code = (amount / step).round();
            ((amount / step - code).abs() < 1e-6 && code.abs() < u32::MAX.into())
                .then_some(code as i64)
        };
        let is_name = |text: &str| {
            text.starts_with(char::is_alphabetic)
                && text.chars().all(|c| c.is_alphanumeric() || "_ ".contains(c))
        };
        let (text, code) = match (item, number(item)) {
            _ if item.eq_ignore_ascii_case("nan") => ("NaN", None),
            (_, Some(amount)) => (item, code_of(amount)),
            _ if item.starts_with('\'') => {
                (item, Some(read_key(item).ok_or_else(unreadable)?.into()))
            }
            ("true" | "yes", _) => ("true", Some(1)),
            ("false" | "no", _) => ("false", Some(0)),
            ("none", _) => (item, Some(if is_message { -1 } else { 0 })),
            _ if is_name(item) => (item, Some(self.named.last().map_or(0, |it| it.code + 1))),
            _ => {
                let (name, amount) = item.split_once('=').ok_or_else(unreadable)?;
                let code = number(amount).and_then(code_of).filter(|_| is_name(name.trim()));
                (name.trim(), Some(code.ok_or_else(unreadable)?))
            }
        };
        match code {
            Some(0..) if is_message => {
                Err(format!("`{item}` could be a length; write `none`, or a negative number"))
            }
            Some(code) => self.name(i64::from(code as i32), text, meaning),
            None if self.capacity > 0 => {
                Err(format!("`{item}` cannot go with text or bytes; use a whole number"))
            }
            None => {
                let (text, meaning) =
                    (text.replace('−', "-"), text::printable(meaning).into_owned());
                self.named.push(NamedValue { code: 0, text, meaning, is_apart: true });
                Ok(())
            }
        }
    }

    fn name(&mut self, code: i64, text: &str, meaning: &str) -> Result<(), String> {
        if let Some(other) =
            self.named.iter().find(|it| !it.is_apart && it.code == code || it.text == text)
        {
            return Err(format!("`{text}` and `{}` are the same value; remove one", other.text));
        }
        let [text, meaning] = [text, meaning].map(|it| text::printable(it).into_owned());
        self.named.push(NamedValue { code, text, meaning, is_apart: false });
        Ok(())
    }

    /// Values such as NaN take the codes after all others, so that a tree lists them last.
    fn number_those_apart(&mut self) -> Result<(), String> {
        let counted = self.named.iter().filter(|it| !it.is_apart).map(|it| it.code);
        let last = counted.chain(self.steps.map(|it| it.last)).max().unwrap_or(-1);
        for (named, code) in self.named.iter_mut().filter(|it| it.is_apart).zip(last + 1..) {
            if code > i32::MAX.into() {
                return Err(format!(
                    "the range leaves no room for `{}`; make it smaller",
                    named.text
                ));
            }
            named.code = code;
        }
        Ok(())
    }
}

fn byte_count(text: &str) -> Result<u32, String> {
    let count = text::integer(text).filter(|count| (1..=MOST_BYTES).contains(count));
    count.ok_or_else(|| format!("`{text}` is not a count of bytes from 1 to {MOST_BYTES}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_are_shown_as_they_are_declared() {
        for (declared, shown) in [
            ("-40.0..80.0 °C, NaN (no answer)", "-40.0..80.0 °C, NaN (no answer)"),
            ("-55..125°C step 0.0625, -127 (lost, or cut)", "-127 (lost, or cut), -55.0..125.0 °C"),
            ("0..500 steps, 0 (no echo)", "0 (no echo), 1..500 steps"),
            ("0x0..0xffffffff", "0x00..0xFFFFFFFF"),
            ("yes or no", "false, true"),
            ("',', 'B', none", "none, ',', 'B'"),
            ("idle, busy = 3, done", "idle, busy, done"),
            ("dates", "2000-01-01..2099-12-31"),
            ("text up to 8, -1 (lost)", "-1 (lost), text"),
            ("4 or 7 bytes", "4 bytes, 7 bytes"),
            ("up to 9 bytes, none", "none, 0..9 bytes"),
        ] {
            let values = Values::declare(declared, None).unwrap();
            assert_eq!(values.text(), shown);
            for code in values.codes().into_iter().flatten().filter(|_| values.capacity == 0) {
                for text in [values.code_text(code), values.value_text(code)] {
                    assert_eq!(values.parse_value(&text), Some(code.into()), "{text}");
                }
            }
        }
    }

    #[test]
    fn what_is_no_declaration_is_refused() {
        for text in [
            "",
            "5..1",
            "1..",
            "0..1e99",
            "0..9, 20..30",
            "0..1 step 0",
            "a, a",
            "0 bytes",
            "up to 9 bytes, false",
            "$",
            "float",
        ] {
            assert!(Values::declare(text, None).is_err(), "{text}");
        }
    }
}

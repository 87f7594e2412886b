//! The words with which a rule speaks of time.

use whatif_program::text::bracketed;

const UNITS: [(&[&str], u64); 6] = [
    (&["us", "µs"], 1),
    (&["ms"], 1000),
    (&["s", "sec", "second", "seconds"], 1_000_000),
    (&["min", "minute", "minutes"], 60_000_000),
    (&["h", "hour", "hours"], 3_600_000_000),
    (&["d", "day", "days"], 86_400_000_000),
];
const LONGEST: f64 = 1e15;
const MOST_TIMES: usize = 10_000;

/// Times are in microseconds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Timing {
    /// The condition must never hold.
    Ever,
    /// It must never hold for longer than this.
    For(u64),
    /// It must never come true, or the value change, so many times in less than this.
    Times { count: usize, within: u64 },
}

#[derive(Debug, PartialEq)]
pub(super) struct Parsed<'a> {
    pub expression: &'a str,
    /// Whether it is about changes of the expression's value, rather than its truth.
    pub is_of_changes: bool,
    pub timing: Timing,
}

pub(super) fn parse(rule: &str) -> Result<Parsed<'_>, String> {
    let (subject, timing) = match (split_at_word(rule, "for"), split_at_word(rule, "within")) {
        (Some(_), Some(_)) => return Err("use either `for` or `within`, not both".to_owned()),
        (Some((subject, time)), None) => {
            let filler = ["more than", "longer than", "over"];
            let time = filler.iter().find_map(|it| time.strip_prefix(it)).unwrap_or(time);
            (subject, Timing::For(duration(time)?))
        }
        (None, Some((counted, time))) => {
            let (subject, count) = split_count(counted)?;
            (subject, Timing::Times { count, within: duration(time)? })
        }
        (None, None) if ["twice", "times"].iter().any(|it| split_at_word(rule, it).is_some()) => {
            return Err("say in how long a time, as in `twice within 5s`".to_owned());
        }
        (None, None) => (rule.trim(), Timing::Ever),
    };
    let changing = subject.strip_prefix("changes").and_then(|rest| bracketed(rest, ['(', ')']));
    match (changing, timing) {
        (Some((expression, "")), Timing::Times { .. }) => {
            Ok(Parsed { expression, is_of_changes: true, timing })
        }
        _ if changing.is_some() || subject.contains(" changes(") => {
            Err("`changes` stands alone before a count, as in `changes(pin(8)) twice within 5s`"
                .to_owned())
        }
        _ => Ok(Parsed { expression: subject, is_of_changes: false, timing }),
    }
}

/// What is before and after a word that follows a value, outside any quotes.
fn split_at_word<'a>(text: &'a str, word: &str) -> Option<(&'a str, &'a str)> {
    let is_part = |c: char| c.is_alphanumeric() || c == '_';
    text.rmatch_indices(word).find_map(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + word.len()..]);
        let is_word = !before.ends_with(is_part) && !after.starts_with(is_part);
        let follows_value = before.trim_end().ends_with(|c| is_part(c) || ")]\"'".contains(c));
        (is_word && follows_value && !after.contains('"')).then(|| (before.trim(), after.trim()))
    })
}

fn split_count(text: &str) -> Result<(&str, usize), String> {
    let counted = match (split_at_word(text, "twice"), split_at_word(text, "times")) {
        (Some((subject, "")), _) => Some((subject, 2)),
        (_, Some((rest, ""))) => {
            let subject = rest.trim_end_matches(|c: char| c.is_ascii_digit());
            let count = rest[subject.len()..].parse().ok();
            count.filter(|_| subject.ends_with([' ', ')'])).map(|count| (subject.trim(), count))
        }
        _ => None,
    };
    match counted {
        Some(counted @ (_, 2..=MOST_TIMES)) => Ok(counted),
        Some(_) => Err(format!("the count must be from 2 to {MOST_TIMES}")),
        None => Err("say how often before `within`, as in `twice` or `3 times`".to_owned()),
    }
}

/// As in `60s`, `1.5 h` or `1min 30s`.
fn duration(text: &str) -> Result<u64, String> {
    let refusal = || {
        let found = match text.trim() {
            "" => "the time is missing".to_owned(),
            text => format!("`{text}` is not a time"),
        };
        format!("{found}; end the rule with a number and ms, s, min or h, as in `60s`")
    };
    let (mut rest, mut total) = (text.trim(), 0.0);
    loop {
        let after = rest.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let number: f64 = rest[..rest.len() - after.len()].parse().map_err(|_| refusal())?;
        rest = after.trim_start().trim_start_matches(char::is_alphabetic);
        let unit = after[..after.len() - rest.len()].trim();
        let (_, size) =
            UNITS.iter().find(|(names, _)| names.contains(&unit)).ok_or_else(refusal)?;
        total += number * *size as f64;
        rest = rest.trim_start();
        match rest {
            "" if (1.0..=LONGEST).contains(&total) => return Ok(total.round() as u64),
            "" => return Err("the time must be above 0, and at most 30 years".to_owned()),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_is_split_off_the_end() {
        let parts = |rule| parse(rule).map(|it| (it.expression, it.is_of_changes, it.timing));
        let times = |count, within| Timing::Times { count, within };
        assert_eq!(parts("pin(8) for 1min 1.5s"), Ok(("pin(8)", false, Timing::For(61_500_000))));
        assert_eq!(parts("changes(pin(8)) twice within 5ms"), Ok(("pin(8)", true, times(2, 5000))));
        assert_eq!(parts("n > 2 10 times within 1 s"), Ok(("n > 2", false, times(10, 1_000_000))));
        for plain in ["times > 3 && within", r#"text == "wait for 5s""#, "changes > 2"] {
            assert_eq!(parts(plain), Ok((plain, false, Timing::Ever)));
        }
        for wrong in ["a for 5", "a for", "a within 5s", "a twice", "changes(a)", "a for 0s"] {
            assert!(parts(wrong).is_err(), "{wrong}");
        }
    }
}

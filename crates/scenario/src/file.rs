//! Scenarios as text. `docs/scenarios.md` has the format.

use std::fmt;
use std::path::Path;

use whatif_client::{Result, refusal, refuse};
use whatif_program::text;

use crate::{Absence, Effect, End, Scenario, Step, notation, pins, words};

const VERSION: u32 = 1;

impl Scenario {
    pub fn read(path: &Path) -> Result<Vec<Self>> {
        let name = path.display();
        let text = text::read(path).map_err(|error| refusal!("cannot read {name}: {error}"))?;
        let scenarios = Self::parse(&text, &name.to_string())?;
        if scenarios.is_empty() {
            refuse!("{name} holds no scenario; `whatif explore --scenarios FILE` writes some");
        }
        Ok(scenarios)
    }

    /// Reads the scenarios in a text. Errors call it `file`.
    pub fn parse(text: &str, file: &str) -> Result<Vec<Self>> {
        let mut scenarios = Vec::new();
        for (line, content) in (1..).zip(text.lines()) {
            let taken = take_line(&mut scenarios, line, without_comment(content).trim());
            taken.map_err(|error| refusal!("{file}:{line}: {error}"))?;
        }
        match scenarios.iter().find(|scenario| scenario.steps.is_empty()) {
            Some(Self { line, .. }) => refuse!("{file}:{line}: this scenario has no steps"),
            None => Ok(scenarios),
        }
    }

    /// Adds the scenarios that a file's text lacks. Gives the new text, and how many were added.
    pub fn append(text: &str, file: &str, scenarios: &[Self]) -> Result<(String, usize)> {
        let steps = |scenario: &Self| {
            scenario.steps.iter().map(|(_, step)| format!("{step}\n")).collect::<String>()
        };
        let known = Self::parse(text, file).map_err(|error| {
            refusal!("{error}\nthe file is left alone; mend it, or choose another name")
        })?;
        let mut known: std::collections::HashSet<_> = known.iter().map(steps).collect();
        let new: Vec<_> = scenarios.iter().filter(|it| known.insert(steps(it))).collect();
        let mut text = match text.trim_end() {
            "" => format!("whatif scenarios {VERSION}\n"),
            text => format!("{text}\n"),
        };
        text.extend(new.iter().map(|scenario| format!("\n{scenario}")));
        Ok((text, new.len()))
    }
}

/// A comment starts with a `#` that is outside quotes.
fn without_comment(line: &str) -> &str {
    let (mut is_quoted, mut previous) = (false, ' ');
    for (at, c) in line.char_indices() {
        match c {
            '"' if previous != '\\' => is_quoted = !is_quoted,
            '#' if !is_quoted && previous.is_whitespace() => return &line[..at],
            _ => {}
        }
        previous = if previous == '\\' && c == '\\' { '/' } else { c };
    }
    line
}

fn take_line(scenarios: &mut Vec<Scenario>, line: usize, text: &str) -> Result<()> {
    let named = pins::split_off_name(text);
    let (word, rest) = words::first(named.as_ref().map_or(text, |(_, numbered)| numbered));
    let step = match &*word.to_lowercase() {
        "" => return Ok(()),
        "whatif" => return check_version(rest),
        "scenario" => {
            let name = if rest.is_empty() { format!("line {line}") } else { rest.to_owned() };
            scenarios.push(Scenario { name, line, ..Scenario::default() });
            return Ok(());
        }
        "read" => {
            let Some((label, input)) = rest.split_once('=') else {
                refuse!("write a read and its value, as in `read analogRead(A0) = 512`");
            };
            Step::parse_read(label.trim(), input.trim())?
        }
        "interrupt" => {
            let (event, after) = words::split_at_word(rest, "after");
            let count = after.map_or("0", |after| words::first(after).0);
            let after = words::number(count, "a count of instructions")?;
            Step::Interrupt { event: notation::event(event)?, after }
        }
        "expect" => expectation(rest)?,
        _ => refuse!("a line starts with scenario, read, interrupt or expect, and not `{word}`"),
    };
    let Some(Scenario { steps, pin_names, .. }) = scenarios.last_mut() else {
        refuse!("put a line such as `scenario too hot` before the first step");
    };
    if let Some((line, Step::End(_))) = steps.last() {
        refuse!("the scenario has ended at line {line}; start another with `scenario NAME`");
    }
    if let Step::End(End::Without(_)) = step
        && let Some((line, _)) = steps.iter().find(|(_, step)| matches!(step, Step::Expect(_)))
    {
        refuse!("a scenario that ends with `expect no` compares no outputs; remove line {line}");
    }
    steps.push((line, step));
    pin_names.extend(named.map(|(name, _)| (line, name.to_owned())));
    Ok(())
}

fn check_version(text: &str) -> Result<()> {
    match words::first(text) {
        ("scenarios", version) if version.parse() == Ok(VERSION) => Ok(()),
        ("scenarios", version) => {
            refuse!(
                "this is format {version}, and this whatif reads {VERSION}; install a newer one"
            )
        }
        _ => refuse!("this is not a file of scenarios"),
    }
}

fn expectation(text: &str) -> Result<Step> {
    let all_bytes =
        |text| notation::bytes(text).and_then(|(bytes, rest)| words::none(rest).map(|()| bytes));
    let effect = match words::first(text) {
        ("read", "") => return Ok(Step::End(End::Read)),
        ("finish", "") => return Ok(Step::End(End::Finish)),
        ("anything", "") => return Ok(Step::End(End::Anything)),
        ("trap", message) => {
            let message = if message.is_empty() { Vec::new() } else { all_bytes(message)? };
            return Ok(Step::End(End::Trap(String::from_utf8_lossy(&message).into_owned())));
        }
        ("no", rest) if !notation::starts_with_bytes(rest) => {
            return Ok(Step::End(End::Without(absence(rest)?)));
        }
        ("wait", time) => wait(time)?,
        (stream, rest) if notation::starts_with_bytes(rest) && !stream.contains('(') => {
            Effect::Text { stream: stream.to_owned(), bytes: all_bytes(rest)? }
        }
        _ => match (text.split_once('('), text.split_once('=')) {
            (Some((name, rest)), _) if let Some(arguments) = rest.strip_suffix(')') => {
                Effect::Call { name: name.trim().to_owned(), arguments: call_arguments(arguments)? }
            }
            (None, Some((what, value))) => setting(what, value.trim())?,
            _ => refuse!(
                "cannot read `expect {text}`; write, say, `expect pin 13 = 1`, `expect print \
                 \"on\\n\"`, `expect wait 100 ms` or `expect finish`"
            ),
        },
    };
    match effect {
        Effect::Wait { micros: 0 } => refuse!("a wait of 0 is no effect; remove the line"),
        Effect::Text { bytes, .. } if bytes.is_empty() => {
            refuse!("an empty text is no effect; remove the line")
        }
        effect => Ok(Step::Expect(effect)),
    }
}

/// Reads `KIND ["CONDITION"] [on this path] [within N instructions]`.
fn absence(text: &str) -> Result<Absence> {
    let (kind, mut rest) = words::first(text);
    let mut rule = None;
    if rest.starts_with('"') {
        let (condition, after) = words::quoted(rest)?;
        (rule, rest) = (Some(condition), after);
    }
    let (scope, length) = words::split_at_word(rest, "within");
    if kind.is_empty() || !matches!(scope, "" | "on this path") {
        refuse!(
            "cannot read `expect no {text}`; name a kind of finding, as in `expect no overflow`"
        );
    }
    let count = |length| words::number(words::first(length).0, "a count of instructions");
    let absence = Absence {
        kind: kind.to_lowercase().replace('-', "_"),
        rule,
        is_of_path: !scope.is_empty(),
        instructions: length.map(count).transpose()?,
    };
    absence.check().map(|()| absence)
}

impl Absence {
    /// As in `no overflow`.
    pub fn brief(&self) -> String {
        let rule = self.rule.iter().map(|it| format!(" {}", notation::bytes_text(it.as_bytes())));
        format!("no {}{}", self.kind, rule.collect::<String>())
    }
}

fn wait(time: &str) -> Result<Effect> {
    let (amount, unit) = time.split_at(time.find(char::is_alphabetic).unwrap_or(time.len()));
    let unit = match unit {
        "s" => 1_000_000,
        "ms" => 1000,
        "us" | "µs" => 1,
        _ => refuse!("`{time}` is not a time in s, ms or us, as in `expect wait 100 ms`"),
    };
    Ok(Effect::Wait { micros: words::number::<u64>(amount, "a time")?.saturating_mul(unit) })
}

fn setting(what: &str, value: &str) -> Result<Effect> {
    let what = match words::first(what) {
        ("buzzer", "") => "buzzer".to_owned(),
        (kind @ ("pin" | "mode" | "servo"), pin) if let Some(pin) = notation::pin(pin) => {
            format!("{kind} {pin}")
        }
        _ => refuse!("`{}` is none of pin N, mode N, servo N and buzzer", what.trim()),
    };
    let compact = value.to_lowercase().replace(char::is_whitespace, "").replace("hz", " Hz");
    Ok(Effect::Set { what, value: notation::value(value).map_or(compact, |it| it.to_string()) })
}

/// Rewrites a call's arguments in the form that [`Effect`] gives them, so that they compare equal.
fn call_arguments(text: &str) -> Result<String> {
    let (mut arguments, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() {
        let (argument, after) = if notation::starts_with_bytes(rest) {
            notation::bytes(rest).map(|(bytes, after)| (notation::bytes_text(&bytes), after))?
        } else {
            let (number, after) = rest.split_at(rest.find(',').unwrap_or(rest.len()));
            (notation::value(number.trim())?.to_string(), after)
        };
        arguments.push(argument);
        rest = after.strip_prefix(',').unwrap_or(after).trim();
    }
    Ok(arguments.join(", "))
}

impl fmt::Display for Scenario {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "scenario {}", self.name)?;
        self.steps.iter().try_for_each(|(_, step)| match step {
            Step::Expect(_) | Step::End(_) => writeln!(formatter, "  expect {step}"),
            _ => writeln!(formatter, "  {step}"),
        })
    }
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Read { label, written: Some(text), .. } => {
                write!(formatter, "read {label} = {text}")
            }
            Self::Read { label, input, .. } => {
                write!(formatter, "read {label} = {}", notation::input_text(input))
            }
            Self::Interrupt { event, after } => {
                let event = notation::event_text(event);
                write!(formatter, "interrupt {event} after {after} instructions")
            }
            Self::Expect(effect) => effect.fmt(formatter),
            Self::End(End::Read) => formatter.write_str("read"),
            Self::End(End::Finish) => formatter.write_str("finish"),
            Self::End(End::Anything) => formatter.write_str("anything"),
            Self::End(End::Without(absence)) => {
                let scope = if absence.is_of_path { " on this path" } else { "" };
                let length = absence.instructions.map(|it| format!(" within {it} instructions"));
                write!(formatter, "{}{scope}{}", absence.brief(), length.unwrap_or_default())
            }
            Self::End(End::Trap(message)) => {
                write!(formatter, "trap {}", notation::bytes_text(message.as_bytes()))
            }
        }
    }
}

//! Puts what a terminal is told into the sketch's own words: `pin 5 = 1` becomes `fanPin on`.
//!
//! A folded tree and a finding's story exist only as the terminal's text, so it is that text which
//! is reworded. What is not recognised stays as it is.

use std::cell::OnceCell;
use std::sync::Arc;

use whatif_client::{Debugger, Story, StoryStep};
use whatif_primitives::Primitive;
use whatif_program::{InputName, Program};

/// The last reading of a 32-bit clock, with which a range has no end worth naming.
const LAST_TIME: &str = "..4294967295";

pub(crate) struct Wording<'a> {
    debugger: &'a Debugger,
    pub program: Arc<Program>,
    /// Each read of the tree: its label in a terminal, its input and its pc.
    reads: OnceCell<Vec<(String, InputName, u32)>>,
}

impl<'a> Wording<'a> {
    pub fn new(debugger: &'a Debugger) -> Self {
        Self { debugger, program: debugger.program(), reads: OnceCell::new() }
    }

    fn reads(&self) -> &[(String, InputName, u32)] {
        let labelled = |(input, pc): (InputName, u32)| (input.to_string(), input, pc);
        self.reads.get_or_init(|| self.debugger.known_reads().into_iter().map(labelled).collect())
    }

    /// The read with this label that is made at a place such as `Lock.ino:8, from line 21`.
    pub fn read_at(&self, label: &str, place: &str) -> Option<(&InputName, u32)> {
        let place = place.split(", from ").next()?;
        let mut reads = self.reads().iter().filter(|(known, ..)| known == label);
        reads.find(|it| self.program.describe(it.2) == place).map(|it| (&it.1, it.2))
    }

    pub fn output(&self, text: &str) -> String {
        let numbered = |subject: &str| {
            let (pin, rest) = text.strip_prefix(subject)?.split_once(' ')?;
            Some((pin.parse::<u8>().ok()?, rest))
        };
        if let Some((pin, rest)) = numbered("pin ") {
            let rest = match rest {
                "= 0" => "off",
                "= 1" => "on",
                rest => rest,
            };
            format!("{} {rest}", self.program.pin_label(pin))
        } else if let Some((pin, rest)) = numbered("servo ") {
            format!("{} {rest}", self.program.servo_label(pin))
        } else {
            text.to_owned()
        }
    }

    /// Rewords each input that a text names, with the values that follow it. Quotes stay as they are.
    pub fn sentence(&self, text: &str) -> String {
        let (mut worded, mut rest) = (String::new(), text);
        while let Some((at, label, input)) = self.first_input(rest) {
            worded += &rest[..at];
            rest = &rest[at + label.len()..];
            if worded.matches('"').count() % 2 == 1 {
                worded += label;
                continue;
            }
            worded += &self.program.input_label(input);
            if let Some(sign) = [" = ", ": "].into_iter().find(|sign| rest.starts_with(sign)) {
                let (listed, after) = split_values(&rest[sign.len()..]);
                worded.extend([sign, &values(input, listed)]);
                rest = after;
            }
        }
        worded + rest
    }

    fn first_input(&self, text: &str) -> Option<(usize, &str, &InputName)> {
        let found = self
            .reads()
            .iter()
            .filter_map(|(label, input, _)| Some((text.find(label)?, &label[..], input)));
        found.min_by_key(|it| it.0)
    }

    /// `Lock.ino:8` is `line 8` in the program's main file.
    pub fn place(&self, text: &str) -> String {
        let main = self.program.files().get(self.program.main_file().0 as usize);
        let line = main.and_then(|file| text.strip_prefix(&file.name)?.strip_prefix(':'));
        line.map_or_else(|| text.to_owned(), |line| format!("line {line}"))
    }

    pub fn story(&self, story: &Story) -> Story {
        let step = |step: &StoryStep| {
            let input = self.first_input(&step.text).map(|it| it.2);
            let remark = match step.remark.split_once("any of ").zip(input) {
                Some(((start, range), input)) => format!("{start}any of {}", values(input, range)),
                None => step.remark.clone(),
            };
            StoryStep {
                text: self.sentence(&step.text),
                remark: self.place(&remark),
                ..step.clone()
            }
        };
        let steps = story.steps.iter().map(step).collect();
        Story { message: self.sentence(&story.message), steps, ..story.clone() }
    }
}

/// The numbers that a text starts with, as in `1 then 0` or `0 ×3, 1`, and what follows them.
fn split_values(text: &str) -> (&str, &str) {
    let is_listed = |word: &&str| is_number(word) || word.starts_with('×') || word.trim() == "then";
    let words = text.split_inclusive([' ', '\n']).take_while(is_listed);
    text.split_at(text[..words.map(str::len).sum()].trim_end().len())
}

fn is_number(word: &str) -> bool {
    word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
}

/// How the numbers of an input are told.
#[derive(Clone, Copy)]
enum Told {
    AsLevels,
    AsCharacters,
    In(&'static str),
}

fn told(input: &InputName) -> Option<Told> {
    use Primitive::{
        ArduinoDigitalRead, DigitalRead, Micros, Millis, PulseIn, SerialRead, UartRead,
    };
    Some(match Primitive::named(&input.name).filter(|_| input.values().is_none())? {
        ArduinoDigitalRead | DigitalRead => Told::AsLevels,
        SerialRead | UartRead => Told::AsCharacters,
        Millis => Told::In("ms"),
        Micros | PulseIn => Told::In("µs"),
        _ => return None,
    })
}

/// Whether an input's values are more than plain numbers.
pub(crate) fn has_words(input: &InputName) -> bool {
    input.values().is_some() || told(input).is_some()
}

/// Rewords some values or ranges of an input: `LOW` for the 0 of a pin, and a unit for a time.
pub(crate) fn values(input: &InputName, text: &str) -> String {
    let Some(told) = told(input) else { return text.to_owned() };
    let (listed, rest) = split_values(text);
    // `3000 ms (3 s)` says one thing twice, but `(49 d 17 h)` helps.
    let is_seconds =
        rest.starts_with(" (") && rest.split(' ').nth(2).is_some_and(|it| matches!(it, "s" | "s)"));
    let rest = rest.split_once(')').filter(|_| is_seconds).map_or(rest, |it| it.1);
    let word = |word: &str| {
        let number = word.trim_end_matches(',');
        let worded = match (told, number) {
            (Told::AsLevels, "0") => "LOW".to_owned(),
            (Told::AsLevels, "1") => "HIGH".to_owned(),
            (Told::AsLevels, "0..1") => "LOW or HIGH".to_owned(),
            (Told::AsCharacters, "-1") => "-1 (nothing)".to_owned(),
            (Told::AsCharacters, _)
                if let Ok(byte @ (b'\n' | b'\r' | b' '..=b'~')) = number.parse::<u8>() =>
            {
                format!("{number} ('{}')", byte.escape_ascii())
            }
            (Told::In(unit), _) if is_number(number) => match number.strip_suffix(LAST_TIME) {
                Some(least) => format!("{least} {unit} or more"),
                None => format!("{number} {unit}"),
            },
            _ => number.to_owned(),
        };
        worded + &word[number.len()..]
    };
    listed.split(' ').map(word).collect::<Vec<_>>().join(" ") + rest
}

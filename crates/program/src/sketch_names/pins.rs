//! Finds what the user calls each pin, by following names back from the calls that take a pin.

use std::collections::{BTreeMap, HashSet, VecDeque};

use whatif_primitives::Primitive;

use super::outline::{Outline, Written, bare, starts_with};
use super::sources::sources;
use super::tokens::{items, tokens};
use crate::Program;

/// The functions whose first argument is a pin, as [`plain`](super::plain) spells them.
const TAKING_PINS: [&str; 11] = [
    "pinmode",
    "digitalwrite",
    "digitalread",
    "analogwrite",
    "analogread",
    "tone",
    "notone",
    "pulsein",
    "attach",
    "ledcattach",
    "digitalpintointerrupt",
];
/// How many names a value is followed through, since definitions may go round in a circle.
const LONGEST_CHAIN: usize = 8;

#[derive(Default)]
pub(crate) struct PinNames {
    pub(super) pins: BTreeMap<u8, String>,
    /// By pin, the object that is attached to it.
    pub(super) attached: BTreeMap<u8, String>,
}

/// Something that the source uses as a pin.
#[derive(Clone, Copy)]
struct Use<'a> {
    /// An index into the outline's functions.
    function: usize,
    written: Written<'a>,
    /// `analogRead(0)` means A0.
    is_analog: bool,
}

struct Finder<'a> {
    program: &'a Program,
    outline: &'a Outline<'a>,
    names: PinNames,
    pending: VecDeque<Use<'a>>,
    followed: HashSet<(usize, &'a str)>,
}

impl PinNames {
    pub fn find(program: &Program) -> Self {
        let sources = sources(program);
        let files: Vec<_> = sources.iter().map(|it| (it.file, tokens(&it.text))).collect();
        let mut outline = Outline::default();
        files.iter().for_each(|(id, tokens)| outline.add_file(*id, tokens));
        let (names, pending, followed) = Default::default();
        let mut finder = Finder { program, outline: &outline, names, pending, followed };
        finder.add_calls();
        while let Some(used) = finder.pending.pop_front() {
            finder.follow(used);
        }
        finder.add_names_that_say_so();
        finder.names
    }
}

impl<'a> Finder<'a> {
    fn add_calls(&mut self) {
        for (function, found) in self.outline.functions.iter().enumerate() {
            let Some(file) = found.file else { continue };
            let (body, compiled) = (found.body, self.program.lines_with_code(file));
            for (at, token) in body.iter().enumerate().filter(|(_, token)| token.is_name()) {
                let callee = super::plain(token.text);
                if !TAKING_PINS.contains(&&callee[..]) || !compiled.contains(&token.line) {
                    continue;
                }
                let Some((arguments, _)) = items(&body[at + 1..]) else { continue };
                let is_analog = callee == "analogread" && self.program.is_sketch();
                let written = bare(arguments[0]);
                self.pending.push_back(Use { function, written, is_analog });
                if let [.., object, dot] = &body[..at]
                    && (dot.text, token.text, object.is_name()) == (".", "attach", true)
                    && let Some(pin) = self.pin(written, false)
                {
                    self.names.attached.entry(pin).or_insert_with(|| object.text.to_owned());
                }
            }
        }
    }

    /// Names the pin if it is a constant, and else looks for what gives the variable its value.
    fn follow(&mut self, used: Use<'a>) {
        let name = match used.written {
            [name] if name.is_name() => name.text,
            [name, rest @ ..] if starts_with(rest, "[") => name.text,
            _ => return,
        };
        if !self.followed.insert((used.function, name)) {
            return;
        }
        let function = &self.outline.functions[used.function];
        let parameter = function.parameters.iter().position(|it| *it == name);
        let is_constant = parameter.is_none() && self.outline.constant(name).is_some();
        // A pin that is called `pin` is better told by its number.
        if name == "LED_BUILTIN" || is_constant && !name.eq_ignore_ascii_case("pin") {
            self.name(name, used.is_analog);
        }
        for (at, _) in function.body.iter().enumerate().filter(|(_, token)| token.text == name) {
            let ends = |sign: &str| matches!(sign, ";" | ")" | "," | "&" | "|" | "?" | "[");
            if let [_, sign, _, after, ..] = &function.body[at..]
                && matches!(sign.text, "=" | "==" | ":")
                && ends(after.text)
            {
                self.pending.push_back(Use { written: &function.body[at + 2..at + 3], ..used });
            }
        }
        let Some(parameter) = parameter else { return };
        for (index, caller) in self.outline.functions.iter().enumerate() {
            let calls = caller.body.iter().enumerate().filter(|(_, it)| it.text == function.name);
            let given = calls
                .filter_map(|(at, _)| items(&caller.body[at + 1..])?.0.get(parameter).copied());
            self.pending.extend(given.map(|it| Use { function: index, written: bare(it), ..used }));
        }
    }

    /// The first name that is found for a pin stays.
    fn name(&mut self, name: &str, is_analog: bool) {
        let value = self.outline.constant(name).unwrap_or_default();
        let named: Vec<_> = match items(value).filter(|_| !starts_with(value, "(")) {
            None => vec![(self.pin_named(name, is_analog), name.to_owned())],
            Some((elements, _)) => (elements.into_iter().enumerate())
                .map(|(index, element)| {
                    let own_name = match element {
                        [only] if self.outline.constant(only.text).is_some() => only.text.into(),
                        _ => format!("{name}[{index}]"),
                    };
                    (self.pin(element, is_analog), own_name)
                })
                .collect(),
        };
        for (pin, name) in named.into_iter().filter_map(|(pin, name)| Some((pin?, name))) {
            self.names.pins.entry(pin).or_insert(name);
        }
    }

    /// A pin that only a library is given, as in `Button button(BUTTON_PIN)`, has no other sign.
    fn add_names_that_say_so(&mut self) {
        for &name in &self.outline.defined {
            let lower = name.to_lowercase();
            let is_last_word =
                name.ends_with("Pin") || name.ends_with("_pin") || name.ends_with("PIN");
            if (is_last_word && lower != "pin" && !lower.ends_with("spin")
                || lower.starts_with("pin_"))
                && !["count", "num", "min", "max", "first", "last"]
                    .iter()
                    .any(|it| lower.contains(it))
                && self.followed.iter().all(|(_, followed)| *followed != name)
            {
                self.name(name, false);
            }
        }
    }

    fn pin(&self, written: Written, is_analog: bool) -> Option<u8> {
        let [only] = bare(written) else { return None };
        self.pin_named(only.text, is_analog)
    }

    fn pin_named(&self, name: &str, is_analog: bool) -> Option<u8> {
        let mut text = name;
        for _ in 0..LONGEST_CHAIN {
            match self.outline.constant(text) {
                Some([only]) => text = only.text,
                Some(_) => return None,
                None => break,
            }
        }
        let text = text.trim_start_matches("GPIO_NUM_").trim_end_matches(['u', 'U']);
        let read =
            if is_analog { Primitive::ArduinoAnalogRead } else { Primitive::ArduinoDigitalRead };
        self.program.parse_selector(read, 0, text)?.try_into().ok()
    }
}

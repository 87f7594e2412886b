//! The inputs of parts, which go by their object's variable and give values in real units.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use whatif_primitives::{Call, Domain, Input};

use super::{InputError, InputName, refusal};
use crate::parts::{Notation, PartInput, Values, name_hash};
use crate::{Program, text};

/// What shows a read of a part. Its selectors are its object's address, and then any argument.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(super) struct PartLabel {
    /// Such as `air.readTemperature()`.
    pub label: String,
    input: Arc<PartInput>,
}

impl InputName {
    /// Gives the name of a part's input its label. An object that no variable holds has no name,
    /// so its reads go by the class, which stands for all its objects.
    pub(super) fn with_part(mut self, program: &Program) -> Self {
        let Some(input) = program.parts().inputs.get(&self.name) else { return self };
        self.selectors.truncate(1 + usize::from(input.has_argument));
        let object = self.selectors.first().map_or(0, |&address| address as u32);
        let argument = self.selectors.get(1).map_or_else(String::new, |&number| {
            let name = input.is_by_name.then(|| program.name_with_hash(number)).flatten();
            name.map_or_else(|| number.to_string(), |name| serde_json::json!(name).to_string())
        });
        let name = match program.name_on_object(&self.name, object) {
            Some(name) => name,
            None if object != 0 && !argument.is_empty() => {
                self.name.replacen('.', &format!("@{object}."), 1)
            }
            None => {
                self.selectors.retain(|_| !argument.is_empty());
                self.name.clone()
            }
        };
        let label = text::printable(&format!("{name}({argument})")).into_owned();
        Self { part: Some(PartLabel { label, input: input.clone() }), ..self }
    }

    /// `None` unless a part of the program has an input that the name could mean.
    pub(super) fn parse_part(
        program: &Program,
        name: &str,
        argument: &str,
    ) -> Option<Result<Self, InputError>> {
        let name = name.replace("::", ".").replace("->", ".");
        let (object, method) = name.rsplit_once('.').unwrap_or(("", &name));
        let mut meant = Vec::new();
        for (function, _) in program.imports() {
            let import = program.import_name(function);
            let Some(input) = program.parts().inputs.get(import) else { continue };
            let (class, own_method) = import.rsplit_once('.').unwrap_or(("", import));
            let address = match object.strip_prefix(class) {
                _ if own_method != method => continue,
                _ if object.is_empty() => Some(0),
                Some("") => Some(0),
                Some(rest) if rest.starts_with('@') => text::integer(&rest[1..]),
                _ => program.object_named(class, object),
            };
            // Two classes may have a method of one name.
            let is_exact =
                address.is_some_and(|it| import == name || program.objects_of(class).contains(&it));
            meant.extend(address.map(|address| (is_exact, function, address as i32, input)));
        }
        let &(_, function, address, input) = meant.iter().rev().max_by_key(|it| it.0)?;
        let class = program.import_name(function).rsplit_once('.').map_or("", |it| it.0);
        let quoted = serde_json::from_str::<String>(argument).ok().filter(|_| input.is_by_name);
        let number = quoted.map(|name| name_hash(&name)).or_else(|| text::integer(argument));
        Some(match (argument, number, &program.objects_of(class)[..]) {
            ("" | "*", ..) => Ok(Self::new(program, function, [address])),
            _ if !input.has_argument => {
                Err(refusal!("`{name}` goes by no argument; write {name}()"))
            }
            (_, None, _) if input.is_by_name => Err(refusal!(
                "`{name}` goes by a name in double quotes; write {name}(\"{argument}\")"
            )),
            (_, None, _) => Err(refusal!("`{argument}` in `{name}({argument})` is not a number")),
            (_, Some(number), &[only]) if address == 0 => {
                Ok(Self::new(program, function, [only as i32, number]))
            }
            (_, Some(number), _) => Ok(Self::new(program, function, [address, number])),
        })
    }

    /// The reads of a part's input on each variable of its class.
    pub(super) fn on_objects(program: &Program, function: u32) -> Vec<Self> {
        let name = program.import_name(function);
        let class = name.rsplit_once('.').filter(|_| program.parts().inputs.contains_key(name));
        let objects = class.map(|(class, _)| program.objects_of(class)).unwrap_or_default();
        objects.into_iter().map(|address| Self::new(program, function, [address as i32])).collect()
    }

    /// The names that a user would write for an import.
    pub(super) fn spellings(program: &Program, function: u32) -> Vec<String> {
        let names = Self::on_objects(program, function)
            .into_iter()
            .map(|it| it.to_string().replace("()", ""));
        Some(Vec::from_iter(names))
            .filter(|it| !it.is_empty())
            .unwrap_or_else(|| vec![program.import_name(function).to_owned()])
    }

    /// As [`value_text`](Self::value_text), with the text or the bytes that a part gives.
    pub fn input_text(&self, input: &Input) -> String {
        self.values()
            .map_or_else(|| self.value_text(input.value), |values| values.input_text(input))
    }

    /// As `run --inputs` takes it, where a whole number is always a code.
    pub fn listed_text(&self, input: &Input) -> String {
        let text = self.values().map(|values| values.exact_text(input));
        let text = text.filter(|text| text::integer::<i64>(text).is_none());
        text.unwrap_or_else(|| self.unsigned(input.value).to_string())
    }

    /// Whether a range says more than this value. For a text, it says nothing of the bytes.
    pub fn has_range(&self, input: &Input) -> bool {
        self.values().is_none_or(|values| match values.notation {
            // The range of a message is that of its length, which says all only if no byte matters.
            Notation::Message => {
                input.value >= 0 && input.bytes.iter().all(|&it| it == Values::FILLER)
            }
            _ => values.bytes_of(input).is_none(),
        })
    }

    /// What a read gives at rest. A part has put its resting message into the buffer.
    pub fn resting_input(&self, call: &Call, domain: &Domain) -> Input {
        let is_message = self.values().is_some_and(|it| it.notation == Notation::Message);
        let buffer = domain.buffer.filter(|_| is_message);
        let bytes =
            buffer.and_then(|it| call.memory.read(it.address, domain.resting.max(0) as u32));
        Input { value: domain.resting, bytes: bytes.unwrap_or_default().into_owned() }
    }

    /// The same input in another build of the program, in which its object may have moved.
    pub fn in_program(&self, program: &Program) -> Option<Self> {
        let Some(part) = &self.part else { return Some(self.clone()) };
        Self::parse(program, &part.label).ok().filter(|new| new.values() == self.values())
    }

    /// What the input gives, if it is a part's.
    pub fn values(&self) -> Option<&Values> {
        self.part.as_ref().map(|part| &part.input.values)
    }

    /// Its selectors, without the address of a part's object.
    pub fn arguments(&self) -> &[i32] {
        self.selectors.get(usize::from(self.part.is_some())..).unwrap_or_default()
    }

    /// Reads a value as users write it. `None` unless the input is a part's.
    pub fn parse_value(&self, text: &str) -> Option<Result<Input, InputError>> {
        let values = self.values()?;
        Some(values.parse_value(text).ok_or_else(|| self.cannot_give(text)))
    }

    pub fn cannot_give(&self, text: &str) -> InputError {
        use Notation::{Bytes, Message, Text};
        let (all, text) = (self.values().map(Values::text).unwrap_or_default(), text.trim());
        let form = match self.values().map(|values| (values.notation, values.capacity)) {
            Some((Text | Message, most)) => {
                format!("; put a text of up to {most} bytes in double quotes")
            }
            Some((Bytes, _)) => "; write bytes as in x\"DE AD BE EF\"".to_owned(),
            _ => String::new(),
        };
        refusal!("{self} cannot give `{}`; it gives {all}{form}", text::printable(text))
    }
}

//! What the parts in a program read and do. Their declarations travel in a section of the module.

mod calendar;
mod declaration;
mod face;
mod literals;
mod objects;
mod output;
mod stand_in;
mod table;
mod values;
mod written;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use wasmparser::{Parser, Payload};
use whatif_primitives::Primitive;
use whatif_primitives::drivers::Operation;

pub use self::face::Face;
pub(crate) use self::literals::name_hash;
pub use self::output::{Argument, PartOutput};
pub use self::stand_in::StandIn;
pub use self::table::{InputEntry, dotted};
pub use self::values::{NamedValue, Notation, Steps, Values};
pub use self::written::items;
use crate::binary::{Binary, append_custom_section};
use crate::{DeclaredImport, Program, text};

const SECTION: &str = "whatif.parts";
const MOST_NAMED: usize = 6;

/// Inputs and outputs go by the name of their import, such as `DHT.readTemperature`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Parts {
    /// The libraries that parts stand in for, as `--real` takes them.
    pub libraries: Vec<String>,
    pub inputs: BTreeMap<String, Arc<PartInput>>,
    pub outputs: BTreeMap<String, PartOutput>,
    /// What a search takes for granted of an input beyond its values, as a sentence.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub assumes: BTreeMap<String, String>,
    /// For an input that tells of something which happens once, the words on its button in the page.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub events: BTreeMap<String, String>,
    /// What a board's native driver does for each input or output that has one.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub drivers: BTreeMap<String, Operation>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PartInput {
    pub values: Values,
    /// Whether a number says which of several things is read, as an index or a channel does.
    pub has_argument: bool,
    /// Whether that number is the hash of a name, as in `server.arg("led")`.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_by_name: bool,
}

impl Parts {
    /// Records those of the offered parts that a freshly linked module uses.
    pub fn add_used(offered: impl IntoIterator<Item = Self>, wasm: &mut Vec<u8>) {
        let (imports, mut used) = (import_names(wasm), Self::default());
        for mut part in offered {
            part.inputs.retain(|name, _| imports.contains(name) && !used.declares(name));
            part.outputs.retain(|name, _| imports.contains(name) && !used.declares(name));
            if !part.is_empty() {
                let drivers = std::mem::take(&mut part.drivers).into_iter();
                used.drivers.extend(drivers.filter(|(name, _)| part.declares(name)));
                used.libraries.extend(part.libraries);
                part.assumes.retain(|name, _| part.inputs.contains_key(name));
                used.assumes.extend(part.assumes);
                part.events.retain(|name, _| part.inputs.contains_key(name));
                used.events.extend(part.events);
                used.inputs.extend(part.inputs);
                used.outputs.extend(part.outputs);
            }
        }
        if !used.is_empty()
            && let Ok(json) = serde_json::to_vec(&used)
        {
            append_custom_section(wasm, SECTION, &json);
        }
    }

    pub(crate) fn read(wasm: &[u8]) -> Result<Self, &'static str> {
        let json = custom_section(wasm, SECTION);
        let parts = json.map_or(Some(Self::default()), |json| serde_json::from_slice(json).ok());
        let parts = parts.filter(|it| it.inputs.values().all(|input| input.values.is_sound()));
        parts.ok_or("its list of parts is damaged, or from a newer whatif; build it again")
    }

    pub fn declares(&self, name: &str) -> bool {
        self.inputs.contains_key(name) || self.outputs.contains_key(name)
    }

    pub fn is_empty(&self) -> bool {
        self.inputs.is_empty() && self.outputs.is_empty()
    }

    pub(crate) fn imports(&self) -> impl Iterator<Item = DeclaredImport> {
        let inputs = self.inputs.keys().map(|name| (name, Primitive::PartInput));
        let outputs = self.outputs.iter().map(|(name, output)| match output.draws {
            Some(_) => (name, Primitive::PartDrawing),
            None => (name, Primitive::PartOutput),
        });
        inputs.chain(outputs).map(|(name, primitive)| DeclaredImport {
            module: "env".to_owned(),
            name: name.clone(),
            primitive,
        })
    }

    /// What a verdict takes for granted of them.
    pub fn assumptions(&self) -> Vec<String> {
        // A library has too many inputs and outputs to list, so each class is named once.
        let mut names =
            Vec::from_iter(self.inputs.keys().chain(self.outputs.keys()).map(String::as_str));
        if names.len() > MOST_NAMED {
            let classes = names.iter().flat_map(|name| name.split('.').next());
            names = Vec::from_iter(BTreeSet::from_iter(classes));
        }
        let names = text::list(names.into_iter());
        let general = (!self.is_empty()).then(|| format!("Parts stand in for the code of {names}, and give only the values that they declare."));
        let own = BTreeSet::from_iter(self.assumes.values().cloned());
        general.into_iter().chain(own).map(|it| text::printable(&it).into_owned()).collect()
    }

    /// Says which libraries do not run, if any.
    pub fn notice(&self) -> Option<String> {
        let (last, others) = self.libraries.split_last()?;
        let sentence = match others {
            [] => format!("A part stands in for {last}; `--real {last}` runs the library itself."),
            _ => format!(
                "Parts stand in for {} and {last}; `--real LIBRARY` runs a library itself.",
                others.join(", ")
            ),
        };
        Some(text::printable(&sentence).into_owned())
    }
}

/// The data of a module's first section of this name.
pub fn custom_section<'a>(wasm: &'a [u8], name: &str) -> Option<&'a [u8]> {
    Parser::new(0).parse_all(wasm).map_while(Result::ok).find_map(|payload| match payload {
        Payload::CustomSection(section) if section.name() == name => Some(section.data()),
        _ => None,
    })
}

impl Program {
    /// The names of a module's functions, without their parameters. It need not link.
    pub fn function_names(wasm: &[u8]) -> Vec<String> {
        let names = Binary::read(wasm, &[]).function_names.into_values();
        let mut names =
            Vec::from_iter(names.map(|it| it.split('(').next().unwrap_or_default().to_owned()));
        names.sort();
        names
    }

    pub fn returns_float(&self, function: u32) -> bool {
        let index = function.checked_sub(self.binary().imported_functions);
        index
            .and_then(|index| self.binary().bodies.get(index as usize))
            .is_some_and(|it| it.returns_float)
    }
}

fn import_names(wasm: &[u8]) -> Vec<String> {
    let mut payloads = Parser::new(0).parse_all(wasm).map_while(Result::ok);
    let section = payloads.find_map(|payload| match payload {
        Payload::ImportSection(section) => Some(section),
        _ => None,
    });
    let imports = section.into_iter().flat_map(|section| section.into_imports());
    imports.map_while(Result::ok).map(|import| import.name.to_owned()).collect()
}

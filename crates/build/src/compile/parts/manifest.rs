//! Reads a `part.toml`.

use std::collections::BTreeMap;

use serde::Deserialize;
use whatif_primitives::Drawing;
use whatif_program::parts::{Argument, InputEntry, PartInput, PartOutput, Parts, Values, dotted};

pub(super) const FILE_NAME: &str = "part.toml";

#[derive(Clone, Debug)]
pub(super) struct Manifest {
    pub library: String,
    /// Further names that `--real` takes.
    pub also: Vec<String>,
    /// The libraries that the real one is built on, which are real whenever it is.
    pub uses: Vec<String>,
    /// The architectures that have the library. Empty for all.
    pub boards: Vec<String>,
    /// For a library that comes with the Arduino IDE, the folder of the core that takes its header.
    /// Such a part is there on every board, and calls the primitives of whatif's own table.
    pub core_folder: Option<String>,
    /// Whether it stands in only for a sketch that includes it, as other libraries share its headers.
    pub only_if_included: bool,
    pub declared: Parts,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    library: String,
    also: Option<Texts>,
    uses: Option<Texts>,
    boards: Option<Texts>,
    core_folder: Option<String>,
    #[serde(default)]
    only_if_included: bool,
    #[serde(default)]
    inputs: BTreeMap<String, toml::Value>,
    #[serde(default)]
    outputs: BTreeMap<String, toml::Value>,
    #[serde(default)]
    drivers: BTreeMap<String, toml::Value>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "a text, or a list of texts such as [\"one\", \"two\"]")]
enum Texts {
    One(String),
    Several(Vec<String>),
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a list of arguments, or a table with `arguments`")]
struct OutputTable {
    arguments: Option<Texts>,
    #[serde(default)]
    state: bool,
    #[serde(default)]
    bare: bool,
    draws: Option<Drawing>,
}

impl Manifest {
    pub fn parse(text: &str) -> Result<Self, String> {
        let file: File = toml::from_str(text).map_err(|it| it.to_string().trim_end().to_owned())?;
        let library = file.library.trim().to_owned();
        if library.is_empty() {
            return Err("`library` is empty; name the library that the part stands in for".into());
        }
        let mut declared = Parts { libraries: vec![library.clone()], ..Parts::default() };
        for (name, value) in dotted(file.inputs) {
            let input = check_name(&name).and_then(|()| input(value));
            let (input, InputEntry { assumes, event, .. }) =
                input.map_err(|problem| format!("the input `{name}`: {problem}"))?;
            declared.assumes.extend(assumes.map(|sentence| (name.clone(), sentence)));
            declared.events.extend(event.map(|words| (name.clone(), words)));
            declared.inputs.insert(name, input.into());
        }
        for (name, value) in dotted(file.outputs) {
            let output = match declared.inputs.contains_key(&name) {
                true => Err("an input has the same name; rename one".to_owned()),
                false => check_name(&name).and_then(|()| output(value)),
            };
            let output = output.map_err(|problem| format!("the output `{name}`: {problem}"))?;
            declared.outputs.insert(name, output);
        }
        for (name, value) in dotted(file.drivers) {
            let operation = match declared.declares(&name) {
                true => value.try_into().map_err(|it| message(&it)),
                false => Err("no input or output has that name".into()),
            };
            let operation =
                operation.map_err(|problem| format!("the driver of `{name}`: {problem}"))?;
            declared.drivers.insert(name, operation);
        }
        let [also, uses, boards] = [file.also, file.uses, file.boards].map(texts);
        let File { core_folder, only_if_included, .. } = file;
        Ok(Self { library, also, uses, boards, core_folder, only_if_included, declared })
    }

    pub fn is_named(&self, name: &str) -> bool {
        let plain = |name: &str| {
            let name = name.trim().trim_end_matches(".h");
            name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "")
        };
        self.also.iter().chain([&self.library]).any(|own| plain(own) == plain(name))
    }
}

fn texts(texts: Option<Texts>) -> Vec<String> {
    match texts {
        Some(Texts::One(text)) => vec![text],
        Some(Texts::Several(texts)) => texts,
        None => Vec::new(),
    }
}

fn check_name(name: &str) -> Result<(), String> {
    let is_word = |word: &str| {
        word.starts_with(|c: char| !c.is_ascii_digit())
            && word.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
    };
    match name.split('.').count() <= 2 && name.split('.').all(is_word) {
        true => Ok(()),
        false => Err("name it as a function or a method, such as `Probe.read`".into()),
    }
}

fn message(error: &toml::de::Error) -> String {
    error.message().to_owned()
}

/// With the rest of its entry.
fn input(value: toml::Value) -> Result<(PartInput, InputEntry), String> {
    let entry = InputEntry::read(value)?;
    let values = Values::declare(&entry.values, entry.resting().as_deref())?;
    let (has_argument, is_by_name) = (entry.has_argument(), entry.is_by_name());
    Ok((PartInput { values, has_argument, is_by_name }, entry))
}

fn output(value: toml::Value) -> Result<PartOutput, String> {
    let table = match value {
        toml::Value::Table(_) => value.try_into(),
        list => list.try_into().map(|it| OutputTable { arguments: Some(it), ..Default::default() }),
    };
    let table: OutputTable = table.map_err(|it| message(&it))?;
    let kinds = texts(table.arguments);
    let arguments = kinds.iter().map(|kind| Argument::declare(kind)).collect::<Result<_, _>>()?;
    Ok(PartOutput { arguments, is_state: table.state, is_bare: table.bare, draws: table.draws })
}

//! The table `[inputs]`, which `part.toml` and `whatif.toml` share.

use std::collections::BTreeMap;

use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the values in quotes, or a table with `values`")]
pub struct InputEntry {
    pub values: String,
    resting: Option<Resting>,
    argument: Option<ArgumentKind>,
    pub assumes: Option<String>,
    pub event: Option<String>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`argument` is true for a number, or \"name\" for a text")]
enum ArgumentKind {
    Number(bool),
    Text(ByName),
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum ByName {
    Name,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "`resting` is one value, such as 21.5 or \"idle\"")]
enum Resting {
    Text(String),
    Number(f64),
    Flag(bool),
}

impl InputEntry {
    pub fn read(value: toml::Value) -> Result<Self, String> {
        match value {
            toml::Value::String(values) => {
                Ok(Self { values, resting: None, argument: None, assumes: None, event: None })
            }
            toml::Value::Table(_) => {
                value.try_into().map_err(|it: toml::de::Error| it.message().into())
            }
            _ => Err("put its values in quotes, as in \"0..1023\"".into()),
        }
    }

    pub fn has_argument(&self) -> bool {
        !matches!(self.argument, None | Some(ArgumentKind::Number(false)))
    }

    pub fn is_by_name(&self) -> bool {
        matches!(self.argument, Some(ArgumentKind::Text(ByName::Name)))
    }

    pub fn resting(&self) -> Option<String> {
        self.resting.as_ref().map(|resting| match resting {
            Resting::Text(text) => text.clone(),
            Resting::Number(number) => number.to_string(),
            Resting::Flag(flag) => flag.to_string(),
        })
    }
}

/// TOML makes `DHT.read = …` a table `DHT`, unless the name is in quotes. Both mean the same here.
pub fn dotted(table: BTreeMap<String, toml::Value>) -> Vec<(String, toml::Value)> {
    // A method may be called `state` too.
    let is_entry = |table: &toml::Table| {
        ["values", "resting", "arguments"].iter().any(|key| table.contains_key(*key))
            || table.get("state").is_some_and(toml::Value::is_bool)
    };
    let entries = table.into_iter().flat_map(|(name, value)| match value {
        toml::Value::Table(methods) if !name.contains(['.', ':']) && !is_entry(&methods) => {
            methods.into_iter().map(|(method, value)| (format!("{name}.{method}"), value)).collect()
        }
        value => vec![(name.trim().trim_end_matches("()").replace("::", "."), value)],
    });
    entries.collect()
}

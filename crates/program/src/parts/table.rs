//! The table `[inputs]`, which `part.toml` and `whatif.toml` share.

use std::collections::BTreeMap;

use serde::Deserialize;

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "the values in quotes, or a table with `values`")]
pub struct InputEntry {
    pub values: String,
    resting: Option<Resting>,
    #[serde(default)]
    pub argument: bool,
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
            toml::Value::String(values) => Ok(Self { values, resting: None, argument: false }),
            toml::Value::Table(_) => {
                value.try_into().map_err(|it: toml::de::Error| it.message().into())
            }
            _ => Err("put its values in quotes, as in \"0..1023\"".into()),
        }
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
    const KEYS: [&str; 4] = ["values", "resting", "arguments", "state"];
    let entries = table.into_iter().flat_map(|(name, value)| match value {
        toml::Value::Table(methods)
            if !name.contains(['.', ':']) && !KEYS.iter().any(|it| methods.contains_key(*it)) =>
        {
            methods.into_iter().map(|(method, value)| (format!("{name}.{method}"), value)).collect()
        }
        value => vec![(name.trim().trim_end_matches("()").replace("::", "."), value)],
    });
    entries.collect()
}

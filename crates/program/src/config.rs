//! The `whatif.toml` beside a program.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::Path;

use serde::Deserialize;
use whatif_primitives::Primitive;

use crate::{DeclaredImport, LoadError, text};

/// What the user has said about a program's inputs, imports and checks.
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// As `--board` takes it.
    pub board: Option<String>,
    /// Each as `--real` takes it.
    pub real: Vec<String>,
    pub declared: Vec<DeclaredImport>,
    /// Each as `--domain` takes it.
    pub domains: Vec<String>,
    pub rules: Vec<Rule>,
    /// The kinds of finding that `check` does not report.
    pub allowed: Vec<String>,
    /// The kinds of warning that `check` counts as faults.
    pub denied: Vec<String>,
}

/// A condition that must never hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// `None` for one that was given with `--never`.
    pub name: Option<String>,
    pub condition: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    board: Option<String>,
    real: Option<Libraries>,
    #[serde(default)]
    domains: BTreeMap<String, Values>,
    #[serde(default)]
    imports: BTreeMap<String, Import>,
    #[serde(default)]
    rules: BTreeMap<String, Condition>,
    #[serde(default)]
    check: Check,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "write a rule as NAME = \"CONDITION\", with the condition in quotes")]
enum Condition {
    Text(String),
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table with `allow` or `deny`")]
struct Check {
    allow: Option<Kinds>,
    deny: Option<Kinds>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "write kinds as a list of names, such as [\"double_read\"]")]
enum Kinds {
    One(String),
    Several(Vec<String>),
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "write a domain as \"0..1023\" or [0, 1023], or one number to hold the input"
)]
enum Values {
    Held(i64),
    Pair([i64; 2]),
    Text(String),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Import {
    kind: ImportKind,
    module: Option<String>,
    domain: Option<Values>,
}

#[derive(Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum ImportKind {
    Input,
    Output,
}

impl Config {
    pub const FILE_NAME: &str = "whatif.toml";

    /// Reads the file in a program's folder. Without one, nothing is set.
    pub fn beside(program: &Path) -> Result<Self, LoadError> {
        let path = if program.is_dir() {
            program.join(Self::FILE_NAME)
        } else {
            program.with_file_name(Self::FILE_NAME)
        };
        let refuse = |problem: String| LoadError::new(format!("{}: {problem}", path.display()));
        match text::read(&path) {
            Ok(text) => Self::parse(&text).map_err(refuse),
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(Self::default())
            }
            Err(error) => Err(refuse(error.to_string())),
        }
    }

    fn parse(text: &str) -> Result<Self, String> {
        let file: File =
            toml::from_str(text).map_err(|error| error.to_string().trim_end().to_owned())?;
        let mut config = Self { board: file.board, ..Self::default() };
        config.real = file.real.map(Libraries::into_names).unwrap_or_default();
        for (name, import) in file.imports {
            if import.kind == ImportKind::Output && import.domain.is_some() {
                return Err(format!(
                    "`{name}` is an output, so it has no domain; remove that, or make it an input"
                ));
            }
            config.domains.extend(import.domain.map(|values| values.assign_to(&name)));
            let primitive = if import.kind == ImportKind::Input {
                Primitive::DeclaredInput
            } else {
                Primitive::DeclaredOutput
            };
            config.declared.push(DeclaredImport {
                module: import.module.unwrap_or_else(|| "env".to_owned()),
                name,
                primitive,
            });
        }
        config
            .domains
            .extend(file.domains.into_iter().map(|(read, values)| values.assign_to(&read)));
        for (name, Condition::Text(condition)) in file.rules {
            if condition.trim().is_empty() {
                return Err(format!("the rule `{name}` is empty; say what must never hold"));
            }
            config.rules.push(Rule { name: Some(name), condition });
        }
        config.allowed = file.check.allow.map(Kinds::into_names).unwrap_or_default();
        config.denied = file.check.deny.map(Kinds::into_names).unwrap_or_default();
        Ok(config)
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "write libraries as a list of names, such as [\"DHT\"]")]
enum Libraries {
    Names(Kinds),
}

impl Libraries {
    fn into_names(self) -> Vec<String> {
        let Self::Names(names) = self;
        names.into_names()
    }
}

impl Kinds {
    fn into_names(self) -> Vec<String> {
        match self {
            Self::One(name) => vec![name],
            Self::Several(names) => names,
        }
    }
}

impl Values {
    fn assign_to(self, read: &str) -> String {
        match self {
            Self::Held(value) => format!("{read}={value}"),
            Self::Pair([min, max]) => format!("{read}={min}..{max}"),
            Self::Text(text) => format!("{read}={text}"),
        }
    }
}

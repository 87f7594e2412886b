//! The `whatif.toml` beside a program.

use std::collections::BTreeMap;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Deserializer};
use whatif_primitives::Primitive;

use crate::parts::{InputEntry, StandIn, dotted};
use crate::{DeclaredImport, LoadError, text};

/// What the user has said about a program's inputs, imports and checks.
#[derive(Clone, Debug, Default)]
pub struct Config {
    /// As `--board` takes it.
    pub board: Option<String>,
    /// Each as `--real` takes it.
    pub real: Vec<String>,
    pub build: BuildConfig,
    /// The functions that become inputs or outputs.
    pub stand_ins: Vec<StandIn>,
    pub declared: Vec<DeclaredImport>,
    /// Each as `--domain` takes it.
    pub domains: Vec<String>,
    pub rules: Vec<Rule>,
    /// The kinds of finding that `check` does not report.
    pub allowed: Vec<String>,
    /// The kinds of warning that `check` counts as faults.
    pub denied: Vec<String>,
}

/// The table `[build]`. Each key is like the flag of its name.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, expecting = "a table with `defines`, `include` and the like")]
pub struct BuildConfig {
    pub env: Option<String>,
    #[serde(deserialize_with = "one_or_several")]
    pub defines: Vec<String>,
    #[serde(deserialize_with = "one_or_several")]
    pub include: Vec<PathBuf>,
    #[serde(deserialize_with = "one_or_several")]
    pub sources: Vec<PathBuf>,
    #[serde(deserialize_with = "one_or_several")]
    pub libraries: Vec<PathBuf>,
}

fn one_or_several<'de, D: Deserializer<'de>, T: From<String>>(from: D) -> Result<Vec<T>, D::Error> {
    let texts = Kinds::deserialize(from).map_err(|_| {
        serde::de::Error::custom("write a list of texts, such as [\"one\", \"two\"]")
    })?;
    Ok(texts.into_names().into_iter().map(T::from).collect())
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
    build: BuildConfig,
    #[serde(default)]
    inputs: BTreeMap<String, toml::Value>,
    outputs: Option<Functions>,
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
    Amount(f64),
    Amounts([f64; 2]),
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

    /// The file in a program's folder, which need not exist. For a source in a PlatformIO project,
    /// it may also be in the project's folder.
    pub fn path_beside(program: &Path) -> PathBuf {
        let mut path = if program.is_dir() {
            program.join(Self::FILE_NAME)
        } else {
            program.with_file_name(Self::FILE_NAME)
        };
        let folder = crate::absolute(&path).parent().map(Path::to_owned).unwrap_or_default();
        if !path.exists()
            && folder.ends_with("src")
            && folder.with_file_name("platformio.ini").is_file()
        {
            path = folder.with_file_name(Self::FILE_NAME);
        }
        path
    }

    /// Reads a program's file. Without one, nothing is set.
    pub fn beside(program: &Path) -> Result<Self, LoadError> {
        let path = Self::path_beside(program);
        let refuse =
            |problem: String| LoadError::new(format!("{}: {problem}", path.display())).in_source();
        match text::read(&path) {
            Ok(text) => Ok(Self::parse(&text).map_err(refuse)?.with_paths_from(&path)),
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                Ok(Self::default())
            }
            Err(error) => Err(refuse(error.to_string())),
        }
    }

    /// Paths in the file start from its folder, and may be written as on Windows.
    fn with_paths_from(mut self, file: &Path) -> Self {
        let BuildConfig { include, sources, libraries, .. } = &mut self.build;
        for path in [include, sources, libraries].into_iter().flatten() {
            *path = file.with_file_name("").join(path.to_string_lossy().replace('\\', "/"));
        }
        self
    }

    fn parse(text: &str) -> Result<Self, String> {
        let file: File =
            toml::from_str(text).map_err(|error| error.to_string().trim_end().to_owned())?;
        let mut config = Self { board: file.board, build: file.build, ..Self::default() };
        config.real = file.real.map(Libraries::into_names).unwrap_or_default();
        for (name, value) in dotted(file.inputs) {
            let entry =
                InputEntry::read(value).map_err(|why| format!("the input `{name}`: {why}"))?;
            config.stand_ins.push(StandIn::input(
                &name,
                &entry.values,
                entry.resting().as_deref(),
            )?);
        }
        for name in
            file.outputs.map(|Functions::Names(names)| names.into_names()).unwrap_or_default()
        {
            config.stand_ins.push(StandIn::output(&name)?);
        }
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

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "write `outputs = [\"setRelay\", \"Display::show\"]`, above the first table"
)]
enum Functions {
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
            Self::Amount(value) => format!("{read}={value:?}"),
            Self::Amounts([min, max]) => format!("{read}={min:?}..{max:?}"),
            Self::Text(text) => format!("{read}={text}"),
        }
    }
}

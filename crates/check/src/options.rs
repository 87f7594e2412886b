//! What the user asks of a check, beyond the bounds of its search.

use whatif_explore::Error;
use whatif_program::{Config, Rule, text};

use crate::finding::FindingKind;
use crate::kinds::all_kinds;

#[derive(Clone, Debug, Default)]
pub struct CheckOptions {
    /// What must never happen.
    pub rules: Vec<Rule>,
    /// The kinds that are not reported.
    pub allowed: Vec<String>,
    /// The kinds of warning that count as faults.
    pub denied: Vec<String>,
}

impl CheckOptions {
    /// What a `whatif.toml` asks for.
    pub fn configured(config: Config) -> Result<Self, Error> {
        let options = Self { rules: config.rules, allowed: config.allowed, denied: config.denied };
        let in_file = |error| Error::Options(format!("{}: {error}", Config::FILE_NAME));
        options.kinds().map_err(in_file)?;
        Ok(options)
    }

    /// These options with `later` added, which has the last word on a kind that both name.
    pub fn with(mut self, later: &Self) -> Self {
        let lacks = |names: &[String], name: &str| {
            names.iter().all(|other| spelled(other) != spelled(name))
        };
        self.allowed.retain(|name| lacks(&later.denied, name));
        self.denied.retain(|name| lacks(&later.allowed, name));
        self.rules.extend_from_slice(&later.rules);
        self.allowed.extend_from_slice(&later.allowed);
        self.denied.extend_from_slice(&later.denied);
        self
    }

    /// The allowed kinds and the denied ones.
    pub fn kinds(&self) -> Result<(Vec<FindingKind>, Vec<FindingKind>), Error> {
        let named = |names: &[String]| -> Result<Vec<_>, _> {
            names.iter().map(|name| kind_named(name).map_err(Error::Options)).collect()
        };
        let (allowed, denied) = (named(&self.allowed)?, named(&self.denied)?);
        match allowed.iter().find(|kind| denied.contains(kind)) {
            Some(FindingKind { name, .. }) => Err(Error::Options(format!(
                "`{name}` is both allowed and denied; remove one of the two"
            ))),
            None => Ok((allowed, denied)),
        }
    }
}

/// As JSON gives a kind's name.
fn spelled(name: &str) -> String {
    name.trim().to_lowercase().replace('-', "_")
}

/// The kind with this name, or a sentence that says which names there are.
pub(crate) fn kind_named(name: &str) -> Result<FindingKind, String> {
    let (kinds, wanted) = (all_kinds(), spelled(name));
    kinds.iter().copied().find(|kind| kind.name == wanted).ok_or_else(|| {
        let mut names: Vec<_> = kinds.iter().map(|kind| kind.name).collect();
        names.sort_unstable();
        names.dedup();
        let containing =
            || names.iter().copied().find(|it| wanted.len() > 2 && it.contains(&wanted));
        let nearest = text::nearest(&wanted, names.iter().copied()).or_else(containing);
        let hint = nearest.map_or(".".to_owned(), |name| format!("; did you mean `{name}`?"));
        format!("there is no kind of finding `{name}`{hint} The kinds are {}", names.join(", "))
    })
}

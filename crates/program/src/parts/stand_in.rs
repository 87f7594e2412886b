//! A function of the program that the user has made an input or an output.

use super::Values;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StandIn {
    /// Such as `readProbe` or `Probe::read`.
    pub function: String,
    /// For one of several functions of that name, its parameters without spaces, as in `(int,float)`.
    pub parameters: Option<String>,
    /// `None` for an output.
    pub values: Option<Values>,
}

impl StandIn {
    pub fn output(function: &str) -> Result<Self, String> {
        let (name, parameters) = function.split_at(function.find('(').unwrap_or(function.len()));
        let name = name.trim().replace('.', "::");
        let is_word =
            |word: &str| !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_');
        if !name.split("::").all(is_word) {
            return Err(format!(
                "`{function}` is not the name of a function, such as readProbe or Probe::read"
            ));
        }
        let parameters =
            Some(parameters.replace(' ', "")).filter(|it| !["", "()"].contains(&it.as_str()));
        Ok(Self { function: name, parameters, values: None })
    }

    pub fn input(function: &str, values: &str, resting: Option<&str>) -> Result<Self, String> {
        let values = Values::declare(values, resting)
            .map_err(|problem| format!("the input `{function}`: {problem}"))?;
        Ok(Self { values: Some(values), ..Self::output(function)? })
    }

    /// Reads `FUNCTION=VALUES`, as `--input` takes it.
    pub fn assignment(text: &str) -> Result<Self, String> {
        let example = "write a function and its values, as in 'readProbe=-40.0..80.0, NaN'";
        let (function, values) = text.split_once('=').ok_or(example)?;
        Self::input(function.trim(), values, None)
    }

    /// The name of its import.
    pub fn name(&self) -> String {
        self.function.replace("::", ".")
    }
}

//! The `sketch.yaml` in which arduino-cli keeps a sketch's board and libraries.

use std::path::Path;

use yaml_rust2::{Yaml, YamlLoader};

use super::boards::board_named;
use super::error::CompileError;
use super::settings::Settings;
use super::{files, installed};

pub(super) fn read_yaml(path: &Path) -> Result<Yaml, CompileError> {
    let documents = YamlLoader::load_from_str(&files::read_text(path)?);
    let documents = documents.map_err(|error| CompileError::in_file(path, error.to_string()))?;
    Ok(documents.into_iter().next().unwrap_or(Yaml::Null))
}

/// Adds what the folder's file says to `settings`, and tells whether there is such a file.
pub(super) fn apply(
    folder: &Path,
    wanted_profile: Option<&str>,
    settings: &mut Settings,
) -> Result<bool, CompileError> {
    let paths = ["sketch.yaml", "sketch.yml"].map(|name| folder.join(name));
    let Some(path) = paths.iter().find(|path| path.is_file()) else { return Ok(false) };
    let refuse = |problem: String| CompileError::in_file(path, problem);
    let file = read_yaml(path)?;
    if !matches!(file, Yaml::Hash(_) | Yaml::Null | Yaml::BadValue) {
        return Err(refuse("write each setting as in `default_fqbn: arduino:avr:uno`".into()));
    }
    let profiles = file["profiles"].as_hash().into_iter().flatten();
    let profiles: Vec<_> = profiles.filter_map(|(name, it)| Some((scalar(name)?, it))).collect();
    let default_board = scalar(&file["default_fqbn"]);
    let profile = match wanted_profile.map(str::to_owned).or(scalar(&file["default_profile"])) {
        Some(wanted) => {
            Some(profiles.iter().find(|(name, _)| *name == wanted).ok_or_else(|| {
                refuse(
                    match profiles
                        .iter()
                        .map(|(name, _)| name.as_str())
                        .collect::<Vec<_>>()
                        .join(", ")
                    {
                        _ if profiles.is_empty() => {
                            format!("there is no profile `{wanted}`, nor any other")
                        }
                        names => format!("there is no profile `{wanted}`; there are {names}"),
                    },
                )
            })?)
        }
        None if default_board.is_some() => None,
        None => {
            if let [(first, _), _, ..] = &profiles[..] {
                settings.notices.push(format!(
                    "sketch.yaml has no default_profile, so `{first}` is used; choose with --env"
                ));
            }
            profiles.first()
        }
    };
    let profile = profile.map_or(&Yaml::Null, |(_, profile)| profile);
    if let Some(name) = scalar(&profile["fqbn"]).or(default_board) {
        settings.suggest_board("sketch.yaml", &name, board_named(&name).ok());
    }
    for library in profile["libraries"].as_vec().into_iter().flatten() {
        if let Some(relative) = library["dir"].as_str() {
            settings.project_libraries.push(files::existing(&folder.join(relative))?);
        } else if let Some(release) = library.as_str().or(library["dependency"].as_str()) {
            settings.project_libraries.extend(installed::for_profile(release));
        }
    }
    Ok(true)
}

fn scalar(value: &Yaml) -> Option<String> {
    match value {
        Yaml::String(text) | Yaml::Real(text) => Some(text.clone()).filter(|it| !it.is_empty()),
        Yaml::Integer(number) => Some(number.to_string()),
        _ => None,
    }
}

//! PlatformIO projects.

mod ini;

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use whatif_program::BoardProfile;

use self::ini::ProjectFile;
use super::boards::board_named;
use super::error::CompileError;
use super::settings::Settings;
use super::{files, installed};

pub(super) const FILE_NAME: &str = "platformio.ini";

/// What one environment of a project builds.
pub(super) struct Environment {
    pub name: String,
    pub source_folder: PathBuf,
    /// The files in the source folder that the environment's filter lets through.
    pub files: Vec<PathBuf>,
    /// Its `lib_deps`, if PlatformIO has not installed them yet.
    pub missing_dependencies: Vec<String>,
}

/// Adds the settings of the project that `path` is, or is a source of, and tells whether there is
/// such a project.
pub(super) fn apply(
    path: &Path,
    wanted: Option<&str>,
    settings: &mut Settings,
) -> Result<bool, CompileError> {
    let mut candidates = files::folder_of(path).ancestors().map(|folder| folder.join(FILE_NAME));
    let Some(project) = candidates.find(|path| path.is_file()) else { return Ok(false) };
    let file = ProjectFile::read(&project)?;
    let folder = |key: &str, usual: &str| -> Result<PathBuf, CompileError> {
        Ok(resolve(file.folder(), &file.value("platformio", key)?.unwrap_or(usual.into())))
    };
    let source_folder = folder("src_dir", "src")?;
    let is_project = path == project || path == file.folder();
    if !is_project && !path.starts_with(&source_folder) {
        return Ok(false);
    }
    let name = choose_environment(&file, wanted, settings)?;
    let section = format!("env:{name}");
    let either = |key: &str, old_key: &str| -> Result<_, CompileError> {
        Ok(file.value(&section, key)?.or(file.value(&section, old_key)?).unwrap_or_default())
    };
    let files = filtered(&source_folder, &either("build_src_filter", "src_filter")?)?;
    let is_built = files.iter().any(|it| files::Language::of(it).is_some());
    // A sketch that merely has the file beside it, or a file that the filter drops, stands alone.
    if path.is_dir() && !is_built && files::has_sketch(path)
        || path.is_file() && !is_project && !files.iter().any(|it| it == path)
    {
        return Ok(false);
    }
    if let (board, Some(id)) = (board_of(&file, &section)?, file.value(&section, "board")?) {
        settings.suggest_board(FILE_NAME, &id, board);
    }

    settings.flags.push("-DPLATFORMIO=60100".into());
    settings.include_folders.extend([folder("include_dir", "include")?, source_folder.clone()]);
    let flags =
        [either("build_flags", "build_flags")?, either("build_src_flags", "src_build_flags")?];
    let unwanted = words(&file, &either("build_unflags", "build_unflags")?, settings)?;
    let mut flags = words(&file, &flags.join("\n"), settings)?;
    flags.retain(|flag| !unwanted.contains(flag));
    add_flags(&flags, file.folder(), &mut settings.flags, &mut settings.include_folders);

    let workspace = folder("workspace_dir", ".pio")?;
    let downloads =
        folder("libdeps_dir", &workspace.join("libdeps").to_string_lossy())?.join(&name);
    let mut shelves = vec![folder("lib_dir", "lib")?];
    for section in [&section, "platformio"] {
        shelves.extend(
            file.list(section, "lib_extra_dirs")?.iter().map(|it| resolve(file.folder(), it)),
        );
    }
    shelves.extend([downloads.clone(), file.folder().join(".piolibdeps")]);
    shelves.extend(installed::platformio_folder());
    let mut libraries: Vec<_> =
        shelves.iter().flat_map(|it| files::entries(it)).flatten().collect();
    let mut missing_dependencies = Vec::new();
    for dependency in file.list(&section, "lib_deps")? {
        let local = dependency.split_once("symlink://").or(dependency.split_once("file://"));
        match resolve(file.folder(), local.map_or(&dependency, |(_, path)| path)) {
            path if path.is_dir() => libraries.push(path),
            _ if !downloads.is_dir() => missing_dependencies.push(dependency),
            _ => {}
        }
    }
    let ignored = file.list(&section, "lib_ignore")?;
    libraries.retain(|root| !ignored.contains(&files::name(root)));
    settings.project_libraries = libraries;
    settings.platformio = Some(Environment { name, source_folder, files, missing_dependencies });
    Ok(true)
}

fn resolve(project: &Path, path: &str) -> PathBuf {
    let path = path.replace("$PROJECT_DIR", &project.to_string_lossy()).replace('\\', "/");
    let in_home = path.strip_prefix("~/").and_then(|it| Some(etcetera::home_dir().ok()?.join(it)));
    whatif_program::absolute(&in_home.unwrap_or_else(|| project.join(path)))
}

/// There are hundreds of ESP boards, so one that is not known by name goes by its platform.
fn board_of(file: &ProjectFile, section: &str) -> Result<Option<BoardProfile>, CompileError> {
    let platform = file.value(section, "platform")?.unwrap_or_default();
    let families =
        [("espressif32", "esp32"), ("espressif8266", "esp8266"), ("raspberrypi", "pico")];
    let family = families.into_iter().find(|(name, _)| platform.contains(name));
    let id = file.value(section, "board")?.unwrap_or_default();
    Ok(board_named(family.map_or(&id, |(_, board)| board)).ok())
}

fn choose_environment(
    file: &ProjectFile,
    wanted: Option<&str>,
    settings: &mut Settings,
) -> Result<String, CompileError> {
    let all = file.environments();
    if all.is_empty() {
        return Err(file.refuse("there is no environment; add one such as [env:uno]".into()));
    }
    let mut defaults = file.list("platformio", "default_envs")?;
    defaults.extend(file.list("platformio", "env_default")?);
    let defaults = defaults.iter().flat_map(|it| it.split(',')).filter(|it| !it.is_empty());
    let preferred: Vec<&str> = wanted.map_or_else(|| defaults.collect(), |name| vec![name]);
    if let Some(absent) = preferred.iter().find(|name| !all.contains(name)) {
        let names = all.join(", ");
        return Err(file.refuse(format!("there is no environment `{absent}`; there are {names}")));
    }
    let board = |name: &str| board_of(file, &format!("env:{name}")).ok().flatten();
    let for_named_board = settings.board.as_ref().filter(|_| wanted.is_none()).and_then(|named| {
        preferred.iter().chain(&all).find(|name| board(name).as_ref() == Some(named))
    });
    if let Some(&name) = for_named_board {
        return Ok(name.into());
    }
    let choices = if preferred.is_empty() { &all } else { &preferred };
    let name = choices.iter().find(|name| board(name).is_some()).unwrap_or(&choices[0]);
    if choices.len() > 1 {
        settings.notices.push(format!(
            "{FILE_NAME} has several environments, of which `{name}` is used; choose with --env"
        ));
    }
    Ok((*name).into())
}

/// The files under `folder` that are left by rules such as `+<*> -<tests/>`.
pub(super) fn filtered(folder: &Path, filter: &str) -> Result<Vec<PathBuf>, CompileError> {
    let rules = filter.split_inclusive('>').filter_map(|rule| {
        let (sign, pattern) = rule.strip_suffix('>')?.split_once('<')?;
        let pattern = pattern.replace('\\', "/");
        let pattern = pattern.trim_start_matches("./").trim_end_matches('/');
        let pattern = if matches!(pattern, "" | ".") { "*" } else { pattern };
        Some((sign.ends_with('+'), glob::Pattern::new(pattern).ok()?))
    });
    let rules: Vec<_> = rules.collect();
    let options =
        glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
    let mut files = files::in_tree(folder)?;
    files.retain(|path| {
        let relative = path.strip_prefix(folder).unwrap_or(path);
        let matches = |pattern: &glob::Pattern| {
            let mut paths = relative.ancestors().filter(|it| !it.as_os_str().is_empty());
            paths.any(|path| pattern.matches_path_with(path, options))
        };
        let last = rules.iter().rfind(|(_, pattern)| matches(pattern));
        last.map_or(rules.is_empty(), |&(is_added, _)| is_added)
    });
    Ok(files)
}

/// Splits flags as a shell does, and joins one such as `-D` to its argument.
fn words(
    file: &ProjectFile,
    text: &str,
    settings: &mut Settings,
) -> Result<Vec<String>, CompileError> {
    let mut words = Vec::new();
    for line in text.lines().map(str::trim) {
        if line.starts_with('!') {
            let notice =
                format!("whatif runs no command for flags, such as `{line}`; give them with -D");
            settings.notices.push(notice);
            continue;
        }
        let unclosed = || file.refuse(format!("a quote is not closed in the flags `{line}`"));
        words.extend(split_flags(line).ok_or_else(unclosed)?);
    }
    Ok(words)
}

pub(super) fn split_flags(line: &str) -> Option<Vec<String>> {
    let mut flags: Vec<String> = Vec::new();
    for word in shlex::split(line)? {
        match flags.last_mut() {
            Some(last) if ["-D", "-U", "-I", "-include"].contains(&last.as_str()) => *last += &word,
            _ => flags.push(word),
        }
    }
    Some(flags)
}

/// Keeps the flags that bear on what the source means. The others are for the board's compiler.
pub(super) fn add_flags(
    words: &[String],
    folder: &Path,
    flags: &mut Vec<OsString>,
    include_folders: &mut Vec<PathBuf>,
) {
    for word in words.iter().filter(|word| word.len() > 2) {
        if let Some(path) = word.strip_prefix("-I") {
            include_folders.push(resolve(folder, path));
        } else if let Some(name) = word.strip_prefix("-include") {
            let path = Some(resolve(folder, name)).filter(|path| path.is_file());
            flags.extend(["-include".into(), path.map_or(name.into(), Into::into)]);
        } else if word.starts_with("-D") || word.starts_with("-U") {
            flags.push(word.into());
        }
    }
}

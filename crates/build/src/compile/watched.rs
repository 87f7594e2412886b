//! The files whose change may change a build, whether or not that build succeeds.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use whatif_program::{Config, absolute, text};

use super::files::{self, Language};
use super::settings::{CompileOptions, Settings};

/// They are looked at several times a second.
const MOST_FILES: usize = 2000;
const INNER_FOLDERS: [&str; 5] = ["src", "include", "inc", "lib", "parts"];
const PROJECT_FILES: [&str; 3] = ["platformio.ini", "sketch.yaml", "sketch.yml"];

/// Some of them may not exist yet. Libraries outside the project's folder are left out.
pub fn files_to_watch(path: &Path, options: &CompileOptions) -> BTreeSet<PathBuf> {
    let path = absolute(path);
    if !super::handles(&path) && path.extension().is_none_or(|it| it != "ts") {
        return [Config::path_beside(&path), path].into();
    }
    let folder = files::folder_of(&path);
    let is_in_project = folder.with_file_name(PROJECT_FILES[0]).is_file();
    let root = folder.parent().filter(|_| is_in_project).unwrap_or(folder);
    let settings = Settings::read(&path, options).unwrap_or_default();
    let trees = INNER_FOLDERS.map(|name| root.join(name)).into_iter();
    let trees = trees.chain(settings.include_folders).chain(settings.extra_sources);
    let nearby = files::in_folder(folder).unwrap_or_default().into_iter();
    let all = nearby.chain(trees.flat_map(|tree| files::in_tree(&tree).unwrap_or_default()));
    let mut pending = Vec::from_iter(all.filter(|it| is_code(it)).take(MOST_FILES));
    pending.extend(path.is_file().then(|| path.clone()));

    let mut found = BTreeSet::from(PROJECT_FILES.map(|name| root.join(name)));
    found.extend([folder, root].map(|it| it.join(Config::FILE_NAME)));
    while let Some(file) = pending.pop().filter(|_| found.len() < 2 * MOST_FILES) {
        if found.insert(file.clone()) && file.is_file() {
            pending.extend(included_by(&file));
        }
    }
    found
}

fn is_code(path: &Path) -> bool {
    let has_ending = |ending: &&str| path.extension().is_some_and(|it| it == *ending);
    Language::of(path).is_some()
        || files::is_header(path)
        || ["ts", "rs", "toml"].iter().any(has_ending)
}

/// What a file includes in quotes, which may lie in any folder.
fn included_by(file: &Path) -> Vec<PathBuf> {
    let source = text::read(file).unwrap_or_default();
    let names = source.lines().filter_map(|line| {
        let rest = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?;
        Some(rest.trim_start().strip_prefix('"')?.split_once('"')?.0)
    });
    names.map(|name| absolute(&file.with_file_name("").join(name.replace('\\', "/")))).collect()
}

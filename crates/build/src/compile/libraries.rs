//! Libraries in the layouts of Arduino and PlatformIO, and which of them an `#include` means.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde_json::Value;
use whatif_program::BoardProfile;

use super::error::CompileError;
use super::settings::Settings;
use super::{files, installed, platformio};

/// Where a library was found, the preferred first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Origin {
    /// The user named its own folder. Only such a library is preferred to the core's of the same
    /// name, since another is likely written for a particular chip.
    Named,
    /// From `platformio.ini` or `sketch.yaml`.
    ProjectFile,
    /// In a folder of libraries that the user named, or that lies with the sketch.
    Nearby,
    Installed,
}

#[derive(Clone, Debug)]
pub(super) struct Library {
    pub root: PathBuf,
    pub origin: Origin,
    /// The folder of the headers that sketches include.
    pub include: PathBuf,
    pub headers: Vec<PathBuf>,
    /// Set for a library in PlatformIO's own layout.
    manifest: Option<Manifest>,
}

/// What a `library.json` says, or what PlatformIO assumes without one.
#[derive(Clone, Debug, Default)]
struct Manifest {
    source_folder: PathBuf,
    filter: String,
    flags: Vec<OsString>,
    include_folders: Vec<PathBuf>,
}

impl Library {
    /// Every library that the program might use.
    pub fn find_all(settings: &Settings, sketch: Option<&Path>) -> Result<Vec<Self>, CompileError> {
        let mut libraries = Vec::new();
        for folder in &settings.named_libraries {
            files::entries(folder)?;
            let found = Self::at(folder, Origin::Named)
                .or_else(|| Self::with_manifest(folder, Origin::Named));
            let found = found.map_or_else(|| Self::all_in(folder, Origin::Nearby), |it| vec![it]);
            if found.is_empty() {
                return Err(CompileError::NoLibrary(folder.clone()));
            }
            libraries.extend(found);
        }
        libraries.extend(settings.project_libraries.iter().filter_map(|root| {
            let is_arduinos = settings.platformio.is_none()
                || root.join("library.properties").is_file()
                    && !root.join("library.json").is_file();
            let find = if is_arduinos { Self::at } else { Self::with_manifest };
            find(root, Origin::ProjectFile)
        }));
        let above = sketch.into_iter().flat_map(Path::ancestors).skip(1);
        let owners = above.clone().filter(|folder| folder.join("library.properties").is_file());
        libraries.extend(owners.filter_map(|root| Self::at(root, Origin::Nearby)));
        for folder in sketch.into_iter().flat_map(|sketch| sketch.ancestors().take(2)) {
            libraries.extend(Self::all_in(&folder.join("libraries"), Origin::Nearby));
        }
        // An old library has no library.properties, and a repository may keep libraries as `lib`.
        let examples = above.filter(|it| files::name(it).eq_ignore_ascii_case("examples"));
        libraries.extend(examples.filter_map(|it| Self::at(it.parent()?, Origin::Installed)));
        let kept = sketch.into_iter().flat_map(|sketch| sketch.ancestors().take(3));
        let kept =
            kept.flat_map(|it| ["libraries", "Libraries", "lib", "libs"].map(|name| it.join(name)));
        // The system's own `lib` is no place to look.
        let kept = kept.filter(|folder| folder.components().count() > 3);
        for folder in kept.chain(installed::library_folders()) {
            libraries.extend(Self::all_in(&folder, Origin::Installed));
        }
        let mut roots = HashSet::new();
        libraries.retain(|library| roots.insert(library.root.clone()));
        Ok(libraries)
    }

    /// The library whose folder is `root`, if that has headers.
    pub fn at(root: &Path, origin: Origin) -> Option<Self> {
        Self::with_headers_in([root.join("src"), root.into()], root, origin)
    }

    fn with_headers_in(
        folders: impl IntoIterator<Item = PathBuf>,
        root: &Path,
        origin: Origin,
    ) -> Option<Self> {
        folders.into_iter().find_map(|include| {
            let mut headers = files::in_folder(&include).ok()?;
            headers.retain(|path| files::is_header(path));
            let root = root.into();
            (!headers.is_empty()).then_some(Self { root, origin, include, headers, manifest: None })
        })
    }

    fn with_manifest(root: &Path, origin: Origin) -> Option<Self> {
        let text = files::read_text(&root.join("library.json")).unwrap_or_default();
        let build = &serde_json::from_str::<Value>(&text).unwrap_or_default()["build"];
        let folder = |key: &str, usual: &str| {
            Some(whatif_program::absolute(&root.join(build[key].as_str().unwrap_or(usual))))
                .filter(|path| path.is_dir())
        };
        let joined = |key: &str| match &build[key] {
            Value::Array(items) => {
                items.iter().filter_map(Value::as_str).collect::<Vec<_>>().join(" ")
            }
            other => other.as_str().unwrap_or_default().into(),
        };
        let source_folder = folder("srcDir", "src").unwrap_or(root.into());
        let filter = match joined("srcFilter") {
            filter if filter.is_empty() => "+<*> -<example*/> -<test/> -<tests/> -<extras/>".into(),
            filter => filter,
        };
        let folders = folder("includeDir", "include").into_iter().chain([source_folder.clone()]);
        let library = Self::with_headers_in(folders.clone().chain([root.into()]), root, origin)?;
        let mut manifest = Manifest {
            filter,
            include_folders: folders.collect(),
            source_folder,
            flags: Vec::new(),
        };
        let flags = platformio::split_flags(&joined("flags")).unwrap_or_default();
        platformio::add_flags(&flags, root, &mut manifest.flags, &mut manifest.include_folders);
        Some(Self { manifest: Some(manifest), ..library })
    }

    fn all_in(folder: &Path, origin: Origin) -> Vec<Self> {
        let entries = files::entries(folder).unwrap_or_default();
        entries.iter().filter_map(|root| Self::at(root, origin)).collect()
    }

    /// The folders to search for the library's headers.
    pub fn search_path(&self) -> impl Iterator<Item = PathBuf> {
        let utility = self.root.join("utility");
        let more = self.manifest.iter().flat_map(|it| it.include_folders.iter().cloned());
        [self.include.clone()].into_iter().chain(utility.is_dir().then_some(utility)).chain(more)
    }

    /// Whether it brings a C++ standard library of its own, as ArduinoSTL does for AVR boards.
    pub fn is_standard_library(&self) -> bool {
        self.include.join("vector").is_file()
    }

    pub fn flags(&self) -> &[OsString] {
        self.manifest.as_ref().map_or(&[], |manifest| &manifest.flags)
    }

    /// The library's headers and sources, without its examples. Folders within `utility` often hold
    /// the code for other chips, so the Arduino IDE leaves them out.
    pub fn files(&self) -> Result<Vec<PathBuf>, CompileError> {
        if let Some(manifest) = &self.manifest {
            return platformio::filtered(&manifest.source_folder, &manifest.filter);
        }
        if self.include != self.root {
            return files::in_tree(&self.include);
        }
        let utility = files::in_folder(&self.root.join("utility")).unwrap_or_default();
        Ok([files::in_folder(&self.root)?, utility].concat())
    }

    fn property(&self, key: &str) -> Option<String> {
        files::property(&files::read_text(&self.root.join("library.properties")).ok()?, key)
    }

    pub fn name(&self) -> String {
        self.property("name").unwrap_or_else(|| files::name(&self.root))
    }

    /// Those that it is written for. Empty if it does not say.
    pub fn architectures(&self) -> Vec<String> {
        let list =
            self.property("architectures").unwrap_or_default().replace('"', "").to_lowercase();
        list.split(',').map(|it| it.trim().to_owned()).filter(|it| !it.is_empty()).collect()
    }

    /// How well its name and its folder's match a header's, from 0 for not at all.
    pub fn likeness(&self, header: &str) -> usize {
        let header = files::sanitized(header.rsplit_once('.').map_or(header, |(stem, _)| stem));
        let names = [self.name(), files::name(&self.root)].map(|name| files::sanitized(&name));
        let any = |test: &dyn Fn(&str) -> bool| names.iter().any(|name| test(name));
        let rules = [
            any(&|name| name.contains(&header)),
            any(&|name| name.ends_with(&header)),
            any(&|name| name.starts_with(&header)),
            any(&|name| name.strip_suffix("_master") == Some(&header)),
            any(&|name| name.strip_suffix("_main") == Some(&header)),
            any(&|name| name == header),
            names.iter().all(|name| *name == header),
        ];
        rules.iter().rposition(|&holds| holds).map_or(0, |index| index + 1)
    }

    /// Of the libraries that have a header, the Arduino IDE takes the one for which this is least.
    pub fn rank(&self, header: &str, board: &BoardProfile) -> impl Ord + use<> {
        let architectures = self.architectures();
        // Most sketches that name no board are for an AVR.
        let wanted = if board.is_generic() { "avr" } else { &board.architecture };
        let is_listed = architectures.iter().any(|it| it == wanted);
        let is_for_all = architectures.is_empty() || architectures.iter().any(|it| it == "*");
        let is_optimized = if board.is_generic() { is_for_all } else { is_listed };
        (
            self.origin.min(Origin::Nearby),
            !(is_listed || is_for_all),
            std::cmp::Reverse(self.likeness(header)),
            !is_optimized,
            self.origin,
        )
    }
}

//! Works out which files make up a program.

use std::path::{Path, PathBuf};

use super::error::CompileError;
use super::files::{self, Language};
use super::platformio::Environment;
use super::prototypes;
use super::settings::Settings;
use super::sketch::Sketch;

#[derive(Clone)]
pub(super) struct Project {
    pub main_file: PathBuf,
    pub folder: PathBuf,
    pub sketch: Option<Sketch>,
    /// The files that are always compiled. Any other is compiled once its header is included.
    pub sources: Vec<PathBuf>,
    /// The files in the main file's folder, and under its `src` if that belongs to the sketch.
    pub nearby_files: Vec<PathBuf>,
    /// Whether all the code in the folder is part of the program.
    owns_folder: bool,
}

impl Project {
    pub fn find(path: &Path, settings: &Settings) -> Result<Self, CompileError> {
        let mut project = match &settings.platformio {
            Some(environment) => Self::of_platformio(path, environment)?,
            None => Self::at(path)?,
        };
        project.add_sources(settings.extra_sources.clone());
        Ok(project)
    }

    fn at(path: &Path) -> Result<Self, CompileError> {
        let folder = files::folder_of(path).to_owned();
        let mut nearby_files = files::in_folder(&folder)?;
        if !path.is_dir() && Language::of(path) != Some(Language::Sketch) {
            let (main_file, sources) = (path.to_owned(), vec![path.to_owned()]);
            return Ok(Self {
                main_file,
                folder,
                sketch: None,
                sources,
                nearby_files,
                owns_folder: false,
            });
        }
        let (sketch, owns_folder) = Sketch::find(path, &folder, &nearby_files)?;
        let mut sources = Vec::new();
        if owns_folder {
            nearby_files.extend(files::in_tree(&folder.join("src"))?);
            sources.extend(nearby_files.iter().filter(|path| files::is_source(path)).cloned());
        }
        let main_file = sketch.main_file().into();
        Ok(Self { main_file, folder, sketch: Some(sketch), sources, nearby_files, owns_folder })
    }

    fn of_platformio(path: &Path, environment: &Environment) -> Result<Self, CompileError> {
        let (folder, nearby_files) = (environment.source_folder.clone(), environment.files.clone());
        let sources: Vec<_> =
            nearby_files.iter().filter(|it| files::is_source(it)).cloned().collect();
        let mut tabs = nearby_files.clone();
        tabs.retain(|it| {
            it.parent() == Some(&folder) && Language::of(it) == Some(Language::Sketch)
        });
        if Language::of(path) == Some(Language::Sketch) && !tabs.iter().any(|tab| tab == path) {
            return Self::at(path);
        }
        let sketch =
            (!tabs.is_empty()).then(|| Sketch::find(&folder, &folder, &tabs)).transpose()?;
        let sketch = sketch.map(|(sketch, _)| sketch);
        let main_source =
            || sources.iter().find(|it| starts_program(it)).or(sources.first()).cloned();
        let main_file = sketch.as_ref().map(|it| it.main_file().to_owned()).or_else(main_source);
        let main_file = main_file.ok_or_else(|| CompileError::NoSources(folder.clone()))?;
        Ok(Self { main_file, folder, sketch, sources, nearby_files, owns_folder: true })
    }

    fn add_sources(&mut self, sources: Vec<PathBuf>) {
        for path in sources {
            if !self.sources.contains(&path) {
                self.sources.push(path);
            }
        }
    }

    /// For a file that stands alone, the program that also has the other code of its folder, as a
    /// sketch has whose folder was renamed. `None` where that adds nothing, or where the folder
    /// holds another program too.
    pub fn with_whole_folder(&self) -> Result<Option<Self>, CompileError> {
        if self.owns_folder {
            return Ok(None);
        }
        let mut others =
            [self.nearby_files.clone(), files::in_tree(&self.folder.join("src"))?].concat();
        others.retain(|path| *path != self.main_file && Language::of(path).is_some());
        if others.is_empty() || others.iter().any(|path| starts_program(path)) {
            return Ok(None);
        }
        let mut whole = Self { owns_folder: true, ..self.clone() };
        let (sources, tabs): (Vec<_>, Vec<_>) =
            others.into_iter().partition(|it| files::is_source(it));
        if self.sketch.is_some() {
            let tabs = [&self.main_file].into_iter().chain(&tabs).map(PathBuf::as_path);
            whole.sketch = Some(Sketch::read(&tabs.collect::<Vec<_>>())?);
        }
        whole.add_sources(sources);
        Ok(Some(whole))
    }

    /// For a C++ file that has `setup`, the program in which it is a sketch under another name.
    pub fn as_sketch(&self) -> Result<Option<Self>, CompileError> {
        if self.sketch.is_some()
            || !prototypes::defines(&files::read_text(&self.main_file)?, "setup")
        {
            return Ok(None);
        }
        let mut project = Self { sketch: Some(Sketch::read(&[&self.main_file])?), ..self.clone() };
        project.sources.retain(|path| *path != self.main_file);
        Ok(Some(project).filter(|_| Language::of(&self.main_file) == Some(Language::Cpp)))
    }

    /// Its tabs, and the files that are always compiled.
    pub fn code(&self) -> Vec<&Path> {
        let tabs = self.sketch.iter().flat_map(Sketch::files);
        tabs.chain(self.sources.iter().map(PathBuf::as_path)).collect()
    }

    /// The folders in which its own headers are looked for after those of libraries.
    pub fn header_folders(&self) -> Vec<PathBuf> {
        let inner = ["include", "inc", "src"].map(|name| self.folder.join(name));
        [self.folder.clone()]
            .into_iter()
            .chain(inner.into_iter().filter(|it| it.is_dir()))
            .collect()
    }
}

fn starts_program(path: &Path) -> bool {
    let text = files::read_text(path).unwrap_or_default();
    ["setup", "main"].iter().any(|name| text.contains(name) && prototypes::defines(&text, name))
}

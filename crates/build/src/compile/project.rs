//! Works out which files make up a program, and builds them.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use whatif_program::BoardProfile;

use super::clang::{Clang, CompileUnit};
use super::compiled::Compiled;
use super::error::CompileError;
use super::files::{self, Language};
use super::libraries::Library;
use super::sketch::Sketch;
use super::store::{Store, StoredOutput};
use super::toolchain::Toolchain;
use super::{embedded_core, link};

pub(super) struct Project {
    main_file: PathBuf,
    folder: PathBuf,
    sketch: Option<Sketch>,
    /// The files that are always compiled. Any other is compiled once its header is included.
    sources: Vec<PathBuf>,
    /// The files in the main file's folder, and under its `src` if that belongs to the sketch.
    nearby_files: Vec<PathBuf>,
}

impl Project {
    pub fn find(path: &Path) -> Result<Self, CompileError> {
        let folder = if path.is_dir() { path } else { path.parent().unwrap_or(path) }.to_owned();
        let mut nearby_files = files::in_folder(&folder)?;
        if !path.is_dir() && Language::of(path) != Some(Language::Sketch) {
            let sources = vec![path.to_owned()];
            return Ok(Self {
                main_file: path.into(),
                folder,
                sketch: None,
                sources,
                nearby_files,
            });
        }
        let (sketch, owns_folder) = Sketch::find(path, &folder, &nearby_files)?;
        let mut sources = Vec::new();
        if owns_folder {
            nearby_files.extend(files::in_tree(&folder.join("src"))?);
            sources.extend(nearby_files.iter().filter(|path| files::is_source(path)).cloned());
        }
        let main_file = sketch.main_file().into();
        Ok(Self { main_file, folder, sketch: Some(sketch), sources, nearby_files })
    }

    pub fn build(
        self,
        library_folders: &[PathBuf],
        board: &BoardProfile,
    ) -> Result<Compiled, CompileError> {
        let sketch_folder = self.sketch.as_ref().map(|_| self.folder.as_path());
        let libraries = Library::find_all(library_folders, sketch_folder)?;
        let tools = Toolchain::find()?;
        // An old compiler may be the reason for an error.
        self.build_with(&tools, libraries, board).map_err(|error| match (error, tools.warning()) {
            (CompileError::Rejected(text), Some(warning)) => {
                CompileError::Rejected(format!("{}\nwarning: {warning}", text.trim_end()))
            }
            (error, _) => error,
        })
    }

    fn build_with(
        self,
        tools: &Toolchain,
        libraries: Vec<Library>,
        board: &BoardProfile,
    ) -> Result<Compiled, CompileError> {
        let store = Store::open()?;
        let core = embedded_core::unpack(store.folder())?;
        let own_headers = self.nearby_files.iter().filter(|path| files::is_header(path));
        let headers: Vec<_> =
            own_headers.chain(libraries.iter().flat_map(|l| &l.headers)).cloned().collect();
        let mut clang = Clang {
            program: &tools.clang.path,
            store: &store,
            board,
            core: &core,
            search_flags: self.search_flags(&libraries),
            converted: headers.iter().filter_map(|path| converted_to_utf8(path)).collect(),
            headers,
        };

        let mut objects: Vec<(PathBuf, StoredOutput)> = Vec::new();
        let (mut sketch, mut sources) = (self.sketch.as_ref(), self.sources.clone());
        sources.extend(embedded_core::common_sources(&core, board));
        let mut seen: HashSet<_> = sources.iter().map(|path| canonical(path)).collect();
        while !sources.is_empty() {
            clang.converted.extend(sources.iter().filter_map(|path| converted_to_utf8(path)));
            let files = sources.iter().map(|path| {
                if path.starts_with(&core) {
                    CompileUnit::Core(path)
                } else {
                    CompileUnit::File(path)
                }
            });
            let units: Vec<_> =
                sketch.take().map(CompileUnit::Sketch).into_iter().chain(files).collect();
            let outputs = compile_all(&clang, &units)?;
            let included: Vec<_> = outputs.iter().flat_map(StoredOutput::inputs).collect();
            let mut wanted = sources_for_headers(&included, &core, &libraries)?;
            // A source file that another includes is not compiled again.
            seen.extend(
                included.iter().filter(|p| files::is_source(p)).map(|path| canonical(path)),
            );
            wanted.retain(|path| seen.insert(canonical(path)));
            objects.extend(units.iter().map(|unit| unit.path().to_owned()).zip(outputs));
            sources = wanted;
        }

        let library_roots: Vec<_> = libraries.into_iter().map(|library| library.root).collect();
        // A library's example lies inside the library. It is the user's own, and the rest is not.
        let is_in_library = |path: &Path, root: &PathBuf| {
            path.starts_with(root)
                && !(self.folder.starts_with(root) && path.starts_with(&self.folder))
        };
        let is_own = |path: &Path| {
            !library_roots.iter().chain([&core]).any(|root| is_in_library(path, root))
        };
        let own_objects = objects.iter().filter(|(path, _)| is_own(path));
        let warnings: String =
            own_objects.map(|(_, stored)| stored.remarks.warnings.as_str()).collect();
        let tabs = self.sketch.iter().flat_map(Sketch::files);
        let units = objects.iter().map(|(path, _)| path.as_path());
        let user_sources: Vec<_> =
            tabs.chain(units.filter(|path| !path.starts_with(&core))).collect();
        Ok(Compiled {
            wasm: link::link(&tools.linker.path, &store, &core, board, &objects, &user_sources)?,
            is_sketch: self.sketch.is_some(),
            main_file: self.main_file,
            library_roots,
            warnings: whatif_program::text::printable(&warnings).into_owned(),
            toolchain_warning: tools.warning(),
        })
    }

    fn search_flags(&self, libraries: &[Library]) -> Vec<OsString> {
        let mut flags = vec!["-iquote".into(), self.folder.clone().into()];
        for library in libraries {
            let flag = if library.is_named_by_user { "-I" } else { "-idirafter" };
            flags.extend(library.search_path().flat_map(|folder| [flag.into(), folder.into()]));
        }
        flags.extend(["-idirafter".into(), self.folder.clone().into()]);
        flags
    }
}

fn canonical(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// The sources that have to be compiled because these files were included.
fn sources_for_headers(
    included: &[&Path],
    core: &Path,
    libraries: &[Library],
) -> Result<Vec<PathBuf>, CompileError> {
    let mut headers: Vec<_> = included.iter().filter(|path| files::is_header(path)).collect();
    headers.sort();
    headers.dedup();
    let mut sources = Vec::new();
    for library in libraries {
        if library.headers.iter().any(|header| headers.contains(&&header.as_path())) {
            sources.extend(library.files()?.into_iter().filter(|path| files::is_source(path)));
        }
    }
    for header in headers {
        if header.starts_with(core) {
            sources.extend(embedded_core::library_source(core, header));
        } else {
            let beside = ["c", "cpp", "cc", "cxx"].map(|ending| header.with_extension(ending));
            sources.extend(beside.into_iter().filter(|path| path.is_file()));
        }
    }
    Ok(sources)
}

/// The path and text of a file, if it is in an encoding other than plain UTF-8.
fn converted_to_utf8(path: &Path) -> Option<(PathBuf, String)> {
    let text = files::read_text(path).ok()?;
    (std::fs::read(path).ok()? != text.as_bytes()).then(|| (path.to_owned(), text))
}

/// Compiles in parallel. If several units fail, the error of the first is returned.
fn compile_all(clang: &Clang, units: &[CompileUnit]) -> Result<Vec<StoredOutput>, CompileError> {
    let next = AtomicUsize::new(0);
    let (sender, receiver) = std::sync::mpsc::channel();
    let work = || {
        while let index = next.fetch_add(1, Ordering::Relaxed)
            && let Some(&unit) = units.get(index)
        {
            let result = clang.compile(unit);
            if result.is_err() {
                next.store(units.len(), Ordering::Relaxed);
            }
            sender.send((index, result)).expect("the receiver outlives the threads");
        }
    };
    let threads = std::thread::available_parallelism().map_or(1, usize::from).min(units.len());
    std::thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(work))));
    let mut results: Vec<_> = receiver.try_iter().collect();
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}

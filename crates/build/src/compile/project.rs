//! Works out which files make up a program, and builds them.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use super::clang::{Clang, Unit};
use super::files::{self, Language};
use super::libraries::Library;
use super::sketch::Sketch;
use super::store::{Product, Store};
use super::{CompileError, CompileOptions, Compiled, Toolchain, assets, link};

pub(super) struct Project {
    main_file: PathBuf,
    folder: PathBuf,
    sketch: Option<Sketch>,
    /// Compiled in any case. Another file is compiled if the header of its name is included.
    sources: Vec<PathBuf>,
    /// The files around the main one.
    neighbours: Vec<PathBuf>,
}

impl Project {
    pub fn find(path: &Path) -> Result<Self, CompileError> {
        let folder = if path.is_dir() { path } else { path.parent().unwrap_or(path) }.to_owned();
        let mut neighbours = files::within(&folder)?;
        if !path.is_dir() && Language::of(path) != Some(Language::Sketch) {
            let sources = vec![path.to_owned()];
            return Ok(Self { main_file: path.into(), folder, sketch: None, sources, neighbours });
        }
        let (sketch, owns_folder) = Sketch::find(path, &folder, &neighbours)?;
        let mut sources = Vec::new();
        if owns_folder {
            neighbours.extend(files::below(&folder.join("src"))?);
            sources.extend(neighbours.iter().filter(|path| files::is_source(path)).cloned());
        }
        let main_file = sketch.main_file().into();
        Ok(Self { main_file, folder, sketch: Some(sketch), sources, neighbours })
    }

    pub fn build(self, options: &CompileOptions) -> Result<Compiled, CompileError> {
        let sketch_folder = self.sketch.as_ref().map(|_| self.folder.as_path());
        let libraries = Library::find_all(&options.libraries, sketch_folder)?;
        let (tools, store) = (Toolchain::find()?, Store::open()?);
        let core = assets::unpack(store.folder())?;
        let own_headers = self.neighbours.iter().filter(|path| files::is_header(path));
        let headers: Vec<_> =
            own_headers.chain(libraries.iter().flat_map(|l| &l.headers)).cloned().collect();
        let mut clang = Clang {
            program: &tools.clang,
            store: &store,
            core: &core,
            search: self.search_flags(&libraries),
            decoded: headers.iter().filter_map(|path| decoded(path)).collect(),
            headers,
        };

        let mut objects: Vec<(PathBuf, Product)> = Vec::new();
        let (mut sketch, mut sources) = (self.sketch.as_ref(), self.sources.clone());
        sources.extend(assets::always_built(&core));
        let mut seen: HashSet<_> = sources.iter().map(|path| identity(path)).collect();
        while !sources.is_empty() {
            clang.decoded.extend(sources.iter().filter_map(|path| decoded(path)));
            let files = sources.iter().map(|path| {
                if path.starts_with(&core) { Unit::Core(path) } else { Unit::File(path) }
            });
            let units: Vec<_> = sketch.take().map(Unit::Sketch).into_iter().chain(files).collect();
            let products = compile_all(&clang, &units)?;
            let included: Vec<_> = products.iter().flat_map(Product::inputs).collect();
            let mut wanted = wanted_by(&included, &core, &libraries)?;
            // A source file that another includes is no unit of its own.
            seen.extend(included.iter().filter(|p| files::is_source(p)).map(|path| identity(path)));
            wanted.retain(|path| seen.insert(identity(path)));
            objects.extend(units.iter().map(|unit| unit.path().to_owned()).zip(products));
            sources = wanted;
        }

        let mut library_roots: Vec<_> = libraries.into_iter().map(|library| library.root).collect();
        // A library's example lies inside it, and is the user's own.
        library_roots.retain(|root| !self.main_file.starts_with(root));
        let is_own =
            |path: &Path| !library_roots.iter().chain([&core]).any(|r| path.starts_with(r));
        let own_objects = objects.iter().filter(|(path, _)| is_own(path));
        let warnings: String = own_objects.map(|(_, product)| product.warnings.as_str()).collect();
        let tabs = self.sketch.iter().flat_map(Sketch::files);
        let units = objects.iter().map(|(path, _)| path.as_path());
        let mentions: Vec<_> = tabs.chain(units.filter(|path| !path.starts_with(&core))).collect();
        Ok(Compiled {
            wasm: link::link(&tools.linker, &store, &core, &objects, &mentions)?,
            is_sketch: self.sketch.is_some(),
            main_file: self.main_file,
            library_roots,
            warnings: whatif_program::text::printable(&warnings).into_owned(),
        })
    }

    fn search_flags(&self, libraries: &[Library]) -> Vec<OsString> {
        let mut flags = vec!["-iquote".into(), self.folder.clone().into()];
        for library in libraries {
            let flag = if library.is_chosen { "-I" } else { "-idirafter" };
            flags.extend(library.search_path().flat_map(|folder| [flag.into(), folder.into()]));
        }
        flags.extend(["-idirafter".into(), self.folder.clone().into()]);
        flags
    }
}

fn identity(path: &Path) -> PathBuf {
    dunce::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// The sources behind some headers.
fn wanted_by(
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
            sources.extend(assets::source_behind(core, header));
        } else {
            let beside = ["c", "cpp", "cc", "cxx"].map(|ending| header.with_extension(ending));
            sources.extend(beside.into_iter().filter(|path| path.is_file()));
        }
    }
    Ok(sources)
}

/// The text of a file that is not UTF-8 as it stands.
fn decoded(path: &Path) -> Option<(PathBuf, String)> {
    let text = files::read_text(path).ok()?;
    (std::fs::read(path).ok()? != text.as_bytes()).then(|| (path.to_owned(), text))
}

/// Compiles on every core. The error is that of the first unit that has one.
fn compile_all(clang: &Clang, units: &[Unit]) -> Result<Vec<Product>, CompileError> {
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

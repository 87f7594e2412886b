//! Compiles a project with the libraries that it includes and the core, and links them.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use whatif_program::BoardProfile;

use super::attempts::Adjustments;
use super::clang::{Clang, CompileUnit};
use super::compiled::Compiled;
use super::error::CompileError;
use super::includes::{HeaderSearch, Includes};
use super::libraries::{Library, Origin};
use super::project::Project;
use super::settings::Settings;
use super::sketch::Sketch;
use super::standard_library::{self, StandardLibrary};
use super::store::{Store, StoredOutput};
use super::toolchain::Toolchain;
use super::{advice, boards, embedded_core, files, link, permissive, portable};

/// What all attempts to build one program share.
pub(super) struct Build<'a> {
    pub settings: &'a Settings,
    /// All that the program might use.
    pub libraries: Vec<Library>,
    tools: &'a Toolchain,
    store: Store,
    /// Where the core is unpacked.
    core: PathBuf,
}

/// Each source file with its object.
type Objects = Vec<(PathBuf, StoredOutput)>;

impl<'a> Build<'a> {
    pub fn new(
        settings: &'a Settings,
        libraries: Vec<Library>,
        tools: &'a Toolchain,
    ) -> Result<Self, CompileError> {
        let store = Store::open()?;
        let core = embedded_core::unpack(store.folder())?;
        Ok(Self { settings, libraries, tools, store, core })
    }

    pub fn follow_includes(
        &'a self,
        project: &Project,
        board: &'a BoardProfile,
        adjustments: &Adjustments,
    ) -> Result<Includes<'a>, CompileError> {
        let mut core_folders =
            vec![self.core.join(boards::folder(board)).join("include"), self.core.join("include")];
        core_folders.extend(boards::fallback_folders(board, &self.core));
        let search = HeaderSearch {
            own_folders: [self.settings.include_folders.clone(), project.header_folders()].concat(),
            core_folders,
            libraries: &self.libraries,
            board,
            takes_first_nearby: takes_first_nearby(board, adjustments),
        };
        search.follow(&project.code(), &adjustments.more_headers)
    }

    pub fn run(
        &self,
        project: &Project,
        board: &BoardProfile,
        includes: &Includes,
        adjustments: &Adjustments,
    ) -> Result<Compiled, CompileError> {
        let Self { tools, store, core, .. } = self;
        let takes_all = takes_first_nearby(board, adjustments);
        let is_offered =
            |it: &&Library| it.origin == Origin::Named || takes_all && it.origin == Origin::Nearby;
        let mut libraries: Vec<_> = self.libraries.iter().filter(is_offered).collect();
        libraries.extend(includes.libraries.iter().filter(|it| !is_offered(it)));
        let wants_standard = standard_library::is_on(board) && includes.mentions_standard_library;
        let standard = wants_standard.then(|| StandardLibrary::find(tools)).flatten();

        let own_headers = project.nearby_files.iter().filter(|path| files::is_header(path));
        let mut headers: Vec<_> =
            own_headers.chain(libraries.iter().flat_map(|it| &it.headers)).cloned().collect();
        let included =
            self.settings.include_folders.iter().flat_map(|it| files::in_folder(it)).flatten();
        headers.extend(included.filter(|path| files::is_header(path)));
        let mut search_flags = self.search_flags(project, board, &libraries);
        search_flags.extend(standard.iter().flat_map(|it| it.flags(core)));
        search_flags.extend(
            includes
                .write_aliases(store.folder())?
                .into_iter()
                .flat_map(|it| ["-idirafter".into(), it.into()]),
        );
        search_flags.extend(adjustments.has_lean_core.then(|| "-DWHATIF_LEAN_CORE".into()));
        let mut clang = Clang {
            program: &tools.clang.path,
            store,
            board,
            core,
            search_flags,
            stand_ins: &self.settings.stand_ins,
            converted: Vec::new(),
            headers,
        };
        let mut notices = self.settings.notices.clone();
        for library in
            libraries.iter().filter(|it| adjustments.portable_libraries.contains(&it.root))
        {
            clang.converted.extend(portable::copies(library, board)?);
            // This is part of the cache's key, and the copies are not.
            clang.headers.push(library.root.clone());
            notices.push(format!(
                "the code that the library {} has for the {} cannot be built, so its code for other boards is used",
                library.name(),
                board.title
            ));
        }
        let headers = clang.headers.clone();
        convert_to_utf8(&mut clang, &headers);

        let mut objects =
            self.objects(project, &mut clang, &libraries, adjustments).map_err(|error| {
                let missing =
                    (wants_standard && standard.is_none()).then(|| StandardLibrary::advice(tools));
                error.map_text(|text| advice::for_board(text, board, missing))
            })?;
        let mut library_roots: Vec<_> = libraries.iter().map(|it| it.root.clone()).collect();
        if let Some(standard) = standard {
            let glue = StandardLibrary::glue(core);
            let clang = Clang {
                search_flags: standard.flags(core).into(),
                headers: Vec::new(),
                converted: Vec::new(),
                ..clang
            };
            objects.push((glue.clone(), clang.compile(CompileUnit::File(&glue))?));
            objects.push(standard.object(store, core)?);
            library_roots.push(standard.headers);
        }

        // A library's example lies inside the library. It is the user's own, and the rest is not.
        let is_in_library = |path: &Path, root: &PathBuf| {
            path.starts_with(root)
                && !(project.folder.starts_with(root) && path.starts_with(&project.folder))
        };
        let is_own =
            |path: &Path| !library_roots.iter().chain([core]).any(|root| is_in_library(path, root));
        let own_objects = objects.iter().filter(|(path, _)| is_own(path));
        let warnings: String =
            own_objects.map(|(_, stored)| stored.remarks.warnings.as_str()).collect();
        let tabs = project.sketch.iter().flat_map(Sketch::files);
        let units = objects.iter().map(|(path, _)| path.as_path());
        let user_sources: Vec<_> =
            tabs.chain(units.filter(|path| !path.starts_with(core))).collect();
        let (wasm, of_linker) =
            link::link(&tools.linker.path, store, core, board, &objects, &user_sources)?;
        Ok(Compiled {
            wasm,
            is_sketch: project.sketch.is_some(),
            main_file: project.main_file.clone(),
            library_roots,
            warnings: whatif_program::text::printable(&warnings).into_owned(),
            notices: tools.warning().into_iter().chain(notices).chain(of_linker).collect(),
        })
    }

    fn objects(
        &self,
        project: &Project,
        clang: &mut Clang,
        libraries: &[&Library],
        adjustments: &Adjustments,
    ) -> Result<Objects, CompileError> {
        let core = &self.core;
        let mut objects = Objects::new();
        let (mut sketch, mut sources) = (project.sketch.as_ref(), project.sources.clone());
        let mut common = embedded_core::common_sources(core, clang.board);
        common.retain(|path| !(adjustments.has_lean_core && path.ends_with("src/extras.cpp")));
        let mut seen: HashSet<_> = sources.iter().map(|path| files::canonical(path)).collect();
        loop {
            if !adjustments.is_guess || sources.is_empty() && sketch.is_none() {
                sources.append(&mut common);
            }
            if sources.is_empty() && sketch.is_none() {
                return Ok(objects);
            }
            convert_to_utf8(clang, &sources);
            let files = sources.iter().map(|path| {
                if path.starts_with(core) {
                    CompileUnit::Core(path)
                } else {
                    CompileUnit::File(path)
                }
            });
            let units: Vec<_> =
                sketch.take().map(CompileUnit::Sketch).into_iter().chain(files).collect();
            let outputs = compile_all(clang, &units)?;
            let included: Vec<_> = outputs.iter().flat_map(StoredOutput::inputs).collect();
            let mut wanted = self.sources_for_headers(&included, libraries, adjustments)?;
            // A source file that another includes is not compiled again.
            seen.extend(
                included.iter().filter(|it| files::is_source(it)).map(|it| files::canonical(it)),
            );
            wanted.retain(|path| seen.insert(files::canonical(path)));
            objects.extend(units.iter().map(|unit| unit.path().to_owned()).zip(outputs));
            sources = wanted;
        }
    }

    fn search_flags(
        &self,
        project: &Project,
        board: &BoardProfile,
        libraries: &[&Library],
    ) -> Vec<OsString> {
        let mut flags: Vec<OsString> = permissive::FLAGS.iter().map(Into::into).collect();
        flags.extend(libraries.iter().flat_map(|library| library.flags()).cloned());
        flags.extend_from_slice(&self.settings.flags);
        let mut add = |flag: &str, folder: PathBuf| flags.extend([flag.into(), folder.into()]);
        add("-iquote", project.folder.clone());
        self.settings.include_folders.iter().for_each(|folder| add("-I", folder.clone()));
        for library in libraries {
            let comes_first =
                library.origin == Origin::Named || board.is_avr() && library.is_standard_library();
            let flag = if comes_first { "-I" } else { "-idirafter" };
            library.search_path().for_each(|folder| add(flag, folder));
        }
        let last =
            project.header_folders().into_iter().chain(boards::fallback_folders(board, &self.core));
        last.for_each(|folder| add("-idirafter", folder));
        flags
    }

    /// The sources that have to be compiled because these files were included.
    fn sources_for_headers(
        &self,
        included: &[&Path],
        libraries: &[&Library],
        adjustments: &Adjustments,
    ) -> Result<Vec<PathBuf>, CompileError> {
        let mut headers: Vec<&Path> =
            included.iter().copied().filter(|path| files::is_header(path)).collect();
        headers.sort_by_key(|path| path.as_os_str());
        headers.dedup_by_key(|path| path.as_os_str());
        let mut sources = Vec::new();
        for library in libraries {
            let is_public = |header: &Path| match library.origin {
                Origin::ProjectFile => header.starts_with(&library.include),
                _ => header.parent() == Some(&library.include),
            };
            if headers.iter().any(|header| is_public(header)) {
                sources.extend(library.files()?);
                if adjustments.has_deep_utility {
                    sources.extend(files::in_tree(&library.root.join("utility"))?);
                }
            }
        }
        sources.retain(|path| files::is_source(path));
        for header in headers {
            if header.starts_with(&self.core) {
                sources.extend(embedded_core::library_source(&self.core, header));
            } else if !self.is_filtered_out(header) {
                sources.extend(files::sources_beside(header));
            }
        }
        Ok(sources)
    }

    /// Whether a project file has settled which sources beside this header are built.
    fn is_filtered_out(&self, header: &Path) -> bool {
        self.settings.platformio.as_ref().is_some_and(|it| header.starts_with(&it.source_folder))
    }
}

/// On the generic board, all nearby libraries are searched, in the order in which they were found.
fn takes_first_nearby(board: &BoardProfile, adjustments: &Adjustments) -> bool {
    board.is_generic() && !adjustments.ranks_libraries
}

fn convert_to_utf8(clang: &mut Clang, paths: &[PathBuf]) {
    for path in paths {
        if !clang.converted.iter().any(|(converted, _)| converted == path) {
            clang.converted.extend(converted_to_utf8(path));
        }
    }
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
            let result = permissive::compile(clang, unit);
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

//! Lets parts stand in for libraries. The rest of the build sees each as a library that was named.

mod advice;
mod folder;
mod functions;
mod header;
mod manifest;

use std::path::{Path, PathBuf};

use whatif_primitives::Set;
use whatif_program::parts::{Parts, StandIn};
use whatif_program::{BoardProfile, text};

use self::folder::{BUILT_IN, Part};
pub(super) use self::folder::{CORE_LIBRARIES, core_files, embedded_source, search_flags};
use super::compiled::Compiled;
use super::error::CompileError;
use super::libraries::Library;
use super::preprocessed::words;
use super::store::Store;
use super::{embedded_core, files};

/// What decides which parts stand in.
pub(super) struct Choice<'a> {
    /// The folder of the program's main file.
    pub folder: &'a Path,
    pub board: &'a BoardProfile,
    /// Those that the program could use.
    pub installed: &'a [Library],
    /// As `--real` takes them.
    pub real: &'a [String],
    pub stand_ins: &'a [StandIn],
    /// For a real board, what its native drivers do.
    pub operations: Option<Set>,
}

impl Choice<'_> {
    /// `build` is given the folders of the parts, which go before all libraries.
    pub fn build(
        &self,
        build: impl Fn(Vec<PathBuf>) -> Result<Compiled, CompileError>,
    ) -> Result<Compiled, CompileError> {
        let own = Part::beside(self.folder)?;
        let (in_core, offered): (Vec<_>, Vec<_>) =
            self.offered(&own)?.into_iter().partition(|part| part.is_in_core());
        let (mut chosen, mut spare): (Vec<_>, Vec<_>) = (offered.into_iter()).partition(|part| {
            part.origin.is_some() || !self.board.is_generic() || self.is_native(part)
        });
        let mut first_error = None;
        loop {
            let core = if chosen.is_empty() { PathBuf::new() } else { unpack(&own)? };
            let folders = chosen.iter().map(|part| part.folder(&core));
            let text = match build(folders.chain(self.real_in_place_of_core()).collect()) {
                Ok(mut compiled) => {
                    let declared = chosen.iter().map(|part| part.manifest.declared.clone());
                    let functions = functions::declared(self.stand_ins, &compiled.wasm)?;
                    Parts::add_used(functions.into_iter().chain(declared), &mut compiled.wasm);
                    compiled
                        .library_roots
                        .retain(|root| chosen.is_empty() || !root.starts_with(&core));
                    return Ok(compiled);
                }
                Err(CompileError::Rejected(text)) => text,
                Err(other) => return Err(other),
            };
            // With no board named, a part stands in only where the build would fail without it.
            let mut blamed: Vec<_> =
                spare.extract_if(.., |part| self.is_blamed(part, &text)).collect();
            if blamed.is_empty() && self.installed.iter().any(|it| self.has_error(it, &text)) {
                // The error may lie in a library that the part's library is built on.
                blamed.extend(spare.extract_if(.., |part| self.includes(part)));
            }
            if blamed.is_empty() {
                let all = [&chosen[..], &in_core].concat();
                let error =
                    first_error.get_or_insert_with(|| advice::explain(self, &all, &core, &text));
                let count = chosen.len();
                chosen.retain(|part| !self.gives_way(part, &text));
                if chosen.len() == count {
                    return Err(CompileError::Rejected(std::mem::take(error)));
                }
                continue;
            }
            let is_used = |part: &Part| {
                blamed.iter().flat_map(|it| &it.manifest.uses).any(|it| part.manifest.is_named(it))
            };
            chosen.extend(
                spare.extract_if(.., |part| is_used(part) || self.library_of(part).is_none()),
            );
            chosen.extend(blamed);
        }
    }

    /// The parts that may stand in, the user's own first.
    fn offered<'p>(&self, own: &'p [Part]) -> Result<Vec<&'p Part>, CompileError> {
        let mut parts: Vec<&Part> = own.iter().chain(&*BUILT_IN).collect();
        let (mut real, own_files) = (Vec::new(), self.own_files());
        for name in self.real {
            let Some(&part) = parts.iter().find(|part| is_meant(part, name)) else {
                return Err(unknown_library(name, &parts));
            };
            if self.library_of(part).is_none() && !Self::is_copied(part, &own_files) {
                return Err(CompileError::BadRealLibrary(format!(
                    "`--real {name}` runs the library itself, which was not found; install it, or \
                     pass its folder with --library DIR"
                )));
            }
            real.push(&part.manifest.library);
            real.extend(&part.manifest.uses);
        }
        // A real board can run a library over its buses, where it could only mock a part.
        let is_mocked = |it: &&&Part| !it.manifest.declared.is_empty() && !self.is_native(it);
        for part in parts.iter().filter(|_| self.operations.is_some()).filter(is_mocked) {
            real.push(&part.manifest.library);
            real.extend(part.manifest.uses.iter().filter(|_| self.library_of(part).is_some()));
        }
        parts.retain(|part| {
            let boards = &part.manifest.boards;
            let fits = boards.is_empty() || boards.contains(&self.board.architecture);
            let is_real = real.iter().any(|name| part.manifest.is_named(name))
                && self.library_of(part).is_some();
            let is_replaced = own.iter().any(|it| it.manifest.is_named(&part.manifest.library));
            // A function of the library can only be an input where the library is built.
            let is_opened = self
                .stand_ins
                .iter()
                .any(|it| it.function.rsplit_once("::").is_some_and(|it| part.has_class(it.0)));
            fits && !is_real
                && (!part.manifest.only_if_included || self.includes(part))
                && !(is_opened && self.library_of(part).is_some())
                && (part.origin.is_some() || !is_replaced && !Self::is_copied(part, &own_files))
        });
        Ok(parts)
    }

    /// Whether the program is for a real board that has drivers for all that a part declares.
    fn is_native(&self, part: &Part) -> bool {
        let Parts { inputs, outputs, drivers, .. } = &part.manifest.declared;
        let is_served = |&it: &_| self.operations.is_some_and(|all| all.contains(it as u8));
        !drivers.is_empty()
            && drivers.len() == inputs.len() + outputs.len()
            && drivers.values().all(is_served)
    }

    /// The folders of the libraries that `--real` puts before the parts in the core.
    fn real_in_place_of_core(&self) -> impl Iterator<Item = PathBuf> {
        let is_real = |part: &&Part| self.real.iter().any(|name| is_meant(part, name));
        let parts = BUILT_IN.iter().filter(|part| part.is_in_core()).filter(is_real);
        parts.filter_map(|part| Some(self.library_of(part)?.root.clone()))
    }

    /// The installed library that a part would stand in for.
    fn library_of(&self, part: &Part) -> Option<&Library> {
        let has_header =
            |library: &&Library| library.headers.iter().any(|it| is_main_header(part, it));
        self.installed.iter().filter(|it| Some(&it.root) != part.origin.as_ref()).find(has_header)
    }

    /// The files in the program's folder, and in those where a project keeps its own code.
    fn own_files(&self) -> Vec<PathBuf> {
        let inner = ["src", "include"].map(|name| files::in_tree(&self.folder.join(name)));
        inner.into_iter().chain([files::in_folder(self.folder)]).flatten().flatten().collect()
    }

    /// Whether the program has the library's header among its own files.
    fn is_copied(part: &Part, own_files: &[PathBuf]) -> bool {
        own_files.iter().any(|path| is_main_header(part, path))
    }

    /// Whether a failed build lacks the part's library, or has an error in it.
    fn is_blamed(&self, part: &Part, text: &str) -> bool {
        part.headers().any(|header| text.contains(&format!("'{header}' file not found")))
            || self.library_of(part).is_some_and(|library| self.has_error(library, text))
    }

    /// Whether the real library may serve where one of our parts has failed: another library needs
    /// more of it, as a driver for a TFT does of Adafruit's GFX, or a header has brought it in too.
    fn gives_way(&self, part: &Part, text: &str) -> bool {
        let names_part = |library: &Library| {
            let mut texts = library.headers.iter().flat_map(|path| files::read_text(path));
            texts.any(|text| part.headers().any(|header| text.contains(header)))
        };
        let mut duplicates = text.lines().filter_map(|line| line.split_once("duplicate symbol: "));
        let is_built_too =
            duplicates.any(|(_, name)| words(name).any(|(_, word)| part.has_class(word)));
        part.origin.is_none()
            && self.library_of(part).is_some()
            && (is_built_too
                || self.installed.iter().any(|it| self.has_error(it, text) && names_part(it)))
    }

    /// Whether an error lies in a library, or in a header that it includes.
    fn has_error(&self, library: &Library, text: &str) -> bool {
        let (root, own) = (library.root.to_string_lossy(), self.folder.to_string_lossy());
        let is_example = |line: &str| own.starts_with(&*root) && line.starts_with(&*own);
        let lines: Vec<_> = text.lines().collect();
        let is_error = |line: &str| line.contains("error: ");
        (0..lines.len()).filter(|&at| is_error(lines[at])).any(|at| {
            let chain =
                lines[..at].iter().rev().map_while(|it| it.strip_prefix("In file included from "));
            chain.chain([lines[at]]).any(|line| line.starts_with(&*root) && !is_example(line))
        })
    }

    /// Whether the program's own code names one of a part's headers.
    fn includes(&self, part: &Part) -> bool {
        let mut own = self.own_files();
        own.retain(|path| files::is_header(path) || files::Language::of(path).is_some());
        let is_shared =
            |it: &&str| part.manifest.only_if_included && !is_main_header(part, Path::new(it));
        let mut texts = own.iter().flat_map(|path| files::read_text(path));
        texts.any(|text| part.headers().filter(|it| !is_shared(it)).any(|it| text.contains(it)))
    }
}

/// Whether a name given to `--real` is that of a part's library, or of one of its headers.
fn is_meant(part: &Part, name: &str) -> bool {
    part.manifest.is_named(name)
        || part.headers().any(|header| header == name || header == format!("{name}.h"))
}

/// Many libraries have a `Key.h` or a `config.h`, so a header counts only if it names the part.
fn is_main_header(part: &Part, path: &Path) -> bool {
    let name = files::name(path);
    let has_main = part.headers().any(|header| part.manifest.is_named(header));
    part.headers().any(|header| header == name) && (!has_main || part.manifest.is_named(&name))
}

/// Returns the core's folder.
fn unpack(own: &[Part]) -> Result<PathBuf, CompileError> {
    let core = embedded_core::unpack(Store::open()?.folder())?;
    let mut apart = own.iter().chain(&*BUILT_IN).filter(|part| !part.is_in_core());
    apart.try_for_each(|part| part.unpack(&core))?;
    Ok(core)
}

fn unknown_library(name: &str, parts: &[&Part]) -> CompileError {
    let names: Vec<_> = parts.iter().map(|part| part.manifest.library.as_str()).collect();
    let hint = match text::nearest(name, names.iter().copied()) {
        Some(nearest) => format!("did you mean {nearest}?"),
        None => format!("parts stand in for {}", names.join(", ")),
    };
    CompileError::BadRealLibrary(format!(
        "`--real {name}` names no library that has a part; {hint}"
    ))
}

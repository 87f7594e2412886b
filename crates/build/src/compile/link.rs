//! Links objects into a module.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use whatif_program::BoardProfile;

use super::error::CompileError;
use super::store::{self, Remarks, Store, StoredOutput};
use super::{advice, base_classes, files, process};
use crate::cache::Key;

/// Goes up when what is added to a linked module changes, so that stored ones are made again.
const VERSION: u32 = 2;

const FLAGS: &[&str] = &[
    "--no-entry",
    "--export-if-defined=loop",
    // With the stack at the bottom of memory, overflowing it traps.
    "--stack-first",
    "-z",
    "stack-size=8192",
    // A function declared with the wrong type would otherwise become a trap.
    "--fatal-warnings",
    // These tell which constants are addresses.
    "--emit-relocs",
];

const TOO_MUCH_DATA: &str = "with an AVR's types, variables and PROGMEM must fit in 56 KiB together; \
                             leave some out, or use `--board generic`";

/// Each object comes with the path of its source. A missing name is looked up in `sources`.
/// Gives the module, and notices for the user.
pub(super) fn link(
    linker: &Path,
    store: &Store,
    core: &Path,
    board: &BoardProfile,
    objects: &[(PathBuf, StoredOutput)],
    sources: &[&Path],
) -> Result<(Vec<u8>, Vec<String>), CompileError> {
    let paths: Vec<_> = objects.iter().map(|(_, stored)| store.path(stored)).collect();
    let mut key = Key::new();
    process::add_identity(&mut key, linker);
    key.add(format!("{VERSION} {FLAGS:?} {paths:?}")).add(&board.name);
    let stored = match store.find(&key) {
        Some(stored) => stored,
        None => {
            store.prune(&[&paths[..], &[core.into()]].concat());
            let scratch = store.scratch()?;
            let module = scratch.path().join("program.wasm");
            let mut command = Command::new(linker);
            // An AVR's pointers reach one page.
            command.args(board.is_avr().then_some("--max-memory=65536"));
            let mut output = process::run(command.args(FLAGS).args(&paths).arg("-o").arg(&module))?;
            let mut remarks = Remarks::default();
            if !output.status.success() {
                let inputs = objects.iter().flat_map(|(_, stored)| stored.inputs());
                let mut texts: Vec<_> = inputs
                    .filter(|it| !it.starts_with(core))
                    .chain(sources.iter().copied())
                    .collect();
                texts.sort_unstable();
                texts.dedup();
                let diagnostics = process::diagnostics(&command, &output);
                if let Some(classes) = base_classes::lacking_tables(&diagnostics, &texts) {
                    remarks.warnings =
                        classes.into_iter().map(|it| base_classes::notice(it) + "\n").collect();
                    output = process::run(command.arg("--unresolved-symbols=ignore-all"))?;
                }
            }
            if !output.status.success() {
                let mut diagnostics = process::diagnostics(&command, &output);
                if diagnostics.contains("maximum memory too small") {
                    return Err(CompileError::Rejected(TOO_MUCH_DATA.into()));
                }
                for ((source, _), object) in objects.iter().zip(&paths) {
                    diagnostics =
                        diagnostics.replace(&*object.to_string_lossy(), &files::name(source));
                }
                return Err(CompileError::Rejected(advice::explain_linker_errors(
                    &diagnostics,
                    sources,
                )));
            }
            let unmarked = objects
                .iter()
                .filter(|(source, stored)| !source.starts_with(core) && !stored.remarks.is_marked);
            let unmarked = unmarked.map(|(source, _)| files::name(source).to_string()).collect();
            let linked = std::fs::read(&module).map_err(CompileError::reading(&module))?;
            store::replace(&module, &whatif_program::with_addresses(linked, unmarked))?;
            store.keep(&key, &module, Vec::new(), remarks, SystemTime::now())?
        }
    };
    let path = store.path(&stored);
    let mut wasm = std::fs::read(&path).map_err(CompileError::reading(&path))?;
    board.add_to(&mut wasm);
    Ok((wasm, stored.remarks.warnings.lines().map(str::to_owned).collect()))
}

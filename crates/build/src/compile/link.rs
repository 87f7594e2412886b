//! Links objects into a module.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use super::store::{Product, Store};
use super::{CompileError, advice, files, tools};
use crate::cache::Key;

const FLAGS: &[&str] = &[
    "--no-entry",
    "--export-if-defined=loop",
    // With the stack at the bottom of memory, overflowing it traps.
    "--stack-first",
    "-z",
    "stack-size=8192",
    // A function declared with the wrong type would otherwise become a trap.
    "--fatal-warnings",
];

/// `objects` come with their sources; `texts` are the files in which to look for a missing name.
pub(super) fn link(
    linker: &Path,
    store: &Store,
    core: &Path,
    objects: &[(PathBuf, Product)],
    texts: &[&Path],
) -> Result<Vec<u8>, CompileError> {
    let paths: Vec<_> = objects.iter().map(|(_, product)| store.path(product)).collect();
    let mut key = Key::new();
    tools::add_identity(&mut key, linker);
    key.add(format!("{FLAGS:?} {paths:?}"));
    let product = match store.find(&key) {
        Some(product) => product,
        None => {
            store.prune(&[&paths[..], &[core.into()]].concat());
            let scratch = store.scratch()?;
            let module = scratch.path().join("program.wasm");
            let mut command = Command::new(linker);
            let output = tools::run(command.args(FLAGS).args(&paths).arg("-o").arg(&module))?;
            if !output.status.success() {
                let mut complaints = tools::complaints(&command, &output);
                for ((source, _), object) in objects.iter().zip(&paths) {
                    complaints =
                        complaints.replace(&*object.to_string_lossy(), &files::name(source));
                }
                return Err(CompileError::Rejected(advice::on_linking(&complaints, texts)));
            }
            store.keep(&key, &module, Vec::new(), String::new(), SystemTime::now())?
        }
    };
    let path = store.path(&product);
    std::fs::read(&path).map_err(CompileError::reading(&path))
}

//! Validates a Wasm binary and lowers it to the image that the VM runs.

mod body;
mod error;
mod link;
mod operators;
mod sections;

use whatif_primitives::Primitive;
use whatif_vm::Module;

pub use self::error::LowerError;
// For the spec scripts, whose modules are not programs.
#[doc(hidden)]
pub use self::sections::{Linker, Translation, translate};

/// The largest `.wasm` that is accepted, debug information included.
const MOST_BYTES: usize = 256 << 20;
/// The first of these that a module exports is its entry point.
const ENTRY_POINTS: [&str; 5] = ["main", "Main", "_main", "_Main", "_start"];
/// Exports that set a module up before its entry point, if that is not `_start` itself.
const INITIALISERS: [&str; 2] = ["_initialize", "_start"];

/// An import that the user declared, and the primitive that stands for it.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct DeclaredImport {
    pub module: String,
    pub name: String,
    pub primitive: Primitive,
}

pub struct Lowered {
    pub module: Module,
    /// Each pc's offset in the binary, ascending.
    pub offsets: Vec<u32>,
    /// The names of the imported functions, by function index.
    pub import_names: Vec<String>,
}

/// Lowers a program, with its imports linked to primitives and its entry point ready to run.
pub fn lower(wasm: &[u8], declared: &[DeclaredImport]) -> Result<Lowered, LowerError> {
    if wasm.len() > MOST_BYTES {
        return Err(LowerError::FileTooLarge {
            mebibytes: wasm.len() >> 20,
            limit: MOST_BYTES >> 20,
        });
    }
    let mut linker = link::PrimitiveLinker { declared, names: Vec::new() };
    let translation = translate(wasm, &mut linker)?;
    let startup = startup(&translation)?;
    if let Some(name) = startup.iter().find_map(|&function| linker.names.get(function as usize)) {
        return Err(LowerError::EntryIsImport(name.clone()));
    }
    let module = translation.assembler.finish(&startup);
    Ok(Lowered { module, offsets: translation.offsets, import_names: linker.names })
}

fn startup(translation: &Translation) -> Result<Vec<u32>, LowerError> {
    let export = |name: &str| {
        translation.functions.iter().find(|(other, _)| other == name).map(|&(_, index)| index)
    };
    let entry = ENTRY_POINTS.into_iter().find_map(export);
    // A WASI command's `_start` calls `main` itself; asc's `--exportStart` only initialises.
    let calls_entry = |function: u32| entry.is_some_and(|entry| translation.calls(function, entry));
    let startup: Vec<u32> =
        match INITIALISERS.into_iter().find_map(export).filter(|&function| Some(function) != entry)
        {
            Some(command) if calls_entry(command) => Vec::from([command]),
            initialiser => initialiser.into_iter().chain(entry).collect(),
        };
    if entry.is_none() && translation.start.is_none() {
        let exports = translation.functions.iter().take(8).map(|(name, _)| name.clone()).collect();
        return Err(LowerError::NoEntry { exports });
    }
    Ok(translation.start.into_iter().chain(startup).collect())
}

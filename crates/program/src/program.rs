//! A loaded program, with what is known of its source worked out on first use.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use whatif_primitives::Binding;
use whatif_vm::Module;

use crate::BoardProfile;
use crate::binary::Binary;
use crate::lines::{Functions, Lines, Listing, Starts};
use crate::load::Built;
use crate::lower::{DeclaredImport, Lowered};
use crate::parts::Parts;
use crate::sketch_names::PinNames;
use crate::symbols::Symbols;

pub struct Program {
    name: String,
    path: Option<PathBuf>,
    pub(crate) built: Built,
    declared: Vec<DeclaredImport>,
    parts: Parts,
    module: Arc<Module>,
    offsets: Vec<u32>,
    import_names: Vec<String>,
    // Each of these is made from those above it.
    binary: OnceLock<Binary>,
    board: OnceLock<BoardProfile>,
    listing: OnceLock<Listing>,
    lines: OnceLock<Lines>,
    symbols: OnceLock<Symbols>,
    starts: OnceLock<Starts>,
    functions: OnceLock<Functions>,
    pin_names: OnceLock<PinNames>,
}

impl Program {
    pub(crate) fn new(
        name: String,
        path: Option<PathBuf>,
        built: Built,
        declared: &[DeclaredImport],
        parts: Parts,
        lowered: Lowered,
    ) -> Self {
        Self {
            name,
            path,
            built,
            declared: declared.to_vec(),
            parts,
            module: Arc::new(lowered.module),
            offsets: lowered.offsets,
            import_names: lowered.import_names,
            binary: OnceLock::new(),
            board: OnceLock::new(),
            listing: OnceLock::new(),
            lines: OnceLock::new(),
            symbols: OnceLock::new(),
            starts: OnceLock::new(),
            functions: OnceLock::new(),
            pin_names: OnceLock::new(),
        }
    }

    /// The name of its file or folder.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The absolute path that it was loaded from, if it came from disk.
    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub fn module(&self) -> &Arc<Module> {
        &self.module
    }

    pub fn wasm(&self) -> &[u8] {
        &self.built.wasm
    }

    /// The board that it was built for.
    pub fn board(&self) -> &BoardProfile {
        self.board.get_or_init(|| BoardProfile::read(self))
    }

    /// The global that holds the top of the stack in memory, if the module names one.
    pub fn stack_pointer(&self) -> Option<u32> {
        let names = self.binary().global_names.iter();
        names.filter(|(_, name)| name.ends_with("__stack_pointer")).map(|(&index, _)| index).min()
    }

    pub fn function_named(&self, name: &str) -> Option<&crate::Function> {
        self.functions().iter().find(|function| function.name == name)
    }

    pub fn is_sketch(&self) -> bool {
        self.function_named("setup").is_some() && self.function_named("loop").is_some()
    }

    /// Where a sketch has asked its board to start afresh, at once or after deep sleep.
    pub fn restart_pc(&self) -> Option<u32> {
        self.function_named("whatif_restart").map(|function| function.pcs.start)
    }

    pub fn is_constant_global(&self, index: u32) -> bool {
        self.binary().globals.get(index as usize).is_some_and(|global| global.constant.is_some())
    }

    /// The names of the imported functions, by function index.
    pub fn import_names(&self) -> &[String] {
        &self.import_names
    }

    /// The function index of each import, and what it is linked to.
    pub fn imports(&self) -> impl Iterator<Item = (u32, Binding)> + use<'_> {
        (0..).map_while(|function| Some((function, self.binding(function)?)))
    }

    /// `None` for a function that is not imported.
    pub fn binding(&self, function: u32) -> Option<Binding> {
        Binding::from_link(self.module.functions().get(function as usize)?.binding()?)
    }

    /// Empty for a function that is not imported.
    pub fn import_name(&self, function: u32) -> &str {
        self.import_names.get(function as usize).map_or("", String::as_str)
    }

    pub fn parts(&self) -> &Parts {
        &self.parts
    }

    pub fn declared(&self) -> &[DeclaredImport] {
        &self.declared
    }

    /// What the compiler said of a program that it accepted: nothing, or whole lines.
    pub fn compiler_warnings(&self) -> &str {
        &self.built.compiler_warnings
    }

    pub fn pc_count(&self) -> u32 {
        self.offsets.len() as u32
    }

    /// The instruction's offset in the `.wasm`, or 0 for a pc outside the code.
    pub fn offset(&self, pc: u32) -> u32 {
        self.offsets.get(pc as usize).copied().unwrap_or(0)
    }

    /// The instruction that starts at exactly this offset.
    pub fn pc_at(&self, offset: u32) -> Option<u32> {
        self.offsets.binary_search(&offset).ok().map(|pc| pc as u32)
    }

    /// The first instruction that starts at or after this offset, or else `pc_count`.
    pub(crate) fn first_pc_from(&self, offset: u64) -> u32 {
        self.offsets.partition_point(|&other| u64::from(other) < offset) as u32
    }

    /// Where its sources are looked for. A program without one never reads the disk.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.path().and_then(|path| if path.is_dir() { Some(path) } else { path.parent() })
    }

    pub(crate) fn binary(&self) -> &Binary {
        self.binary.get_or_init(|| Binary::read(self.wasm(), &self.offsets))
    }

    pub(crate) fn listing(&self) -> &Listing {
        self.listing.get_or_init(|| Listing::new(self))
    }

    pub(crate) fn lines(&self) -> &Lines {
        self.lines.get_or_init(|| Lines::read(self))
    }

    pub(crate) fn symbols(&self) -> &Symbols {
        self.symbols.get_or_init(|| Symbols::read(self))
    }

    pub(crate) fn pin_names(&self) -> &PinNames {
        self.pin_names.get_or_init(|| PinNames::find(self))
    }

    pub(crate) fn starts(&self) -> &Starts {
        self.starts.get_or_init(|| Starts::new(self))
    }

    pub(crate) fn function_table(&self) -> &Functions {
        self.functions.get_or_init(|| Functions::new(self))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Program").field("name", &self.name).finish_non_exhaustive()
    }
}

use wasmparser::BinaryReaderError;

/// Why a binary cannot be run. Names from the binary are shown escaped.
#[derive(Debug, thiserror::Error)]
pub enum LowerError {
    #[error("the file is empty; build the program again")]
    Empty,
    #[error(
        "this is not a WebAssembly binary: it does not start with `\\0asm`; if it is text, name it .wat"
    )]
    NotWasm,
    #[error(
        "the module has {mebibytes} MiB, and the limit is {limit} MiB; strip it, or build it optimised for size"
    )]
    FileTooLarge { mebibytes: usize, limit: usize },
    #[error("the module is damaged or cut short at byte {offset}: {}; build it again", .message.escape_debug())]
    Invalid { message: String, offset: u64 },
    #[error("the module uses {feature}, which whatif does not run; {remedy}")]
    Unsupported { feature: &'static str, remedy: &'static str },
    #[error("the module imports `{}.{}`, which is no primitive; {}", .module.escape_debug(), .name.escape_debug(), advice(*.nearest))]
    UnknownImport { module: String, name: String, nearest: Option<&'static str> },
    #[error("the module imports `{}` as {found}, but it must be {accepted}; correct its declaration", .name.escape_debug())]
    WrongSignature { name: String, found: String, accepted: String },
    #[error("the module imports the {kind} `{}.{}`, but a program can import only functions and `env.memory`; define it in the module", .module.escape_debug(), .name.escape_debug())]
    NotAFunction { kind: &'static str, module: String, name: String },
    #[error("the module has no entry point; export a function named `main` or `_start`{}", list(.exports))]
    NoEntry { exports: Vec<String> },
    #[error("the module's entry point is the import `{}`; call it from a function of the module's own", .0.escape_debug())]
    EntryIsImport(String),
    #[error("the module nests blocks more than {limit} deep at byte {offset}; split the function")]
    TooDeep { limit: usize, offset: u64 },
    #[error(transparent)]
    TooLarge(#[from] whatif_vm::TooLarge),
}

impl From<BinaryReaderError> for LowerError {
    fn from(error: BinaryReaderError) -> Self {
        Self::Invalid { message: error.message().to_owned(), offset: error.offset() }
    }
}

fn advice(nearest: Option<&str>) -> String {
    let declare = "declare it in a whatif.toml beside the program";
    nearest.map_or(declare.to_owned(), |nearest| {
        format!("did you mean `env.{nearest}`? If it is your own, {declare}")
    })
}

fn list(exports: &[String]) -> String {
    let names: Vec<String> =
        exports.iter().map(|name| format!("`{}`", name.escape_debug())).collect();
    if names.is_empty() { String::new() } else { format!(" (it exports {})", names.join(", ")) }
}

//! Builds AssemblyScript with `asc`, and caches each build by the content of its sources.

mod toolchain;

use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use whatif_program::user_file::write_atomically;
use whatif_program::{Built, LoadError, text};

use self::toolchain::AscToolchain;
use crate::cache::{self, Key};

/// The folder of the AssemblyScript compiler that would build a file in the current folder.
pub fn assemblyscript_compiler() -> Result<PathBuf, LoadError> {
    AscToolchain::find(Path::new("a .ts program")).map(|toolchain| toolchain.package)
}

const DRIVER: &str = include_str!("driver.mjs");

/// Marks the driver's messages, in case the compiler prints something of its own.
const MESSAGE_PREFIX: char = '\u{1}';

/// No optimisation and no collector, so that the branches are the program's own; and the
/// instructions of Wasm 1.0, which is what WARDuino programs are written for.
const ARGUMENTS: [&str; 9] = [
    "--outFile",
    "out.wasm",
    "--debug",
    "--sourceMap",
    "--noColors",
    "--runtime",
    "stub",
    "--disable",
    "sign-extension,nontrapping-f2i,bulk-memory",
];

#[derive(Deserialize)]
#[serde(untagged)]
enum DriverMessage {
    Read { read: PathBuf },
    Failed { errors: String },
    Done(CompilerOutput),
}

#[derive(Serialize, Deserialize)]
struct CompilerOutput {
    wasm: String,
    map: String,
    types: Option<serde_json::Value>,
}

#[derive(Serialize, Deserialize)]
struct CachedBuild {
    /// Every file that the compiler asked for, with the hash of its text if it was there.
    sources: BTreeMap<PathBuf, Option<String>>,
    output: CompilerOutput,
}

pub(crate) fn build(path: &Path) -> Result<Built, LoadError> {
    let failed = |error| LoadError::new(format!("cannot compile {}: {error}", path.display()));
    let entry = text::read(path).map_err(failed)?;
    let toolchain = AscToolchain::find(path)?;
    let mut key = Key::new();
    key.add(DRIVER).add(ARGUMENTS.concat()).add(&toolchain.manifest);
    key.add(path.as_os_str().as_encoded_bytes()).add(entry);
    let cached = cache::directory("assemblyscript").map(|folder| folder.join(key.finish()));

    let build = match cached.as_deref().and_then(read_if_current) {
        Some(build) => build,
        None => {
            let build = compile(&toolchain, path).map_err(failed)??;
            if let Some((cached, json)) = cached.zip(serde_json::to_vec(&build).ok()) {
                // A cache that cannot be written only costs time.
                let _ = write_atomically(&cached, &json);
            }
            build
        }
    };
    let CompilerOutput { wasm, map, types } = build.output;
    let wasm = BASE64_STANDARD.decode(wasm).map_err(|e| failed(io::Error::other(e)))?;
    let mut built = Built { wasm, source_map: Some(map), ..Built::default() };
    if let Some(types) = types {
        built.add_types(&types.to_string());
    }
    Ok(built)
}

fn hash(text: &str) -> String {
    Key::new().add(text).finish()
}

fn read_if_current(cached: &Path) -> Option<CachedBuild> {
    let build: CachedBuild = serde_json::from_slice(&std::fs::read(cached).ok()?).ok()?;
    let mut sources = build.sources.iter();
    sources.all(|(path, old)| text::read(path).ok().map(|t| hash(&t)) == *old).then_some(build)
}

/// The outer error says that asc could not be run, and the inner one that it rejected the program.
fn compile(toolchain: &AscToolchain, path: &Path) -> io::Result<Result<CachedBuild, LoadError>> {
    let mut stderr = tempfile::tempfile()?;
    let mut child = Command::new(&toolchain.node)
        .args(["--input-type=module", "--eval", DRIVER])
        .current_dir(path.parent().unwrap_or(path))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(stderr.try_clone()?)
        .spawn()?;
    let outcome = exchange_messages(&mut child, toolchain, path);
    let _ = child.kill();
    child.wait()?;
    outcome.map_err(|error| {
        let mut printed = String::new();
        let _ = stderr.rewind().and_then(|()| stderr.read_to_string(&mut printed));
        let cause = printed.lines().find(|line| line.contains("Error"));
        let cause = cause.map_or_else(|| error.to_string(), |line| format!("{line:.300}"));
        io::Error::other(format!("asc stopped ({cause}); it needs Node.js 20 or later"))
    })
}

fn exchange_messages(
    child: &mut Child,
    toolchain: &AscToolchain,
    path: &Path,
) -> io::Result<Result<CachedBuild, LoadError>> {
    let (Some(mut input), Some(output)) = (child.stdin.take(), child.stdout.take()) else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    let mut send = |message: serde_json::Value| input.write_all(format!("{message}\n").as_bytes());
    // asc knows the extension only in lower case.
    let alias = path.with_extension("ts");
    let entry = format!("./{}", alias.file_name().unwrap_or_default().to_string_lossy());
    let folder = |path: &Path| dunce::canonicalize(path.parent()?).ok();
    let is_entry =
        |read: &Path| read.file_name() == alias.file_name() && folder(read) == folder(path);
    let arguments: Vec<&str> = [entry.as_str()].into_iter().chain(ARGUMENTS).collect();
    let module = |name| toolchain.package.join("dist").join(name).to_string_lossy().into_owned();
    let (asc, compiler) = (module("asc.js"), module("assemblyscript.js"));
    send(serde_json::json!({ "asc": asc, "compiler": compiler, "args": arguments }))?;

    let mut sources = BTreeMap::new();
    for line in BufReader::new(output).lines() {
        let line = line?;
        let Some(message) = line.strip_prefix(MESSAGE_PREFIX) else { continue };
        match serde_json::from_str(message)? {
            DriverMessage::Read { read } => {
                let read = if is_entry(&read) { path.to_owned() } else { read };
                let text = text::read(&read).ok();
                sources.insert(read, text.as_deref().map(hash));
                send(text.into())?;
            }
            DriverMessage::Failed { errors } => {
                return Ok(Err(LoadError::new(tidy_errors(&errors)).in_source()));
            }
            DriverMessage::Done(output) => return Ok(Ok(CachedBuild { sources, output })),
        }
    }
    Err(io::ErrorKind::UnexpectedEof.into())
}

/// Puts each diagnostic's place first, as `FILE:LINE:COLUMN`, where editors look for it.
fn tidy_errors(errors: &str) -> String {
    let diagnostics = errors.split("\n\n").map(|diagnostic| {
        let place = diagnostic.lines().find_map(|line| {
            let (file, numbers) =
                line.split_once("└─ in ")?.1.strip_suffix(')')?.rsplit_once('(')?;
            Some(format!("{file}:{}: ", numbers.replace(',', ":")))
        });
        format!("{}{diagnostic}", place.unwrap_or_default())
    });
    diagnostics.collect::<Vec<_>>().join("\n\n")
}

//! From a path to a program, by way of whichever compiler it needs.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use whatif_program::{
    Built, Bundle, Config, DeclaredImport, Layout, LoadError, Program, absolute, text,
};

use crate::assemblyscript;
use crate::compile::{self, CompileError, CompileOptions, Compiled};

const KINDS: &str = "a program is a .wasm, .wat, .ts, .ino, .c or .cpp file, a sketch folder, \
                     or a PlatformIO or Cargo project";

#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    /// Imports that the user declared, beyond the primitives.
    pub declared: Vec<DeclaredImport>,
    pub compile: CompileOptions,
    /// Shows a warning about the tools or the board as soon as the build is done. Without this function,
    /// the warning is put before the compiler's own.
    pub show_warning: Option<fn(&str)>,
    /// Shows which parts stand in for libraries.
    pub show_parts: Option<fn(&str)>,
}

/// Loads a `.wasm` file, or builds one from source.
pub fn load(path: &Path, options: &LoadOptions) -> Result<Program, LoadError> {
    let unreadable = |error| unreadable(path, &error);
    path.metadata().map_err(unreadable)?;
    let full_path = absolute(path);
    let name = full_path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let built = match extension.as_str() {
        _ if compile::handles(path) => {
            let compiled = compile::compile(path, &options.compile);
            let mut compiled = compiled.map_err(|error| failed_build(&error))?;
            for warning in std::mem::take(&mut compiled.notices) {
                let warning = text::printable(&warning);
                match options.show_warning {
                    Some(show) => show(&warning),
                    None => compiled.warnings.insert_str(0, &format!("warning: {warning}\n")),
                }
            }
            with_layout(compiled)
        }
        _ if !options.compile.stand_ins.is_empty() => {
            return Err(LoadError::new(format!(
                "--input and --output-function need a sketch, C or C++, and {name} is none; declare an import in whatif.toml instead"
            )));
        }
        "ts" => assemblyscript::build(&full_path)?,
        "wat" | "wast" => Built::from_wat(&name, &text::read(path).map_err(unreadable)?)?,
        _ => {
            let wasm = text::read_bytes(path).map_err(unreadable)?;
            if extension != "wasm" && !wasm.starts_with(b"\0asm") {
                return Err(LoadError::new(format!("{name} is not a program; {KINDS}")));
            }
            Built { wasm, ..Built::default() }
        }
    };
    let built = Built { core_source: Some(compile::embedded_source), ..built };
    let program = Program::link(&name, Some(full_path.clone()), built, &options.declared);
    // A module, even as text, is some other tool's output, and there is nothing in it to edit.
    let is_from_source = compile::handles(path) || extension == "ts";
    let program =
        program.map_err(|error| if is_from_source { error.in_source() } else { error })?;
    if let Some((show, notice)) = options.show_parts.zip(program.parts().notice()) {
        show(&notice);
    }
    Ok(program)
}

/// Loads a program that was saved in a trace or the demo.
pub fn unbundle(bundle: Bundle) -> Result<Program, LoadError> {
    Program::from_bundle(bundle, compile::embedded_source)
}

fn failed_build(error: &CompileError) -> LoadError {
    let failure = LoadError::new(error.to_string());
    match error {
        CompileError::Rejected(_) => failure.in_source(),
        CompileError::InFile { path, .. } if path.ends_with(Config::FILE_NAME) => {
            failure.in_source()
        }
        _ => failure,
    }
}

fn with_layout(compiled: Compiled) -> Built {
    let text = |path: &PathBuf| path.to_string_lossy().into_owned();
    let layout = Layout {
        main_file: Some(text(&compiled.main_file)),
        library_folders: compiled.library_roots.iter().map(text).collect(),
    };
    Built { wasm: compiled.wasm, layout, compiler_warnings: compiled.warnings, ..Built::default() }
}

fn unreadable(path: &Path, error: &std::io::Error) -> LoadError {
    let shown = path.display();
    if error.kind() != ErrorKind::NotFound {
        return LoadError::new(format!("cannot read {shown}: {error}"));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    let entries = folder.unwrap_or(Path::new(".")).read_dir().into_iter().flatten().flatten();
    let names: Vec<String> = entries.filter_map(|e| e.file_name().into_string().ok()).collect();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    LoadError::new(match text::nearest(&wanted, names.iter().map(String::as_str)) {
        Some(name) => {
            format!("{shown} does not exist; did you mean {}?", path.with_file_name(name).display())
        }
        None => format!("{shown} does not exist; {KINDS}"),
    })
}

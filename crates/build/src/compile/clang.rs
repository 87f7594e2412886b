//! Compiles one source file.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::SystemTime;

use serde_json::json;
use whatif_program::parts::StandIn;
use whatif_program::{BoardProfile, CORE_ROOT};

use super::error::CompileError;
use super::files::Language;
use super::sketch::Sketch;
use super::store::{self, Remarks, Store, StoredOutput};
use super::warnings::WARNING_FLAGS;
use super::{advice, boards, embedded_core, ir, process};
use crate::cache::Key;

const WASM_FLAGS: &[&str] = &[
    "--target=wasm32",
    // Without these, copies and conversions of floats become branches, which would fork.
    "-mbulk-memory",
    "-mnontrapping-fptoint",
    "-msign-ext",
];
/// Unlike the chip's own compiler, some versions of clang would align a `short`.
const AVR_FLAGS: &[&str] = &["--target=avr", "-fpack-struct=1", "-fno-aligned-allocation"];
const COMMON_FLAGS: &[&str] = &[
    "-nostdlibinc",
    // This is so for Wasm anyway, and lets a square root be one instruction.
    "-fno-math-errno",
    // An interrupt handler runs on the stack of the function that it interrupts.
    "-Xclang",
    "-disable-red-zone",
    "-fno-color-diagnostics",
    "-ferror-limit=10",
    "-DARDUINO=10819",
    "-DARDUINO_ARCH_WHATIF",
];
const C_FLAGS: &[&str] = &["-xc", "-std=gnu17"];
const CPP_FLAGS: &[&str] = &[
    "-xc++",
    "-std=gnu++17",
    "-fno-exceptions",
    "-fno-rtti",
    "-fno-threadsafe-statics",
    "-fno-c++-static-destructors",
    // The Arduino IDE lets these pass.
    "-fno-strict-return",
    "-Wno-c++11-narrowing",
    "-Wno-register",
    "-Wno-reserved-user-defined-literal",
    "-Wno-writable-strings",
    "-Wno-vla",
];
const USER_FLAGS: &[&str] = &["-O0", "-g", "-fstandalone-debug"];

const INTERMEDIATE_FLAGS: &[&str] = &["-S", "-emit-llvm"];
const CORE_FLAGS: &[&str] = &["-Os", "-gline-tables-only", "-fno-builtin"];

/// The files of the core that work with a `double` of 64 bits, whatever the program's has.
const PRECISE_FILES: [&str; 4] = ["double_pair.cpp", "maths.cpp", "number_text.cpp", "parse.cpp"];

#[derive(Clone, Copy)]
pub(super) enum CompileUnit<'a> {
    Sketch(&'a Sketch),
    File(&'a Path),
    Core(&'a Path),
}

impl CompileUnit<'_> {
    pub fn path(&self) -> &Path {
        match self {
            Self::Sketch(sketch) => sketch.main_file(),
            Self::File(path) | Self::Core(path) => path,
        }
    }
}

#[derive(Clone)]
pub(super) struct Clang<'a> {
    pub program: &'a Path,
    pub store: &'a Store,
    pub board: &'a BoardProfile,
    /// Where the core is unpacked.
    pub core: &'a Path,
    /// The flags that name the folders of headers for the user's files.
    pub search_flags: Vec<OsString>,
    /// The functions whose bodies give way to an input or an output.
    pub stand_ins: &'a [StandIn],
    /// The headers in those folders. They are part of the cache key, as a new one may hide another.
    pub headers: Vec<PathBuf>,
    /// The files that are not in UTF-8, which clang would misread, with their text in UTF-8.
    pub converted: Vec<(PathBuf, String)>,
}

impl Clang<'_> {
    pub fn compile(&self, unit: CompileUnit) -> Result<StoredOutput, CompileError> {
        let key = self.key(unit);
        if let Some(stored) = self.store.find(&key) {
            return Ok(stored);
        }
        let (scratch, started) = (self.store.scratch()?, SystemTime::now());
        let scratch = scratch.path();
        let text = match unit {
            CompileUnit::Sketch(sketch) => {
                let mut command = self.command(unit, scratch, Some(&sketch.for_preprocessor()))?;
                let (expanded, _) = run(command.arg("-E"))?;
                Some(sketch.with_prototypes(&expanded)?)
            }
            _ => None,
        };
        let (object, rule) = (scratch.join("object"), scratch.join("rule"));
        let compile = |flags: &[&str]| {
            let mut command = self.command(unit, scratch, text.as_deref())?;
            command
                .args(flags)
                .args(["-MD", "-MT", "object", "-MF"])
                .arg(&rule)
                .arg("-o")
                .arg(&object);
            Ok(run(&mut command).map_err(|error| self.without_cache_paths(error))?.1)
        };
        let (warnings, is_marked) = match (unit, self.board.is_avr()) {
            (CompileUnit::Core(_), false) => (compile(&["-c"])?, false),
            (CompileUnit::Core(_), true) => {
                // The code is optimised once it is for Wasm.
                compile(&[INTERMEDIATE_FLAGS, &["-Xclang", "-disable-llvm-passes"]].concat())?;
                self.assemble(&ir::for_wasm(&read_module(&object)?, true), "-Os", &object)?;
                (String::new(), false)
            }
            (_, is_avr) => {
                let (warnings, module) = (compile(INTERMEDIATE_FLAGS)?, read_module(&object)?);
                let module = ir::with_signed_indexes(&module);
                let module = if is_avr { ir::for_wasm(&module, false) } else { module };
                let size_type = if is_avr { "i16" } else { "i32" };
                let module = ir::stand_ins::with_stand_ins(module, self.stand_ins, size_type);
                let is_marked =
                    self.assemble(&ir::with_marks(&module, &warnings), "-O0", &object).is_ok();
                // Where the source itself is at fault, it gives the better message.
                match (is_marked, is_avr) {
                    (true, _) => {}
                    (false, false) if !self.stand_ins.is_empty() => {
                        self.assemble(&module, "-O0", &object)?
                    }
                    (false, false) => _ = compile(&["-c"])?,
                    (false, true) => self
                        .assemble(&module, "-O0", &object)
                        .map_err(|error| advice::explain_avr_failure(unit.path(), &error))?,
                }
                (warnings, is_marked)
            }
        };
        let rule = std::fs::read(&rule).map_err(CompileError::reading(&rule))?;
        let inputs = prerequisites(&String::from_utf8_lossy(&rule));
        self.store.keep(&key, &object, inputs, Remarks { warnings, is_marked }, started)
    }

    /// Makes an object of intermediate code.
    fn assemble(
        &self,
        module: &str,
        optimisation: &str,
        object: &Path,
    ) -> Result<(), CompileError> {
        let source = object.with_extension("ll");
        store::replace(&source, module.as_bytes())?;
        let mut command = Command::new(self.program);
        command.args(WASM_FLAGS).args([optimisation, "-g", "-c", "-fno-color-diagnostics"]);
        run(command.arg(source).arg("-o").arg(object)).map(drop)
    }

    fn key(&self, unit: CompileUnit) -> Key {
        let mut key = Key::new();
        process::add_identity(&mut key, self.program);
        key.add(embedded_core::fingerprint())
            .add(ir::VERSION)
            .add(format!("{:?}", self.flags(unit)));
        match unit {
            CompileUnit::Sketch(sketch) => key.add(sketch.joined()),
            CompileUnit::File(path) => key.add(std::fs::read(path).unwrap_or_default()),
            CompileUnit::Core(_) => return key,
        };
        key.add(format!("{:?}{:?}", self.headers, self.stand_ins));
        key
    }

    fn flags(&self, unit: CompileUnit) -> Vec<OsString> {
        let language =
            if Language::of(unit.path()) == Some(Language::C) { C_FLAGS } else { CPP_FLAGS };
        let (purpose, warnings, search) = match unit {
            CompileUnit::Core(_) => (CORE_FLAGS, &[][..], &[][..]),
            _ => (USER_FLAGS, WARNING_FLAGS, &self.search_flags[..]),
        };
        let mut flags: Vec<OsString> = [COMMON_FLAGS, language, purpose, warnings]
            .concat()
            .into_iter()
            .map(Into::into)
            .collect();
        match &self.board.mcu {
            Some(chip) => {
                flags.extend(
                    AVR_FLAGS.iter().map(Into::into).chain([format!("-mmcu={chip}").into()]),
                );
                let is_precise = PRECISE_FILES.iter().any(|name| unit.path().ends_with(name));
                flags.extend(
                    (is_precise && matches!(unit, CompileUnit::Core(_)))
                        .then(|| "-mdouble=64".into()),
                );
            }
            None => flags.extend(WASM_FLAGS.iter().map(Into::into)),
        }
        flags.extend(boards::flags(self.board, self.core));
        flags.extend(["-isystem".into(), self.core.join("include").into()]);
        flags.extend_from_slice(search);
        flags.extend(super::parts::search_flags(unit.path(), self.core));
        flags.push(format!("-fdebug-prefix-map={}={CORE_ROOT}", self.core.display()).into());
        flags.push("-fdebug-compilation-dir=/".into());
        if let CompileUnit::Sketch(_) = unit {
            flags.extend(["-include".into(), self.core.join("include/Arduino.h").into()]);
        }
        flags.push(unit.path().into());
        flags
    }

    /// With `text`, clang reads that in place of the unit's file, under the file's own name.
    fn command(
        &self,
        unit: CompileUnit,
        scratch: &Path,
        text: Option<&str>,
    ) -> Result<Command, CompileError> {
        let converted = self.converted.iter().map(|(path, text)| (path.as_path(), text.as_str()));
        let mut roots = Vec::new();
        for (path, text) in converted.chain(text.map(|text| (unit.path(), text))) {
            let copy = scratch.join(roots.len().to_string());
            store::replace(&copy, text.as_bytes())?;
            let (name, copy) = (path.to_string_lossy(), copy.to_string_lossy());
            roots.push(json!({ "type": "file", "name": name, "external-contents": copy }));
        }
        let mut command = Command::new(self.program);
        command.args(self.flags(unit));
        if !roots.is_empty() {
            let overlay = json!({ "version": 0, "use-external-names": false, "roots": roots });
            let path = scratch.join("overlay");
            store::replace(&path, overlay.to_string().as_bytes())?;
            command.arg("-ivfsoverlay").arg(path);
        }
        Ok(command)
    }

    fn without_cache_paths(&self, error: CompileError) -> CompileError {
        let CompileError::Rejected(text) = error else { return error };
        let headers =
            format!("{}{}", self.core.join("include").display(), std::path::MAIN_SEPARATOR);
        CompileError::Rejected(text.replace(&headers, ""))
    }
}

fn read_module(path: &Path) -> Result<String, CompileError> {
    let bytes = std::fs::read(path).map_err(CompileError::reading(path))?;
    Ok(String::from_utf8_lossy(&bytes).replace("\r\n", "\n"))
}

/// Runs clang, and returns its standard output and its warnings.
fn run(command: &mut Command) -> Result<(String, String), CompileError> {
    let output = process::run(command)?;
    let diagnostics = process::diagnostics(command, &output);
    if !output.status.success() {
        return Err(CompileError::Rejected(advice::explain_compiler_errors(&diagnostics)));
    }
    Ok((String::from_utf8_lossy(&output.stdout).into_owned(), diagnostics))
}

/// The files after the colon of a rule for `make`.
fn prerequisites(rule: &str) -> Vec<PathBuf> {
    let mut words = vec![String::new()];
    let mut characters = rule.chars().filter(|&c| c != '\r').peekable();
    while let Some(character) = characters.next() {
        let escaped = match character {
            '\\' => characters.next_if(|next| matches!(next, ' ' | '#' | '\n')),
            '$' => characters.next_if_eq(&'$'),
            _ => None,
        };
        match (escaped, character) {
            (Some('\n'), _) | (None, ' ' | '\n') => words.push(String::new()),
            _ => words.last_mut().into_iter().for_each(|w| w.push(escaped.unwrap_or(character))),
        }
    }
    words.into_iter().skip(1).filter(|word| !word.is_empty()).map(Into::into).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_rule_gives_its_files_unescaped() {
        let files = super::prerequisites("object: /a\\ b/it's.ino \\\n  /c\\#$$/d.h C:\\e.h\n");
        let names: Vec<_> = files.iter().map(|path| path.to_str().unwrap()).collect();
        assert_eq!(names, ["/a b/it's.ino", "/c#$/d.h", "C:\\e.h"]);
    }
}

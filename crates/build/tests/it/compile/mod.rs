//! Sketches, C and C++, built by clang and run on the virtual machine.

mod arduino;
mod c_library;
mod errors;
mod projects;
mod prototypes;
mod serial;

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use tempfile::TempDir;
use whatif_build::LoadOptions;
use whatif_build::compile::{CompileOptions, compile};
use whatif_primitives::{Guest, Pause};
use whatif_program::Program;
use whatif_vm::Limits;

/// A folder of files, whose name has tripped other tools.
struct Folder {
    _parent: TempDir,
    path: PathBuf,
}

const NAME: &str = "Bob's \"é\" $ketch #1";

impl Folder {
    /// A file named "main.ino" becomes the sketch's main tab.
    fn with(files: &[(&str, &str)]) -> Self {
        let parent = tempfile::tempdir().unwrap();
        let folder = Self { path: parent.path().join(NAME), _parent: parent };
        files.iter().for_each(|(name, text)| folder.write(name, text.as_bytes()));
        folder
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        let path = self.path.join(name.replace("main.ino", &format!("{NAME}.ino")));
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }

    fn load(&self) -> Program {
        load(&self.path, &[])
    }

    fn error(&self) -> String {
        let options = CompileOptions { board: Some("generic".into()), ..CompileOptions::default() };
        let error = compile(&self.path, &options).unwrap_err();
        error.to_string().replace(&format!("{NAME}.ino"), "main.ino")
    }
}

fn load(path: &Path, libraries: &[PathBuf]) -> Program {
    let compile = CompileOptions { libraries: libraries.into(), ..CompileOptions::default() };
    whatif_build::load(path, &LoadOptions { compile, ..LoadOptions::default() })
        .unwrap_or_else(|error| panic!("{error}"))
}

fn sketch(text: &str) -> Program {
    Folder::with(&[("main.ino", text)]).load()
}

struct Run {
    guest: Guest,
    printed: String,
    /// For each read, its label and domain.
    reads: Vec<String>,
}

/// Runs until the program wants one input more, or calls `loop` a second time.
fn run(program: &Program, inputs: &[i64]) -> Run {
    let mut module = (**program.module()).clone();
    let looping = program.functions().iter().find(|function| function.name == "loop");
    looping.into_iter().for_each(|function| _ = module.set_breakpoint(function.pcs.start, true));
    let mut guest = Guest::new(&module, Limits::HOST).unwrap();
    let (mut printed, mut reads, mut loops) = (Vec::new(), Vec::new(), 0);
    loop {
        let pause = guest.run_slice(&module, 500_000_000, 500_000_000, &mut |call, _| {
            printed.extend(call.printed().unwrap_or_default());
            ControlFlow::Continue(())
        });
        match pause {
            Pause::Breakpoint if loops == 0 => loops += 1,
            Pause::Input(import) if reads.len() < inputs.len() => {
                let (_, call, domain) = guest.next_read(&module).unwrap();
                let text = |(index, value)| call.primitive.selector_text(index, value);
                let selectors: Vec<_> = call.selectors().enumerate().map(text).collect();
                let (name, input) = (call.primitive.name(), inputs[reads.len()].into());
                assert!(domain.admits(&input), "{name} cannot give {input:?}");
                reads.push(format!(
                    "{name}({}) {}..{}",
                    selectors.join(", "),
                    domain.min,
                    domain.max
                ));
                guest.supply(import, &input);
            }
            _ => break,
        }
    }
    Run { guest, printed: String::from_utf8_lossy(&printed).into_owned(), reads }
}

/// Runs `body` once. `SHOW(a)` prints a value and a bar.
fn once(globals: &str, body: &str, inputs: &[i64]) -> Run {
    let show = "#define SHOW(...) (Serial.print(__VA_ARGS__), Serial.print('|'))";
    run(&sketch(&format!("{show}\n{globals}\nvoid setup() {{}}\nvoid loop() {{ {body} }}")), inputs)
}

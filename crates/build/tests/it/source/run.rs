//! Builds the programs under `tests/programs`, and runs them an instruction at a time.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use whatif_build::LoadOptions;
use whatif_primitives::{Guest, Pause};
use whatif_program::{Frame, Program, Scope, Value};
use whatif_vm::Limits;

pub static VALUES_TS: LazyLock<Program> = LazyLock::new(|| load(&fixture("values.ts")));
pub static VALUES_CPP: LazyLock<Program> = LazyLock::new(|| clang("values.cpp", &["-gdwarf-5"]));

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs").join(name)
}

pub fn load(path: &Path) -> Program {
    whatif_build::load(path, &LoadOptions::default()).unwrap_or_else(|error| panic!("{error}"))
}

pub fn clang(name: &str, flags: &[&str]) -> Program {
    let folder = tempfile::tempdir().unwrap();
    let wasm = folder.path().join(name).with_extension("wasm");
    let clang = which::which("clang-19").or_else(|_| which::which("clang")).unwrap();
    let mut command = Command::new(&clang);
    // asc puts a wasm-opt on PATH, which clang would run, and which spoils the DWARF.
    command.env("PATH", clang.parent().unwrap());
    command.args([
        "--target=wasm32",
        "-nostdlib",
        "-w",
        "-Wl,--no-entry",
        "-Wl,-z,stack-size=2048",
    ]);
    assert!(
        command.args(flags).arg(fixture(name)).arg("-o").arg(&wasm).status().unwrap().success()
    );
    let program = load(&wasm);
    assert_eq!(program.warnings(), [""; 0]);
    program
}

/// The number of the first line of the main file that holds `text`.
pub fn line_of(program: &Program, text: &str) -> u32 {
    let source = program.source_text(program.main_file()).unwrap();
    source.lines().position(|line| line.contains(text)).expect(text) as u32 + 1
}

pub fn refusal(program: &Program, location: &str) -> String {
    program.resolve(location).unwrap_err().to_string()
}

pub struct Run<'a> {
    program: &'a Program,
    guest: Guest,
    /// Reads past these give 0.
    inputs: VecDeque<i64>,
    is_fresh: bool,
}

impl<'a> Run<'a> {
    pub fn new(program: &'a Program, inputs: &[i64]) -> Self {
        let guest = Guest::new(program.module(), Limits::HOST).unwrap();
        Self { program, guest, inputs: inputs.iter().copied().collect(), is_fresh: true }
    }

    /// Stops at the first arrival at the line that holds `text`.
    pub fn at(program: &'a Program, text: &str) -> Self {
        let mut run = Self::new(program, &[]);
        run.go_to(text);
        run
    }

    pub fn go_to(&mut self, text: &str) {
        let pcs = self.program.resolve(&line_of(self.program, text).to_string()).unwrap().pcs;
        assert!(self.any(|pc| pcs.contains(&pc)), "never got to `{text}`");
    }

    pub fn hits(self, location: &str) -> usize {
        let pcs = self.program.resolve(location).unwrap().pcs;
        self.filter(|pc| pcs.contains(pc)).count()
    }

    /// The lines that stepping stops at.
    pub fn steps(self) -> Vec<u32> {
        let program = self.program;
        let starts = self.filter(|&pc| program.is_line_start(pc));
        starts.filter_map(|pc| program.user_position(pc)).map(|position| position.line).collect()
    }

    pub fn scope(&self) -> Scope {
        Scope::at(self.guest.machine.pc())
    }

    pub fn value(&self, expression: &str) -> Value {
        let value = self.program.print(expression, self.scope(), self);
        value.unwrap_or_else(|error| panic!("{expression}: {error}"))
    }

    /// Checks the text of each expression, or its error.
    #[track_caller]
    pub fn expect(&self, cases: &[(&str, &str)]) {
        let wrong = cases.iter().filter_map(|(expression, expected)| {
            let value = self.program.print(expression, self.scope(), self);
            let found = value.map_or_else(|error| error.to_string(), |value| value.text);
            (found != *expected).then(|| format!("\n{expression}\n  is  {found}\n  not {expected}"))
        });
        let wrong: String = wrong.collect();
        assert!(wrong.is_empty(), "{wrong}");
    }

    pub fn locals(&self) -> Vec<String> {
        declarations(&self.program.locals(self.scope(), self))
    }

    pub fn globals(&self) -> Vec<String> {
        declarations(&self.program.globals(self.scope(), self))
    }

    pub fn children(&self, expression: &str) -> Vec<String> {
        let children = self.program.children(&self.value(expression), 0..u32::MAX, self);
        for child in children.iter().filter(|child| child.expression != expression) {
            assert_eq!(self.value(&child.expression).text, child.text, "{}", child.expression);
        }
        declarations(&children)
    }

    fn slots(&self) -> Option<(&[u64], &[u64])> {
        let machine = &self.guest.machine;
        machine.frame_slots(self.program.module(), machine.frames().len().checked_sub(1)?)
    }
}

fn declarations(values: &[Value]) -> Vec<String> {
    values
        .iter()
        .map(|value| format!("{}: {} = {}", value.name, value.type_name, value.text))
        .collect()
}

/// Each pc, just before it runs.
impl Iterator for Run<'_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        if !std::mem::take(&mut self.is_fresh) {
            match self.guest.run(self.program.module(), 1) {
                Pause::Input(read) => {
                    self.guest.supply(read, &self.inputs.pop_front().unwrap_or(0).into());
                }
                Pause::Finished | Pause::Trapped(_) => return None,
                _ => {}
            }
        }
        Some(self.guest.machine.pc())
    }
}

impl Frame for Run<'_> {
    fn local(&self, index: u32) -> Option<u64> {
        self.slots()?.0.get(index as usize).copied()
    }

    fn operand(&self, index: u32) -> Option<u64> {
        self.slots()?.1.get(index as usize).copied()
    }

    fn global(&self, index: u32) -> Option<u64> {
        self.guest.machine.globals().get(index as usize).copied()
    }

    fn read(&self, address: u32, into: &mut [u8]) -> bool {
        let bytes =
            self.guest.machine.memory().get(address as usize..address as usize + into.len());
        bytes.map(|bytes| into.copy_from_slice(bytes)).is_some()
    }

    fn pin(&self, pin: u32) -> u32 {
        self.guest.world.outputs.pin(pin as u8).map_or(0, |pin| pin.value as u32)
    }

    fn clock(&self) -> u64 {
        self.guest.world.clock
    }
}

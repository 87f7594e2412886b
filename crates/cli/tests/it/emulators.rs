//! Emulated boards that run the files in firmware/dist.

#[path = "../../../target/examples/firmware/qemu.rs"]
mod qemu;

use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::Once;
use std::time::{Duration, Instant};

pub use qemu::{Qemu, TCP};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value, json};

use crate::support::{BINARY, Folder, cache, repository};

/// A file of firmware/dist, built from the present source.
pub fn firmware(name: &str) -> PathBuf {
    static BUILT: Once = Once::new();
    BUILT.call_once(|| {
        let mut build = Command::new(env!("CARGO"));
        assert!(
            build
                .args(["xtask", "firmware"])
                .current_dir(repository(""))
                .status()
                .unwrap()
                .success()
        );
    });
    repository("firmware/dist").join(name)
}

/// A process that answers each line with one line.
pub struct Dialogue {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Dialogue {
    pub fn start(command: &mut Command) -> Self {
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        Self { answers: BufReader::new(child.stdout.take().unwrap()), child }
    }

    pub fn ask(&mut self, line: &str) -> String {
        self.tell(line);
        self.line()
    }

    pub fn ask_all<const N: usize>(&mut self, lines: [&str; N]) -> [String; N] {
        lines.map(|line| self.ask(line))
    }

    pub fn tell(&mut self, line: &str) {
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    }

    /// As Ctrl-C does.
    pub fn interrupt(&self) {
        kill(Pid::from_raw(self.child.id() as i32), Signal::SIGINT).unwrap();
    }

    /// What some of an emulated board's pins do.
    pub fn pins<const N: usize>(&mut self, pins: [u8; N]) -> [String; N] {
        pins.map(|pin| self.ask(&format!("pin {pin}")))
    }

    /// The same as [`assert_stack_to_spare`], for the Pico.
    pub fn assert_stack_to_spare(&mut self) {
        check_stack(self.ask("stack").parse().unwrap());
    }

    pub fn line(&mut self) -> String {
        (&mut self.answers).lines().next().expect("it ended without an answer").unwrap()
    }

    /// Closes its input, and waits for it to end.
    pub fn finish(mut self) {
        assert!(self.child.wait().unwrap().success());
    }
}

impl Drop for Dialogue {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The Pico under rp2040js, and the `--target` of its UART.
pub fn pico() -> (Dialogue, String) {
    pico_with(&[&firmware("rp2040.uf2")])
}

/// The same with these arguments for the emulator.
pub fn pico_with(arguments: &[&Path]) -> (Dialogue, String) {
    let mut node = Command::new("node");
    let mut pico =
        Dialogue::start(node.arg(repository("tests/emulators/pico.mjs")).args(arguments));
    let target = format!("tcp:127.0.0.1:{}", pico.line());
    (pico, target)
}

/// The Pico, and the `--target` of its USB port.
pub fn pico_on_usb() -> (Dialogue, String) {
    let (mut pico, _) = pico();
    let target = format!("tcp:127.0.0.1:{}", pico.ask("usb"));
    (pico, target)
}

pub fn stm32(serial: &str) -> (Qemu, String) {
    let mut qemu = Qemu::start(&firmware("stm32f405.elf"), serial, &[]);
    let target = qemu.target();
    (qemu, target)
}

/// `whatif repl --json`.
pub struct Repl(pub Dialogue);

impl Repl {
    pub fn start(program: &str, target: &str) -> Self {
        Self::with(&[program, "--target", target])
    }

    pub fn with(arguments: &[&str]) -> Self {
        let mut repl = Command::new(BINARY);
        repl.args(["repl", "--json"]).args(arguments);
        Self(Dialogue::start(repl.current_dir(repository("")).env("WHATIF_CACHE", cache())))
    }

    pub fn attempt(&mut self, line: &str) -> Value {
        serde_json::from_str(&self.0.ask(line)).unwrap()
    }

    pub fn ask(&mut self, line: &str) -> Value {
        let answer = self.attempt(line);
        assert_eq!(answer["ok"], true, "{line}: {answer}");
        answer
    }

    /// To the node of an answer or a leaf.
    pub fn slide(&mut self, to: &Value) -> Value {
        self.ask(&format!("slide {}", to["node"].as_str().unwrap()))
    }
}

impl Folder {
    pub fn repl(&self, target: &str, arguments: &[&str]) -> Repl {
        let sketch = self.path("Sketch.ino").display().to_string();
        Repl::with(&[&[&sketch, "--target", target], arguments].concat())
    }
}

/// What a sketch's `setup` prints on a board, and then what whatif says. The board runs on.
#[track_caller]
pub fn run_setup(folder: &Folder, target: &str, arguments: &[&str]) -> String {
    let run = ["run", "Sketch.ino", "--stop-at", "loop", "--target", target];
    folder.text(&[&run, arguments].concat(), 0)
}

/// The native stack grows down to the start of RAM, which the emulators fill with zeros.
pub fn assert_stack_to_spare(qemu: &mut Qemu) {
    let dump = tempfile::NamedTempFile::new().unwrap();
    qemu.execute("memsave", json!({ "val": 0x2000_0000, "size": 4096, "filename": dump.path() }));
    check_stack(std::fs::read(dump.path()).unwrap().iter().take_while(|&&byte| byte == 0).count());
}

/// The margin is for an interrupt that comes at the deepest moment.
fn check_stack(unused: usize) {
    eprintln!("{unused} bytes of the stack are to spare");
    assert!((512..4096).contains(&unused));
}

pub fn eventually(mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !holds() {
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

//! Emulated boards that run the files in firmware/dist.

#[path = "../../../target/examples/firmware/qemu.rs"]
mod qemu;

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, ChildStdout, Command, Stdio};
use std::sync::Once;

pub use qemu::{Qemu, TCP};

use crate::support::repository;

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
        writeln!(self.child.stdin.as_mut().unwrap(), "{line}").unwrap();
        self.line()
    }

    fn line(&mut self) -> String {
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

/// The Pico under rp2040js, and its `--target`.
pub fn pico() -> (Dialogue, String) {
    let mut node = Command::new("node");
    let mut pico = Dialogue::start(
        node.arg(repository("tests/emulators/pico.mjs")).arg(firmware("rp2040.uf2")),
    );
    let target = format!("tcp:127.0.0.1:{}", pico.line());
    (pico, target)
}

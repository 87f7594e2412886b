//! What the tests share.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use assert_cmd::Command;

pub const BINARY: &str = env!("CARGO_BIN_EXE_whatif");

/// Keeps a check from being proved by folding, since a warning then counts as a fault.
pub const UNFOLDED: &str = "--deny=double_read";

/// A file of the repository, by its path from the root.
pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// The build cache that all tests share, so that each example compiles once.
pub fn cache() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache")
}

/// Writes a shell script that stands in for a tool.
pub fn stand_in(path: &Path, script: &str) {
    fs::write(path, format!("#!/bin/sh\n{script}\n")).unwrap();
    fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
}

/// A program that drives the binary, which it finds in its environment.
pub fn driver(program: &str) -> Command {
    let mut driver = Command::new(program);
    driver.env("WHATIF_BINARY", BINARY).env("WHATIF_CACHE", cache());
    driver.timeout(Duration::from_secs(600));
    driver
}

/// A script of tests/, which drives the binary.
pub fn node(script: &str) -> Command {
    let mut node = driver("node");
    node.arg(repository("tests").join(script));
    node
}

/// The binary, to be run from the repository's root.
pub fn whatif() -> Command {
    let mut command = Command::new(BINARY);
    command.current_dir(repository("")).env("WHATIF_CACHE", cache());
    // The libraries that the user has installed must not count.
    for name in ["ARDUINO_DIRECTORIES_USER", "ARDUINO_DIRECTORIES_DATA", "PLATFORMIO_CORE_DIR"] {
        command.env(name, cache().join("absent"));
    }
    command.timeout(Duration::from_secs(300));
    command
}

/// A folder of files that a test has written, in which it runs the binary.
pub struct Folder(tempfile::TempDir);

impl Folder {
    /// Each file is a name and its text.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            fs::create_dir_all(folder.path(name).parent().unwrap()).unwrap();
            fs::write(folder.path(name), text).unwrap();
        }
        folder
    }

    /// One that holds `Sketch.ino`.
    pub fn with_sketch(source: &str) -> Self {
        Self::with(&[("Sketch.ino", source)])
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn whatif(&self, arguments: &[&str]) -> Command {
        let mut command = whatif();
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    /// The standard output, and then the standard error, of a command that must end so.
    #[track_caller]
    pub fn text(&self, arguments: &[&str], status: i32) -> String {
        let output = self.whatif(arguments).assert().code(status).get_output().clone();
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
    }

    /// The answers of `repl --json` to commands that are separated by semicolons.
    pub fn answers(&self, program: &str, commands: &str) -> Vec<serde_json::Value> {
        let script = commands.replace(';', "\n");
        let outcome =
            self.whatif(&["repl", program, "--json"]).write_stdin(script).assert().success();
        let lines = str::from_utf8(&outcome.get_output().stdout).unwrap().lines();
        lines.map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// What a command that must end so prints when it is given `--json`.
    #[track_caller]
    pub fn json(&self, arguments: &[&str], status: i32) -> serde_json::Value {
        let outcome = self.whatif(arguments).arg("--json").assert().code(status);
        serde_json::from_slice(&outcome.get_output().stdout).unwrap()
    }
}

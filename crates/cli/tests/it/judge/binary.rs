//! The binary that is judged, used as a user would use it.

use std::env;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use serde_json::{Value, json};
use whatif_program::Program;

use super::sketch::{FILE, Sketch};
use crate::support::{BINARY, Folder, cache};

const MODULE: &str = "Judged.wasm";
/// Far above any `--timeout` that is given, so that only a hang meets it.
const LONGEST_WAIT: Duration = Duration::from_secs(300);

/// A sketch that the binary has built. Releases differ in their Arduino core, so the judge runs
/// that very module.
pub struct Built(Folder);

impl Built {
    pub fn new(sketch: &Sketch) -> Self {
        let source = sketch.source();
        let built = Self(Folder::with(&[(FILE, &source)]));
        let output = built.command(&["build", FILE]).output().unwrap();
        assert!(output.status.success(), "{}\n{source}", String::from_utf8_lossy(&output.stderr));
        built
    }

    pub fn load(&self) -> Program {
        whatif_build::load(&self.0.path(MODULE), &Default::default()).unwrap()
    }

    /// Runs `check` or `reach`. Returns the command line, and the answer with its `status`. A
    /// refusal has an `error`, as in the terminal.
    pub fn ask(&self, verb: &str, arguments: &[String]) -> (String, Value) {
        let mut command = self.command(&[verb, MODULE, "--json"]);
        command.args(arguments);
        let output = assert_cmd::Command::from(command).timeout(LONGEST_WAIT).output().unwrap();
        let mut answer = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|_| json!({ "error": String::from_utf8_lossy(&output.stderr) }));
        answer["status"] = output.status.code().into();
        let quoted = arguments.iter().map(|word| match word.contains([' ', '(']) {
            true => format!(" '{}'", word.replace('\'', r"'\''")),
            false => format!(" {word}"),
        });
        (format!("whatif {verb} {FILE} --json{}", quoted.collect::<String>()), answer)
    }

    pub fn repl(&self) -> Repl {
        let mut command = self.command(&["repl", MODULE, "--json"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (lines, (sender, answers)) = (BufReader::new(child.stdout.take().unwrap()), channel());
        thread::spawn(move || {
            lines.lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
        });
        Repl { child, answers, script: format!("whatif repl {FILE} --json, with these commands:") }
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env::var_os("WHATIF_JUDGE_BINARY").unwrap_or(BINARY.into()));
        command.current_dir(self.0.path("")).env("WHATIF_CACHE", cache()).args(arguments);
        command
    }
}

pub struct Repl {
    child: Child,
    answers: Receiver<String>,
    /// All that has been typed.
    pub script: String,
}

impl Repl {
    pub fn send(&mut self, command: &str) -> Value {
        self.script += &format!("\n  {command}");
        let sent = writeln!(self.child.stdin.as_ref().unwrap(), "{command}");
        match sent.ok().and_then(|()| self.answers.recv_timeout(LONGEST_WAIT).ok()) {
            Some(line) => serde_json::from_str(&line).unwrap(),
            None => json!({ "error": "the terminal gave no answer" }),
        }
    }
}

impl Drop for Repl {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

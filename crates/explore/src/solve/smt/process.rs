//! A solver as a child process, which may die, hang or print anything.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crate::limits::Budget;

const LONGEST_LINE: u64 = 1 << 24;
const POLL: Duration = Duration::from_millis(20);

pub(super) enum Reply {
    /// The bits of each variable.
    Sat(Vec<u64>),
    Unsat,
    Unknown,
}

/// Both pipes are served by threads, so that no wait on the child is without a deadline.
/// Errors complete the sentence "the solver …".
pub(super) struct Process {
    child: Child,
    input: Sender<String>,
    lines: Receiver<String>,
}

impl Process {
    pub fn start(path: &Path) -> Result<Self, String> {
        let name = path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
        let arguments: &[&str] = match () {
            () if name.contains("z3") => &["-in", "-smt2"],
            () if name.contains("cvc") => &["--lang=smt2", "--incremental"],
            () => &[],
        };
        let mut command = Command::new(path);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child =
            command.spawn().map_err(|error| format!("could not be started ({error})"))?;
        let (input, scripts) = mpsc::channel::<String>();
        let (output, lines) = mpsc::sync_channel(64);
        if let (Some(mut stdin), Some(stdout)) = (child.stdin.take(), child.stdout.take()) {
            thread::spawn(move || {
                scripts.into_iter().try_for_each(|script| stdin.write_all(script.as_bytes()))
            });
            thread::spawn(move || {
                let mut reader = BufReader::new(stdout);
                let mut line = Vec::new();
                while (&mut reader)
                    .take(LONGEST_LINE)
                    .read_until(b'\n', &mut line)
                    .is_ok_and(|length| length > 0)
                    && output.send(String::from_utf8_lossy(&line).trim().to_owned()).is_ok()
                {
                    line.clear();
                }
            });
        }
        Ok(Self { child, input, lines })
    }

    /// `script` declares `v0` and so on, and ends in `(check-sat)`.
    pub fn ask(
        &mut self,
        script: &str,
        variables: usize,
        patience: Duration,
        budget: &Budget,
    ) -> Result<Reply, String> {
        let deadline = Instant::now() + patience;
        self.send(script.to_owned());
        let reply = match self.line(deadline, budget)?.as_str() {
            "unsat" => Reply::Unsat,
            "unknown" => Reply::Unknown,
            "sat" => {
                let names: Vec<String> = (0..variables).map(|place| format!("v{place}")).collect();
                self.send(format!("(get-value ({}))\n", names.join(" ")));
                Reply::Sat(self.model(variables, deadline, budget)?)
            }
            other => return Err(nonsense(other)),
        };
        self.send("(reset)\n".to_owned());
        Ok(reply)
    }

    fn send(&self, text: String) {
        // A child that has gone is noticed when its answer is read.
        _ = self.input.send(text);
    }

    fn line(&self, deadline: Instant, budget: &Budget) -> Result<String, String> {
        loop {
            if Instant::now() >= deadline || budget.must_stop() {
                return Err("did not answer in time".to_owned());
            }
            match self.lines.recv_timeout(POLL) {
                Ok(line) if !line.is_empty() => return Ok(line),
                Ok(_) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err("ended without an answer".to_owned());
                }
            }
        }
    }

    fn model(
        &self,
        variables: usize,
        deadline: Instant,
        budget: &Budget,
    ) -> Result<Vec<u64>, String> {
        let (mut text, mut depth) = (String::new(), 0);
        while text.is_empty() || (depth > 0 && text.len() < LONGEST_LINE as usize) {
            let line = self.line(deadline, budget)?;
            depth += line.matches('(').count() as i64 - line.matches(')').count() as i64;
            text = text + " " + &line;
        }
        let literal = |word: &str| match word.split_at_checked(2)? {
            ("#x", digits) => u64::from_str_radix(digits, 16).ok(),
            ("#b", digits) => u64::from_str_radix(digits, 2).ok(),
            ("bv", digits) => digits.parse().ok(),
            _ => None,
        };
        let bits: Vec<u64> = text.split(['(', ')', ' ']).filter_map(literal).collect();
        if bits.len() == variables { Ok(bits) } else { Err(nonsense(text.trim())) }
    }
}

fn nonsense(text: &str) -> String {
    format!("gave an answer that makes no sense ({:?})", text.chars().take(80).collect::<String>())
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

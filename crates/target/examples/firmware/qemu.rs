//! The STM32F405 firmware under QEMU.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

/// A serial line on a free loopback port.
pub const TCP: &str = "tcp:127.0.0.1:0,server=on,wait=off,nodelay=on";

pub struct Qemu {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Qemu {
    pub fn start(firmware: &Path, serial: &str, options: &[&str]) -> Self {
        let mut child = Command::new("qemu-system-arm")
            .args(["-M", "netduinoplus2", "-display", "none", "-qmp", "stdio", "-serial", serial])
            .args(options)
            .arg("-kernel")
            .arg(firmware)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .expect("qemu-system-arm is installed by `cargo xtask setup`");
        let answers = BufReader::new(child.stdout.take().expect("it is piped"));
        let mut qemu = Self { child, answers };
        qemu.execute("qmp_capabilities", json!({}));
        qemu
    }

    /// Runs a command of QEMU's machine protocol.
    pub fn execute(&mut self, command: &str, arguments: Value) -> Value {
        let input = self.child.stdin.as_mut().expect("it is piped");
        writeln!(input, "{}", json!({ "execute": command, "arguments": arguments }))
            .expect("QEMU is running");
        let lines = (&mut self.answers).lines().map_while(Result::ok);
        let mut messages = lines.filter_map(|line| serde_json::from_str::<Value>(&line).ok());
        let answer =
            messages.find(|message| message.get("return").or(message.get("error")).is_some());
        answer.and_then(|answer| answer.get("return").cloned()).expect("QEMU takes the command")
    }

    /// What to give `--target`.
    pub fn target(&mut self) -> String {
        self.target_of(0)
    }

    /// The same for the UART whose number is one more than this.
    pub fn target_of(&mut self, index: u8) -> String {
        let devices = self.execute("query-chardev", json!({}));
        let serial = devices
            .as_array()
            .into_iter()
            .flatten()
            .find(|each| each["label"] == format!("serial{index}"));
        let name = serial.and_then(|serial| serial["filename"].as_str()).expect("there is a UART");
        let name = name.trim_start_matches("disconnected:").replace("pty:", "serial:");
        name.split(',').next().unwrap_or_default().into()
    }
}

impl Drop for Qemu {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

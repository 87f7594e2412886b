//! `whatif repl`, on programs from real compilers.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use serde_json::{Value, json};

use crate::support::{BINARY, cache, whatif};

const THERMOSTAT: &str = "examples/assemblyscript/thermostat.ts";

/// The answers to commands that are separated by semicolons, none of which may be refused.
pub fn answers(program: &str, commands: &str) -> Vec<Value> {
    let script = commands.replace(';', "\n");
    let run = whatif().args(["repl", program, "--json"]).write_stdin(script).assert().success();
    let lines = String::from_utf8_lossy(&run.get_output().stdout).into_owned();
    let answers: Vec<Value> =
        lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(answers.len(), commands.split(';').count(), "{lines}");
    assert!(answers.iter().all(|answer| answer["ok"] == true), "{lines}");
    answers
}

fn lines(answers: &[Value]) -> Vec<u64> {
    answers.iter().map(|answer| answer["location"]["line"].as_u64().unwrap()).collect()
}

#[test]
fn the_thermostats_three_paths_each_light_their_lamp() {
    let start = "break degrees; continue; suggest";
    let suggested = answers(THERMOSTAT, start).pop().unwrap();
    assert_eq!(suggested["complete"], true);
    let nodes: Vec<_> = suggested["leaves"]
        .as_array()
        .unwrap()
        .iter()
        .map(|leaf| leaf["node"].as_str().unwrap())
        .collect();
    let [green, orange, red] = nodes[..] else { panic!("{suggested}") };
    let slides =
        answers(THERMOSTAT, &format!("{start}; slide {red}; slide {green}; slide {orange}; why"));
    assert_eq!(slides[3]["pins"], json!({ "2": 0, "3": 0, "4": 1 }));
    assert_eq!(slides[4]["pins"], json!({ "2": 1, "3": 0, "4": 0 }));
    assert_eq!(slides[5]["pins"], json!({ "2": 0, "3": 1, "4": 0 }));
    assert!(slides[6]["output"].as_str().unwrap().contains("thermostat.ts:18"), "{}", slides[6]);
}

#[test]
fn calibrated_fade_has_at_most_three_paths_after_calibration() {
    let commands = "mock chip_digital_read(2) = 1; mock chip_analog_read(0) = 200; break 9 hit 2; continue; \
        mock chip_analog_read(0) = 900; mock chip_digital_read(2) = 0; break 13; continue; unmock; suggest";
    let suggested = answers("examples/assemblyscript/calibrated-fade.ts", commands).pop().unwrap();
    assert_eq!(
        (&suggested["complete"], suggested["leaves"].as_array().unwrap().len()),
        (&true.into(), 3)
    );
}

#[test]
fn c_is_stepped_by_line_in_both_directions() {
    let program = "examples/c/battery.c";
    let forward = answers(
        program,
        "break 32; continue; delete; step; step; step; finish; next; next; next; next; next",
    );
    assert_eq!(lines(&forward[3..]), [18, 19, 20, 33, 34, 35, 36, 32, 33]);
    let printed: Vec<_> =
        forward[3..].iter().map(|answer| answer["output"].as_str().unwrap()).collect();
    assert_eq!(printed, ["", "", "", "", "", "", "0 mV\n", "", ""]);

    let back = "advance 36; reverse-next; reverse-next; reverse-next; reverse-step; reverse-step; reverse-finish; reverse-next";
    assert_eq!(lines(&answers(program, back)), [36, 35, 34, 33, 26, 25, 32, 32]);
}

#[test]
fn c_variables_are_printed_and_watched() {
    let commands = "mock chip_analog_read(0) = 2600; advance 20; watch battery.charge; continue; \
        print battery; backtrace; delete; watch samples; continue; reverse-continue";
    let answers = answers("examples/c/battery.c", commands);
    assert!(
        answers[3]["message"].as_str().unwrap().contains("from GOOD to WEAK"),
        "{}",
        answers[3]
    );
    assert!(answers[4]["value"].as_str().unwrap().contains("3174"), "{}", answers[4]);
    assert_eq!(answers[5]["frames"][1]["function"], "main");
    assert_eq!(answers[9]["location"]["line"], 25);
}

#[test]
fn next_passes_over_the_arduino_core() {
    let answers = answers(
        "examples/arduino/Greenhouse",
        "break setup; continue; next 4; next; next; next; step; step library",
    );
    let files: Vec<_> =
        answers[1..].iter().map(|answer| answer["location"]["file"] == "Greenhouse.ino").collect();
    assert_eq!(files, [true, true, true, true, true, true, false]);
    assert_eq!(lines(&answers[1..7]), [12, 16, 17, 20, 21, 22]);
}

#[test]
fn backtrace_and_finish_leave_out_the_start_up_code() {
    let answers = answers(
        "examples/arduino/Greenhouse",
        "backtrace; break readCelsius; continue; backtrace; finish; finish; reverse-finish",
    );
    let calls = |at: usize| {
        let frames = answers[at]["frames"].as_array().unwrap();
        frames.iter().map(|frame| frame["function"].as_str().unwrap()).collect::<Vec<_>>()
    };
    assert_eq!(calls(0), ["whatif_start"]);
    assert_eq!(calls(3), ["readCelsius", "loop"]);
    assert_eq!(lines(&answers[4..]), [20, 20, 31]);
}

#[test]
fn a_path_of_one_loop_ends_at_the_top_of_the_next_and_goes_on_from_there() {
    let sketch = "examples/arduino/Greenhouse";
    let leaves = |answer: &Value| answer["leaves"].as_array().unwrap().clone();
    let leaf = leaves(&answers(sketch, "suggest")[0])[0]["node"].as_str().unwrap().to_owned();
    let answers = answers(
        sketch,
        &format!("suggest; slide {leaf}; suggest; break loop; continue; suggest; next; suggest"),
    );
    assert_eq!(answers[1]["location"]["file"], "Greenhouse.ino");
    assert_eq!(lines(&[1, 4, 6].map(|at| answers[at].clone())), [19, 20, 21]);
    // The last search starts after the temperature is read: two ways, times one more loop.
    assert_eq!([0, 2, 5, 7].map(|at| leaves(&answers[at]).len()), [3, 3, 3, 6]);
}

#[test]
fn an_assemblyscript_callback_can_be_injected() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("button.ts");
    let program = r#"@external("env", "subscribe_interrupt")
        declare function subscribe(pin: i32, handler: (topic: i32, payload: i32) => void, mode: i32): void;
        let presses = 0;
        function pressed(topic: i32, payload: i32): void { presses++; }
        export function main(): void {
          subscribe(2, pressed, 2);
          while (presses < 1) {}
        }"#;
    std::fs::write(&path, program).unwrap();
    let answers = answers(
        path.to_str().unwrap(),
        "stepi 50; interrupt 2; continue; print presses; reverse-continue; continue",
    );
    assert_eq!((&answers[2]["state"], &answers[3]["value"]), (&"finished".into(), &"1".into()));
    assert_eq!(answers[5], answers[2]);
}

#[test]
fn a_script_may_be_saved_in_any_encoding() {
    let wide: Vec<u8> = "\u{feff}# steps\r\n\r\nstepi 2\r\nstepi"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for script in [wide, "\u{feff}stepi 2\r\nstepi\r\nquit\r\nstepi\r\n".into()] {
        let run =
            whatif().args(["repl", THERMOSTAT, "--json"]).write_stdin(script).assert().success();
        let last = run.get_output().stdout.lines().last().unwrap().unwrap();
        assert!(last.contains(r#""instructions":3"#), "{last}");
    }
}

/// Prints 7007, and then never ends.
fn endless() -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::with_suffix(".wat").unwrap();
    let program = r#"(module (import "env" "print_int" (func $print (param i32)))
        (func (export "main") (call $print (i32.const 0x1b5f)) (loop (br 0))))"#;
    std::fs::write(&file, program).unwrap();
    file
}

/// A process that is killed when its test ends, or fails.
struct Conversation(Child, Receiver<u8>);

impl Conversation {
    fn start(command: &mut Command) -> Self {
        let command = command.env("WHATIF_CACHE", cache()).env("TERM", "xterm");
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (sender, bytes) = channel();
        let output = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || output.bytes().flatten().try_for_each(|byte| sender.send(byte)));
        Self(child, bytes)
    }

    fn say(&mut self, text: &str) -> &mut Self {
        self.0.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
        self
    }

    fn expect(&mut self, text: &str) -> &mut Self {
        let mut heard = Vec::new();
        while !heard.ends_with(text.as_bytes()) {
            let byte = self.1.recv_timeout(Duration::from_secs(60));
            heard.push(byte.unwrap_or_else(|_| panic!("no {text} in {}", heard.escape_ascii())));
        }
        self
    }
}

impl Drop for Conversation {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn sigint_pauses_a_script() {
    let program = endless();
    let mut repl = Conversation::start(Command::new(BINARY).arg("repl").arg(program.path()));
    repl.say("continue\nreverse-continue\n").expect("7007\n");
    assert!(
        Command::new("kill").args(["-INT", &repl.0.id().to_string()]).status().unwrap().success()
    );
    repl.expect("Paused").expect("Reached the start of history");
}

#[test]
fn a_terminal_has_completion_and_ctrl_c_pauses() {
    let program = endless();
    let mut script = Command::new("script");
    script.args(["-qec", r#"exec "$WHATIF" repl "$PROGRAM""#, "/dev/null"]);
    script.env("SHELL", "/bin/sh").env("WHATIF", BINARY).env("PROGRAM", program.path());
    let mut repl = Conversation::start(&mut script);
    repl.expect("(whatif) ").say("cont\t").expect("inue").say("\r").expect("7007");
    repl.say("\x03").expect("Paused").expect("(whatif) ").say("quit\r");
    assert!(repl.0.wait().unwrap().success());
}

#[test]
fn the_first_step_leaves_the_line_that_is_shown() {
    let answers = answers("examples/assemblyscript/knock.ts", "stepi 0; next; next");
    assert_eq!(lines(&answers), [7, 8, 7]);
}

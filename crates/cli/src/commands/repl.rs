//! `whatif repl`

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Result, ensure};
use clap::Args;
use whatif_client::Debugger;
use whatif_console::Console;
use whatif_program::text;

use crate::output::Output;
use crate::program::ProgramArguments;
use crate::session::{TargetArguments, launch};
use crate::terminal::{self, Screen};
use crate::{Exit, ctrl_c};

const LONGEST_LINE: u64 = 1 << 20;

#[derive(Args)]
#[command(after_help = "PROGRAM may also be a trace that `save` wrote.\n\nExample:\n  \
    printf 'break show\\ncontinue\\nprint lamp\\n' | whatif repl thermostat.ts --json")]
pub struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,
    /// Answer each command with one line of JSON, and print nothing else
    #[arg(long)]
    json: bool,
    /// Stop just before a fault that does not trap, as the command `faults on` does
    #[arg(long)]
    stop_at_faults: bool,
    #[command(flatten)]
    target: TargetArguments,
}

pub fn run(arguments: Arguments) -> Result<Exit> {
    let debugger = launch(&arguments.program, &arguments.target)?;
    debugger.set_stops_at_faults(arguments.stop_at_faults);
    converse(&debugger, arguments.json)
}

/// With a person at a terminal, or else with a script.
pub fn converse(debugger: &Debugger, json: bool) -> Result<Exit> {
    ctrl_c::raises(debugger.pause_flag())?;
    if !json && io::stdin().is_terminal() && io::stdout().is_terminal() {
        terminal::converse(debugger)?;
    } else {
        crate::session::show_start(debugger);
        follow_script(debugger, json)?;
    }
    Ok(Exit::Done)
}

fn follow_script(debugger: &Debugger, json: bool) -> Result<()> {
    let mut console = Console::new(debugger.clone());
    console.is_scripted = json;
    let screen = (!json).then(|| Screen::attach(debugger));
    let mut output = Output::new();
    for line in Script::new(io::stdin().lock())? {
        let line = line?;
        if Console::is_blank(&line) {
            continue;
        }
        // A Ctrl-C between two commands had nothing to pause.
        debugger.pause_flag().store(false, Relaxed);
        let answer = console.execute(&line);
        let is_heard = match &screen {
            Some(screen) => screen.answer(&answer)?,
            None => {
                writeln!(output, "{}", answer.json()).and_then(|()| output.flush())?;
                !output.is_closed()
            }
        };
        if answer.quits || !is_heard {
            break;
        }
    }
    Ok(())
}

/// Commands as they arrive, in any encoding and with any line ends.
struct Script<R> {
    reader: R,
    lines: std::vec::IntoIter<String>,
    /// UTF-16 or UTF-32 cannot be split at a byte, and only ever comes from a file.
    is_wide: bool,
}

impl<R: BufRead> Script<R> {
    fn new(mut reader: R) -> Result<Self> {
        let start = reader.fill_buf()?;
        let is_wide =
            matches!(start, [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [_, 0, ..] | [0, _, ..]);
        Ok(Self { reader, lines: Vec::new().into_iter(), is_wide })
    }

    fn read(&mut self) -> Result<Vec<u8>> {
        let (mut bytes, mut limited) = (Vec::new(), self.reader.by_ref().take(LONGEST_LINE));
        if self.is_wide {
            limited.read_to_end(&mut bytes)?
        } else {
            limited.read_until(b'\n', &mut bytes)?
        };
        ensure!(
            limited.limit() > 0,
            "a command is longer than the limit of {} MiB",
            LONGEST_LINE >> 20
        );
        Ok(bytes)
    }
}

impl<R: BufRead> Iterator for Script<R> {
    type Item = Result<String>;

    fn next(&mut self) -> Option<Result<String>> {
        loop {
            if let Some(line) = self.lines.next() {
                return Some(Ok(line));
            }
            let text = match self.read() {
                Ok(bytes) if bytes.is_empty() => return None,
                Ok(bytes) => text::decode(&bytes),
                Err(error) => return Some(Err(error)),
            };
            self.lines = text.lines().map(str::to_owned).collect::<Vec<_>>().into_iter();
        }
    }
}

//! The debugger in a terminal: line editing, completion, colour and progress.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use rustyline::completion::{Completer, FilenameCompleter};
use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History};
use rustyline::{CompletionType, Config, Context, Editor};
use whatif_build::cache;
use whatif_client::{Debugger, Event, Subscription};
use whatif_console::{Answer, Console};
use whatif_program::text::printable;

use crate::output::{Output, note, wants_colour};

const PROMPT: &str = "(whatif) ";
const ERASE_LINE: &str = "\r\x1b[K";

/// Makes a program's prints safe for a terminal, also where `\r\n` is split between two of them.
#[derive(Default)]
pub struct TerminalText {
    has_held_return: bool,
}

impl TerminalText {
    /// Holds back a final `\r`, since the next print decides whether it is part of a line's end.
    pub fn push(&mut self, text: &str) -> String {
        let mut text = if self.has_held_return { format!("\r{text}") } else { text.to_owned() };
        self.has_held_return = text.ends_with('\r');
        text.truncate(text.len() - usize::from(self.has_held_return));
        printable(&text.replace("\r\n", "\n")).into_owned()
    }
}

struct Lines {
    output: Output,
    text: TerminalText,
    /// Whether the program's last print left its line unfinished.
    is_within_line: bool,
    shows_progress: bool,
}

impl Lines {
    fn erase_progress(&mut self) {
        if std::mem::take(&mut self.shows_progress) {
            let _ = write!(io::stderr(), "{ERASE_LINE}");
        }
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.erase_progress();
        self.is_within_line = text.chars().last().map_or(self.is_within_line, |last| last != '\n');
        self.output.write_all(text.as_bytes()).and_then(|()| self.output.flush())
    }

    fn start_line(&mut self) -> io::Result<()> {
        self.write(if self.is_within_line { "\n" } else { "" })
    }

    fn hear(&mut self, event: &Event) -> io::Result<()> {
        match event {
            Event::Output(text) => {
                let text = self.text.push(text);
                self.write(&text)?
            }
            Event::Log(line) => {
                self.start_line().and_then(|()| self.write(&format!("{}\n", printable(line))))?
            }
            Event::Notice(text) => {
                self.start_line().map(|()| note(format_args!("note: {text}")))?
            }
            Event::Progress { text, .. } if io::stderr().is_terminal() && !self.is_within_line => {
                self.shows_progress = true;
                write!(io::stderr(), "{ERASE_LINE}{} (Ctrl-C stops)", printable(text))?;
            }
            Event::Idle => self.erase_progress(),
            _ => {}
        }
        Ok(())
    }
}

/// Shows a debugger's output as it comes, and its answers.
pub struct Screen {
    lines: Arc<Mutex<Lines>>,
    _subscription: Subscription,
}

fn lock(lines: &Mutex<Lines>) -> MutexGuard<'_, Lines> {
    lines.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Screen {
    pub fn attach(debugger: &Debugger) -> Self {
        let lines = Lines {
            output: Output::new(),
            text: TerminalText::default(),
            is_within_line: false,
            shows_progress: false,
        };
        let lines = Arc::new(Mutex::new(lines));
        let (listener, pause) = (Arc::clone(&lines), debugger.pause_flag());
        let subscription = debugger.subscribe(move |event| {
            let mut lines = lock(&listener);
            // An endless program must not print on for nobody.
            if lines.hear(event).is_err() || lines.output.is_closed() {
                pause.store(true, Relaxed);
            }
        });
        Self { lines, _subscription: subscription }
    }

    /// False if nobody reads any more.
    pub fn answer(&self, answer: &Answer) -> Result<bool> {
        let mut lines = lock(&self.lines);
        lines.start_line()?;
        match answer.ok {
            true => lines.write(&answer.text(wants_colour()))?,
            false => write!(
                io::stderr(),
                "{}",
                answer.text(wants_colour() && io::stderr().is_terminal())
            )?,
        }
        Ok(!lines.output.is_closed())
    }
}

struct Helper<'a>(&'a Console);

impl Completer for Helper<'_> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        if Console::expects_path(&line[..at]) {
            let (start, paths) = FilenameCompleter::new().complete_path(line, at)?;
            return Ok((
                start,
                paths.into_iter().map(|path| path.replacement.replace("\\ ", " ")).collect(),
            ));
        }
        let (start, options) = self.0.complete(&line[..at]);
        Ok((start, options.iter().map(|option| printable(option).into_owned()).collect()))
    }
}

impl rustyline::hint::Hinter for Helper<'_> {
    type Hint = String;
}
impl rustyline::highlight::Highlighter for Helper<'_> {}
impl rustyline::validate::Validator for Helper<'_> {}
impl rustyline::Helper for Helper<'_> {}

/// An editor takes Ctrl-C for itself as long as it exists, so each lasts for only one line.
fn prompt(
    console: &Console,
    config: &Config,
    history: &mut FileHistory,
) -> rustyline::Result<String> {
    let mut editor = Editor::with_history(config.clone(), std::mem::take(history))?;
    editor.set_helper(Some(Helper(console)));
    let line = editor.readline(PROMPT);
    *history = std::mem::take(editor.history_mut());
    line
}

/// Takes commands at a prompt until the user quits.
pub fn converse(debugger: &Debugger) -> Result<()> {
    let mut console = Console::new(debugger.clone());
    let screen = Screen::attach(debugger);
    let config = Config::builder().completion_type(CompletionType::List).auto_add_history(true);
    let config = config.max_history_size(1000)?.build();
    let mut history = FileHistory::with_config(&config);
    // A session works as well without a file of earlier commands.
    let file = cache::directory("repl").map(|folder| folder.join("history"));
    let _ = file.as_ref().map(|path| history.load(path));

    let greeting = console.greeting(wants_colour());
    lock(&screen.lines).write(&format!(
        "Paused. `help` lists the commands, and `suggest` finds the paths ahead.\n{greeting}"
    ))?;
    let mut repetition = String::new();
    loop {
        let line = match prompt(&console, &config, &mut history) {
            Ok(line) if line.trim().is_empty() => repetition.clone(),
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(error.into()),
        };
        let _ = file.as_ref().map(|path| history.append(path));
        // Several lines come at once when they are pasted.
        for command in line.lines() {
            debugger.pause_flag().store(false, Relaxed);
            let answer = console.execute(command);
            repetition =
                Console::repetition(command).filter(|_| answer.ok).unwrap_or_default().to_owned();
            if !screen.answer(&answer)? || answer.quits {
                return Ok(());
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::TerminalText;

    #[test]
    fn a_line_may_end_in_two_prints() {
        let mut text = TerminalText::default();
        let shown = ["a\r", "", "\n", "b\r", "c\r\n"].map(|print| text.push(print));
        assert_eq!(shown, ["a", "", "\n", "b", "\\rc\n"]);
    }
}

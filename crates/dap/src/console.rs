//! The debug console, which takes the REPL's commands and plain expressions.

use whatif_client::Activity;
use whatif_console::{Answer, Console};

use crate::client::{Request, Result};
use crate::messages::{Body, Completion, Completions, Evaluate, Evaluated, ValueDetails};
use crate::session::Session;

impl Session {
    pub fn enter(&mut self, request: &Request) -> Result<()> {
        let line: Evaluate = request.parse()?;
        if line.expression.trim() == "pause" {
            self.debugger.pause();
        }
        self.prompt.waiting.push_back((request.clone(), line));
        Ok(())
    }

    /// Lines take turns, but none waits for a program that may run for ever.
    pub fn run_waiting_lines(&mut self) {
        let is_running = self.execution.activity == Some(Activity::Running);
        while (self.prompt.executing == 0 || is_running && self.prompt.executing == 1)
            && let Some((request, line)) = self.prompt.waiting.pop_front()
        {
            match self.answer_at_once(&line) {
                Some(result) => self.link.client.respond(&request, result),
                None => self.execute(request, line),
            }
        }
    }

    /// A variable goes before a command's abbreviation, so `i` and `count` show their values.
    fn answer_at_once(&mut self, line: &Evaluate) -> Option<Result> {
        let text = line.expression.trim();
        let word = first_word(text);
        let mut console = self.take_console(line.frame_id);
        let is_full_name = word.len() > 1 && console.complete(word).1.iter().any(|it| it == word);
        let is_command = is_command(&mut console, text);
        self.prompt.console = Some(console);
        if Console::is_blank(text) || is_full_name {
            return None;
        }
        match self.evaluate(line) {
            Err(_) if is_command => None,
            Err(failure) if word.chars().all(|c| c.is_alphabetic() || c == '-') => {
                let hint = format!("nor is `{word}` a command, which `help` lists");
                Some(Err(format!("{}\n{hint}", failure.0).into()))
            }
            result => Some(result),
        }
    }

    fn take_console(&mut self, frame_id: Option<usize>) -> Console {
        let kept = self.prompt.console.take();
        let mut console = kept.unwrap_or_else(|| Console::new(self.debugger.clone()));
        if std::mem::replace(&mut self.prompt.frame_id, frame_id) != frame_id
            && let Ok(handle) = self.frame(frame_id)
        {
            console.select_frame(handle.frame);
        }
        console
    }

    fn execute(&mut self, request: Request, line: Evaluate) {
        let mut console = self.take_console(line.frame_id);
        self.prompt.executing += 1;
        self.start_job(
            Some(request.seq),
            move |_| (console.execute(&line.expression), console),
            move |session, (answer, console)| {
                session.prompt.console = Some(console);
                session.prompt.executing -= 1;
                session.link.client.respond(&request, result_of(&answer));
                if answer.quits {
                    session.terminate();
                }
            },
        );
    }

    pub fn completions(&mut self, arguments: Completions) -> Body {
        let conventions = &self.link.conventions;
        let row = arguments.line.unwrap_or(0).saturating_sub(conventions.first_line());
        let column = arguments.column.saturating_sub(conventions.first_column());
        let line = arguments.text.lines().nth(row as usize).unwrap_or_default();
        let typed: Vec<u16> = line.encode_utf16().take(column as usize).collect();
        let typed = String::from_utf16_lossy(&typed);
        let mut console = self.take_console(arguments.frame_id);
        let (start, mut options) = console.complete(&typed);
        if start == 0 || !is_command(&mut console, &typed) {
            options.extend(console.complete(&format!("print {typed}")).1);
        }
        self.prompt.console = Some(console);
        let [before, length] =
            [&typed[..start], &typed[start..]].map(|it| it.encode_utf16().count());
        let start = before + self.link.conventions.first_column() as usize;
        let targets = options.into_iter().map(|label| Completion { label, start, length });
        Body::Completions { targets: targets.collect() }
    }
}

fn first_word(line: &str) -> &str {
    line.trim().split([' ', '/']).next().unwrap_or_default()
}

/// Whether a line starts with a command, an alias or an abbreviation, all of which have help.
fn is_command(console: &mut Console, line: &str) -> bool {
    console.execute(&format!("help {}", first_word(line))).ok
}

pub(crate) fn result_of(answer: &Answer) -> Result {
    let result = answer.text(false).trim_end().to_owned();
    if !answer.ok {
        return Err(result.trim_start_matches("error: ").into());
    }
    Ok(Body::Evaluate(Evaluated { result, details: ValueDetails::default() }))
}

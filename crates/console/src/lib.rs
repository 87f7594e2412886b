//! The debugger's command language, as text in and text out, and all that is drawn for a terminal.

// Only whatif's other crates call this one.
#![doc(hidden)]

mod answer;
mod bounds;
mod check_flags;
mod commands;
mod completion;
mod export;
mod findings;

mod text;
mod tree;
mod why;
mod words;

use std::sync::Arc;

use parking_lot::Mutex;
use whatif_client::{Debugger, Event, Moment, NodeId, Result, Subscription};

pub use self::answer::Answer;
use self::answer::Reply;
pub use self::bounds::{BoundsFlags, FoldFlags};
pub use self::check_flags::CheckFlags;
pub use self::export::{Format, export, export_to};
pub use self::findings::describe_check;
use self::text::Text;
pub use self::tree::{draw_explored, list_explored};
pub use self::why::explain;

/// An answer holds at most this much of the program's output, which is then the latest.
const MOST_OUTPUT: usize = 16 << 20;
const MOST_NOTICES: usize = 100;

/// What the debugger has said since the last answer.
#[derive(Default)]
struct Heard {
    output: String,
    has_lost_output: bool,
    notices: Vec<String>,
}

impl Heard {
    fn hear(&mut self, event: &Event) {
        match event {
            Event::Output(text) => self.output += text,
            Event::Log(line) => self.output.extend([line, "\n"]),
            Event::Notice(text) if self.notices.len() < MOST_NOTICES => {
                self.notices.push(text.clone())
            }
            _ => {}
        }
        if self.output.len() > MOST_OUTPUT {
            self.output
                .drain(..self.output.ceil_char_boundary(self.output.len() - MOST_OUTPUT / 2));
            self.has_lost_output = true;
        }
    }
}

pub struct Console {
    debugger: Debugger,
    /// The frame that the user chose, and the node at which they did.
    frame: Option<(NodeId, usize)>,
    /// Where a bare `list` goes on, as long as the program stays at the node.
    listing: Option<(NodeId, whatif_program::FileId, u32)>,
    /// Whether a program reads its answers, which gets every path unless it asks for folded ones.
    pub is_scripted: bool,
    heard: Arc<Mutex<Heard>>,
    _subscription: Subscription,
}

impl Console {
    pub fn new(debugger: Debugger) -> Self {
        let heard = Arc::<Mutex<Heard>>::default();
        let ear = Arc::clone(&heard);
        let subscription = debugger.subscribe(move |event| ear.lock().hear(event));
        Self {
            debugger,
            frame: None,
            listing: None,
            is_scripted: false,
            heard,
            _subscription: subscription,
        }
    }

    /// Carries out one line. It blocks while the program runs, until that stops or is paused.
    pub fn execute(&mut self, line: &str) -> Answer {
        self.answer(|console| console.dispatch(line.trim()))
    }

    fn answer(&mut self, command: impl FnOnce(&mut Self) -> Result<Reply>) -> Answer {
        self.heard.lock().output.clear();
        let reply = command(self).unwrap_or_else(|error| {
            let mut reply = Reply::default();
            reply.failure = Some(error.to_string());
            reply
        });
        let Heard { output, has_lost_output, mut notices } =
            std::mem::take(&mut *self.heard.lock());
        if has_lost_output {
            notices.push(format!(
                "the output is over {} MiB, so its start is left out",
                MOST_OUTPUT >> 20
            ));
        }
        Answer {
            ok: reply.failure.is_none(),
            quits: reply.quits,
            reply,
            now: self.debugger.now(),
            pins: self.debugger.status().pins,
            output,
            notices,
        }
    }

    fn dispatch(&mut self, line: &str) -> Result<Reply> {
        if Self::is_blank(line) {
            return Ok(Reply::default());
        }
        let (name, arguments) = words::command(line);
        (commands::table::find(name)?.run)(self, arguments)
    }

    /// Whether a line holds nothing, or only a comment.
    pub fn is_blank(line: &str) -> bool {
        line.trim().is_empty() || line.trim_start().starts_with('#')
    }

    /// What an empty line at a prompt does after this line: a step or a listing goes on.
    pub fn repetition(line: &str) -> Option<&str> {
        let (name, _) = words::command(line.trim());
        match commands::table::find(name).ok()?.name {
            "list" => Some("list"),
            "up" | "down" | "continue" | "reverse-continue" => Some(line),
            name => (name.contains("step") || name.contains("next")).then_some(line),
        }
    }

    /// Where the program is, for the start of a session.
    pub fn greeting(&self, colour: bool) -> String {
        let mut text = Text::from(self.debugger.status().stop.description);
        text.end_line()
            .append(commands::place(&self.debugger.now(), false))
            .end_line()
            .render(colour)
    }

    /// Checks the whole program, wherever it has got to, and answers as `check` does.
    pub fn check_from_start(&mut self, flags: &str) -> Answer {
        self.answer(|console| commands::check_from(console, Some(NodeId::ROOT), flags))
    }

    /// The frame that names are looked up in, until the program moves.
    pub fn select_frame(&mut self, frame: usize) {
        self.frame = Some((self.debugger.now().node(), frame));
    }

    fn selected_frame(&self, now: &Moment) -> usize {
        match self.frame {
            Some((node, frame)) if node == now.node() => frame,
            _ => commands::default_frame(now, self.debugger.status().stop.reason),
        }
    }
}

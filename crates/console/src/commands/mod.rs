//! The commands, by topic. `table.rs` names them.

mod breaking;
mod files;
mod finding;
mod help;
pub(super) mod info;
mod inputs;
mod looking;
mod moving;
mod multiverse;
pub(super) mod table;

use whatif_client::{Moment, Reason, StackFrame, State, Stop};
use whatif_program::{Position, Program};

pub(crate) use self::finding::check_from;
use super::answer::Reply;
use super::text::{Style, Text};

/// The frame that names are looked up in: after a step the innermost, and else the user's own.
pub(super) fn default_frame(now: &Moment, reason: Reason) -> usize {
    let innermost_has_source =
        now.location().position.is_some() && !now.program().is_user_code(now.location().pc);
    let is_deliberate = matches!(reason, Reason::Step | Reason::Breakpoint(_));
    if is_deliberate && innermost_has_source { 0 } else { now.user_frame() }
}

/// The answer of a command that has moved the program.
pub(super) fn stopped(now: &Moment, stop: Stop, shows_instruction: bool) -> Reply {
    let mut text = Text::default();
    let style = match stop.reason {
        Reason::Trapped | Reason::Fault { .. } => Some(Style::Bad),
        Reason::Failed => None,
        _ => Some(Style::Strong),
    };
    if let Some(style) = style {
        text.push(style, &stop.description).end_line();
    }
    text.append(place(now, shows_instruction));
    if matches!(stop.reason, Reason::Slide | Reason::Finished) && !now.pins().is_empty() {
        let pins: Vec<_> =
            now.pins().iter().map(|(pin, value)| format!("{pin} = {value}")).collect();
        text.line(format_args!("pins {}", pins.join(", ")));
    }
    let (name, numbers) = match &stop.reason {
        Reason::Breakpoint(numbers) => ("breakpoint".into(), numbers.clone()),
        Reason::Watchpoint(numbers) => ("watchpoint".into(), numbers.clone()),
        Reason::Fault { .. } => ("fault".into(), Vec::new()),
        other => (serde_json::to_value(other).unwrap_or_default(), Vec::new()),
    };
    let mut reply = Reply::message(text).with("reason", name);
    if !numbers.is_empty() {
        reply = reply.with("breakpoints", numbers);
    }
    if let Reason::Fault { kind, message } = &stop.reason {
        reply = reply.with("fault", serde_json::json!({ "kind": kind, "message": message }));
    }
    match stop.reason {
        Reason::Failed => {
            (reply.failure, reply.brief) = (Some(stop.description), Some(String::new()))
        }
        _ => reply.brief = Some(stop.description),
    }
    reply
}

/// The current function and line.
pub(super) fn place(now: &Moment, shows_instruction: bool) -> Text {
    let (program, frames) = (now.program(), now.frames());
    let mut text = Text::default();
    let (Some(innermost), State::Paused | State::Trapped) = (frames.first(), now.state()) else {
        return text;
    };
    let user = frames.iter().find(|frame| frame.is_user).unwrap_or(innermost);
    let shown = if user.pc == innermost.pc { user } else { innermost };
    text.append(frame_line(program, shown)).end_line();
    text.append(source_line(program, shown.position, false));
    if shown.pc != user.pc {
        text.push(Style::Faint, "called from ").append(frame_line(program, user)).end_line();
        text.append(source_line(program, user.position, false));
    }
    if shows_instruction && program.has_source() {
        let (offset, instruction) =
            (program.offset(innermost.pc), program.instruction_text(innermost.pc));
        text.push(Style::Faint, format_args!("{:>6}  {instruction}\n", format!("@{offset}")));
    }
    text
}

/// `main at knock.ts:8`.
pub(super) fn frame_line(program: &Program, frame: &StackFrame) -> Text {
    let mut text = Text::styled(Style::Strong, &frame.name);
    match frame.position.filter(|_| program.has_source()) {
        Some(position) => text.plain(format_args!(" at {}", program.position_text(position))),
        None => text.plain(format_args!(" at @{}", program.offset(frame.pc))),
    };
    text
}

fn source_line(program: &Program, position: Option<Position>, is_current: bool) -> Text {
    let line = position.and_then(|at| {
        let text = program.source_line(at)?;
        Some(numbered(at.line, text, is_current))
    });
    line.unwrap_or_default()
}

/// A line of a listing, cut short if it is one that a tool wrote.
pub(super) fn numbered(number: impl std::fmt::Display, line: &str, is_current: bool) -> Text {
    const WIDEST: usize = 400;
    let mut text = Text::styled(Style::Good, if is_current { ">" } else { " " });
    text.push(Style::Faint, format_args!("{number:>5}  "));
    text.push(
        if is_current { Style::Strong } else { Style::Plain },
        &line[..line.floor_char_boundary(WIDEST)],
    );
    text.line(if line.len() > WIDEST { "..." } else { "" });
    text
}

//! Commands that show the program and its state.

use whatif_client::{Moment, Result, refusal, refuse};
use whatif_explore::LocationReport;
use whatif_program::{FileId, Place};

use super::{frame_line, numbered, source_line};
use crate::answer::Reply;
use crate::text::{Style, Text};
use crate::{Console, why, words};

const LISTED_LINES: u32 = 10;
const MOST_FRAMES: u64 = 100;
const MOST_INSTRUCTIONS: u32 = 200;
const MOST_BYTES: u32 = 1 << 16;

pub fn print(console: &mut Console, arguments: &str) -> Result<Reply> {
    let (format, expression) = arguments.strip_prefix('/').map_or(("", arguments), words::first);
    if expression.is_empty() {
        refuse!("say what to print, as in `print count + 1`; `info locals` shows the names");
    }
    let now = console.debugger.now();
    let frame = console.selected_frame(&now);
    let value = now.evaluate(frame, expression)?;
    let shown = match format {
        "" | "from" => value.text,
        "x" => {
            let bits = now.number(frame, expression)?;
            format!(
                "{:#x}",
                bits.ok_or_else(|| refusal!("`{expression}` is not a number; leave out /x"))?
            )
        }
        _ => refuse!("there is no format /{format}; there are /x and /from"),
    };
    let mut text = Text::styled(Style::Name, expression);
    text.plain(" = ")
        .push(Style::Strong, &shown)
        .push(Style::Faint, format_args!("  {}\n", value.type_name));
    let origin =
        (format == "from").then(|| console.debugger.origins(frame, expression)).transpose()?;
    let origin = origin.map(|origins| why::provenance(now.program(), &origins));
    text.plain(origin.as_deref().unwrap_or_default());
    let mut reply = Reply::message(text).with("value", shown).with("type", value.type_name);
    reply.brief = origin.or(Some(String::new()));
    Ok(reply)
}

pub fn backtrace(console: &mut Console, arguments: &str) -> Result<Reply> {
    let most = if arguments.is_empty() { MOST_FRAMES } else { words::count(arguments)? };
    let now = console.debugger.now();
    let (program, frames, selected) = (now.program(), now.frames(), console.selected_frame(&now));
    let shown = &frames[..frames.len().min(most.try_into().unwrap_or(usize::MAX))];
    let mut text = Text::default();
    for (number, frame) in shown.iter().enumerate() {
        text.push(Style::Good, if number == selected { ">" } else { " " });
        text.push(Style::Faint, format_args!("#{number:<3}")).append(frame_line(program, frame));
        let locals = if frame.is_user { now.locals(number) } else { Vec::new() };
        let parameters = locals.iter().filter(|value| value.is_parameter);
        let parameters: Vec<_> =
            parameters.map(|value| format!("{} = {}", value.name, value.text)).collect();
        if !parameters.is_empty() {
            text.plain(format_args!("  ({})", parameters.join(", ")));
        }
        text.push(Style::Faint, if frame.is_interrupt { "  <interrupt>" } else { "" }).end_line();
    }
    if frames.is_empty() {
        text.line("The program has finished, so no call is in progress");
    } else if shown.len() < frames.len() {
        text.line(format_args!(
            "... and {} more; `backtrace {}` shows all",
            frames.len() - shown.len(),
            frames.len()
        ));
    }
    let json = |frame: &whatif_client::StackFrame| serde_json::json!({ "function": frame.name, "location": LocationReport::new(program, frame.pc, &[]) });
    Ok(Reply::report(text).with("frames", shown.iter().map(json).collect::<Vec<_>>()))
}

fn select(console: &mut Console, choose: impl FnOnce(usize) -> Option<usize>) -> Result<Reply> {
    let now = console.debugger.now();
    let frames = now.frames();
    let Some(number) = choose(console.selected_frame(&now)).filter(|&number| number < frames.len())
    else {
        refuse!("there is no such frame; `backtrace` lists them");
    };
    console.select_frame(number);
    console.listing = None;
    let mut text = Text::styled(Style::Faint, format_args!("#{number}  "));
    text.append(frame_line(now.program(), &frames[number])).end_line();
    text.append(source_line(now.program(), frames[number].position, false));
    Ok(Reply::report(text))
}

pub fn frame(console: &mut Console, arguments: &str) -> Result<Reply> {
    let number = (!arguments.is_empty())
        .then(|| words::number(arguments, "a frame's number"))
        .transpose()?;
    select(console, |selected| number.or(Some(selected)))
}

pub fn up(console: &mut Console, arguments: &str) -> Result<Reply> {
    let count = words::count(arguments)?.try_into().ok();
    select(console, |selected| selected.checked_add(count?))
}

pub fn down(console: &mut Console, arguments: &str) -> Result<Reply> {
    let count = words::count(arguments)?.try_into().ok();
    select(console, |selected| selected.checked_sub(count?))
}

/// The file and the line that a location names, whether or not that line has code.
fn line_of(now: &Moment, location: &str) -> Result<(FileId, u32)> {
    let program = now.program();
    let (file, line) = location.rsplit_once(':').unwrap_or(("", location));
    match (file, line.trim().parse()) {
        ("", Ok(line)) => Ok((now.current_file(), line)),
        (file, Ok(line)) => Ok((program.find_file(file)?, line)),
        _ => match (program.resolve(location), program.find_file(location)) {
            (Ok(found), _) => found.position.map(|at| (at.file, at.line)).ok_or_else(|| {
                refusal!(
                    "there is no source for {location}; `disassemble {location}` shows its code"
                )
            }),
            (_, Ok(file)) => Ok((file, 1)),
            (Err(error), _) => Err(error.into()),
        },
    }
}

pub fn list(console: &mut Console, arguments: &str) -> Result<Reply> {
    let now = console.debugger.now();
    let program = now.program();
    let here = now
        .frames()
        .get(console.selected_frame(&now))
        .map_or(now.location().position, |frame| frame.position);
    let around = |(file, line): (FileId, u32)| {
        let first = line.saturating_sub(LISTED_LINES / 2).max(1);
        (file, first, first.saturating_add(LISTED_LINES - 1))
    };
    let is_known = |file: FileId| (file.0 as usize) < program.files().len();
    let onward = console.listing.filter(|&(node, file, _)| node == now.node() && is_known(file));
    let (file, first, last) = match (arguments.split_once(','), onward) {
        (Some((first, last)), _) => {
            let (file, first) = line_of(&now, first.trim())?;
            (file, first.max(1), words::number(last, "a line's number")?)
        }
        _ if !arguments.is_empty() => around(line_of(&now, arguments)?),
        (_, Some((_, file, next))) => (file, next, next.saturating_add(LISTED_LINES - 1)),
        _ => around(here.map_or((program.main_file(), 1), |at| (at.file, at.line))),
    };
    let name = &program.file(file).name;
    let source = program.source_text(file).ok_or_else(|| {
        refusal!("the text of {name} was not found; `disassemble` shows the code")
    })?;
    let length = source.lines().count() as u32;
    if first > length {
        refuse!("{name} has only {length} lines");
    }
    let mut text = Text::default();
    for (number, line) in (1..=last).zip(source.lines()).skip(first as usize - 1) {
        text.append(numbered(
            number,
            line,
            here.is_some_and(|at| (at.file, at.line) == (file, number)),
        ));
    }
    // After the file's end, a bare `list` starts around the current line again.
    console.listing = (last < length).then(|| (now.node(), file, last + 1));
    Ok(Reply::report(text))
}

pub fn disassemble(console: &mut Console, arguments: &str) -> Result<Reply> {
    let now = console.debugger.now();
    let program = now.program();
    let here =
        now.frames().get(console.selected_frame(&now)).map_or(now.location().pc, |frame| frame.pc);
    let centre = if arguments.is_empty() {
        here
    } else {
        program.resolve_in(arguments, now.current_file())?.pcs[0]
    };
    let body = program.function_at(centre).map_or(0..0, |function| function.pcs.clone());
    let first = if body.len() > MOST_INSTRUCTIONS as usize {
        centre.saturating_sub(MOST_INSTRUCTIONS / 10).max(body.start)
    } else {
        body.start
    };
    let (mut text, mut last_line) = (Text::default(), None);
    for pc in first..body.end.min(first + MOST_INSTRUCTIONS) {
        let line = program.has_source().then(|| program.describe(pc));
        if let Some(line) = line.filter(|line| last_line.as_ref() != Some(line)) {
            text.push(Style::Faint, &line).end_line();
            last_line = Some(line);
        }
        text.append(numbered(
            format!("@{}", program.offset(pc)),
            program.instruction_text(pc),
            pc == here,
        ));
    }
    Ok(Reply::report(text))
}

/// `x WHAT [, LENGTH]`: an address, or the memory that an expression stands for.
pub fn examine(console: &mut Console, arguments: &str) -> Result<Reply> {
    let now = console.debugger.now();
    let (what, length) = match arguments.rsplit_once([',', ' ']) {
        Some((what, length))
            if length.parse::<u32>().is_ok()
                && what.trim_end().ends_with(|c: char| !"+-*/%&|^<>".contains(c)) =>
        {
            (what.trim_end_matches([',', ' ']), Some(words::number::<u32>(length, "a length")?))
        }
        _ => (arguments, None),
    };
    if what.is_empty() {
        refuse!("name an address or a variable, as in `x 0x400 32`");
    }
    let frame = console.selected_frame(&now);
    let (value, number) = (now.evaluate(frame, what)?, now.number(frame, what)?);
    let (address, size) = match (value.contents, number, value.place) {
        (Some(Place::Memory { address, size }), ..)
        | (_, None, Some(Place::Memory { address, size })) => (address, size),
        (_, Some(address), _) => (address as u32, 64),
        _ => refuse!("`{what}` is not in memory"),
    };
    let bytes = now.memory(address, length.unwrap_or(size).min(MOST_BYTES));
    if bytes.is_empty() {
        refuse!(
            "there is nothing at {address:#x}; memory has {:#x} bytes",
            now.guest().machine.memory().len()
        );
    }
    let mut text = Text::default();
    for (row, bytes) in (u64::from(address)..).step_by(16).zip(bytes.chunks(16)) {
        let digits: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
        let letters =
            bytes.iter().map(|&byte| if matches!(byte, b' '..=b'~') { byte as char } else { '.' });
        text.push(Style::Faint, format_args!("{row:#010x}  "))
            .plain(format_args!("{:49}", digits.join(" ")));
        text.push(Style::Faint, letters.collect::<String>()).end_line();
    }
    Ok(Reply::report(text).with("address", address).with("bytes", bytes))
}

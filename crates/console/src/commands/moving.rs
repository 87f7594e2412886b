//! Commands that step and run.

use whatif_client::{BreakpointRequest, Direction, Motion, Reason, Result, Site};

use super::stopped;
use crate::answer::Reply;
use crate::{Console, words};

fn resume(console: &Console, motion: Motion, direction: Direction, times: u64) -> Result<Reply> {
    let debugger = &console.debugger;
    let first = if times == 0 { Motion::Instructions(0) } else { motion };
    let mut stop = debugger.resume(first, direction)?;
    for _ in 1..times {
        if stop.reason != Reason::Step {
            break;
        }
        stop = debugger.resume(motion, direction)?;
    }
    Ok(stopped(&debugger.now(), stop, matches!(motion, Motion::Instructions(_))))
}

pub fn stepi(console: &mut Console, arguments: &str, direction: Direction) -> Result<Reply> {
    resume(console, Motion::Instructions(words::count(arguments)?), direction, 1)
}

pub fn step(console: &mut Console, arguments: &str, direction: Direction) -> Result<Reply> {
    let (motion, count) = match words::first(arguments) {
        ("library", count) => (Motion::StepIntoLibrary, count),
        _ => (Motion::Step, arguments),
    };
    resume(console, motion, direction, words::count(count)?)
}

pub fn next(console: &mut Console, arguments: &str, direction: Direction) -> Result<Reply> {
    resume(console, Motion::Next, direction, words::count(arguments)?)
}

pub fn finish(console: &mut Console, arguments: &str, direction: Direction) -> Result<Reply> {
    words::none(arguments)?;
    let frame = console.selected_frame(&console.debugger.now());
    resume(console, Motion::Finish { frame }, direction, 1)
}

pub fn proceed(console: &mut Console, arguments: &str, direction: Direction) -> Result<Reply> {
    words::none(arguments)?;
    resume(console, Motion::Continue, direction, 1)
}

pub fn advance(console: &mut Console, arguments: &str) -> Result<Reply> {
    let request = BreakpointRequest::at(Site::Location(arguments.to_owned()));
    let id = console.debugger.add_breakpoint(request)?.id;
    let reply = resume(console, Motion::Continue, Direction::Forward, 1);
    console.debugger.remove_breakpoint(id).and(reply)
}

pub fn pause(console: &mut Console, arguments: &str) -> Result<Reply> {
    words::none(arguments)?;
    console.debugger.pause();
    Ok(Reply::default())
}

pub fn restart(console: &mut Console, arguments: &str) -> Result<Reply> {
    words::none(arguments)?;
    let stop = console.debugger.restart()?;
    Ok(stopped(&console.debugger.now(), stop, false))
}

//! Commands on the session as a whole.

use super::stopped;
use crate::console::answer::Reply;
use crate::console::{Console, words};
use crate::{Activity, Result};

pub fn save(console: &mut Console, arguments: &str) -> Result<Reply> {
    let path = words::path(arguments, "save bug.whatif")?;
    console.debugger.save(&path)?;
    Ok(Reply::message(format!("Saved to {}", path.display())))
}

pub fn open(console: &mut Console, arguments: &str) -> Result<Reply> {
    let stop = console.debugger.open(&words::path(arguments, "open bug.whatif")?)?;
    (console.frame, console.listing) = (None, None);
    Ok(stopped(&console.debugger.now(), stop, false))
}

pub fn reload(console: &mut Console, arguments: &str) -> Result<Reply> {
    let (replays_inputs, program) = match words::first(arguments) {
        ("replay" | "--replay", program) => (true, program),
        _ => (false, arguments),
    };
    let path = words::path(program, "").ok();
    let debugger = &console.debugger;
    let stop = debugger
        .exclusively(Activity::Loading, |engine| engine.reload(path.as_deref(), replays_inputs))?;
    (console.frame, console.listing) = (None, None);
    Ok(stopped(&debugger.now(), stop, false))
}

pub fn reconnect(console: &mut Console, arguments: &str) -> Result<Reply> {
    words::none(arguments)?;
    let stop = console.debugger.reconnect()?;
    Ok(stopped(&console.debugger.now(), stop, false))
}

pub fn quit(_: &mut Console, arguments: &str) -> Result<Reply> {
    words::none(arguments)?;
    let mut reply = Reply::default();
    reply.quits = true;
    Ok(reply)
}

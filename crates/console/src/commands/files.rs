//! Commands on the session as a whole.

use whatif_client::Result;

use super::stopped;
use crate::answer::Reply;
use crate::{Console, words};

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
    let debugger = &console.debugger;
    let stop = match words::path(program, "") {
        Ok(path) => debugger.reload_from(&path, replays_inputs)?,
        Err(_) => debugger.reload(replays_inputs)?,
    };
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

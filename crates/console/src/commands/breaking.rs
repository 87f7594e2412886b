//! Commands that set and change breakpoints.

use whatif_client::{Breakpoint, BreakpointRequest, Result, Site, refusal, refuse};

use crate::answer::Reply;
use crate::text::Text;
use crate::{Console, words};

/// Reads `SUBJECT [hit COUNT] [if CONDITION]`, with the last two in either order.
fn clauses(text: &str) -> Result<(&str, Option<String>, Option<String>)> {
    let (before, condition) = words::split_at_word(text, "if");
    // A subject may itself be called `hit`.
    let (subject, hits) = match words::split_at_word(before, "hit") {
        ("", _) => (before, None),
        split => split,
    };
    let trailing = condition.and_then(|text| text.rsplit_once(" hit ")).filter(|(before, rule)| {
        let is_operand = before.ends_with(|c: char| c.is_alphanumeric() || ")]_'\"".contains(c));
        hits.is_none() && is_operand && !rule.is_empty()
    });
    let (condition, hits) = trailing.map_or((condition, hits), |(c, h)| (Some(c), Some(h)));
    if condition == Some("") || hits == Some("") {
        refuse!("something is missing at the end; write, say, `if count > 3` or `hit 5`");
    }
    Ok((subject, hits.map(str::to_owned), condition.map(str::to_owned)))
}

fn request(console: &Console, arguments: &str) -> Result<BreakpointRequest> {
    let (location, hits, condition) = clauses(arguments)?;
    let now = console.debugger.now();
    let site = match now.frames().get(console.selected_frame(&now)).and_then(|frame| frame.position)
    {
        Some(here) if location.is_empty() => {
            Site::Line { file: now.program().file(here.file).name.clone(), line: here.line }
        }
        _ => Site::Location(location.to_owned()),
    };
    Ok(BreakpointRequest { hits, condition, ..BreakpointRequest::at(site) })
}

/// As in `knock.ts:8 hit 3 if lit`.
pub fn describe(breakpoint: &Breakpoint) -> String {
    let request = &breakpoint.request;
    let clauses = [
        request.log.as_ref().map(|message| format!(" logs {message:?}")),
        request.hits.as_ref().map(|hits| format!(" hit {hits}")),
        request.condition.as_ref().map(|condition| format!(" if {condition}")),
    ];
    breakpoint.description.clone() + &clauses.into_iter().flatten().collect::<String>()
}

fn confirm(breakpoint: &Breakpoint) -> Reply {
    let (id, described) = (breakpoint.id, describe(breakpoint));
    let mut text = Text::from(match breakpoint.is_watchpoint() {
        true => format!("Watchpoint {id} on {described}"),
        false => format!("Breakpoint {id} at {described}"),
    });
    if let Some(note) = &breakpoint.note {
        text.plain(format_args!(" ({note})"));
    }
    Reply::message(text).with("breakpoint", json(breakpoint))
}

pub fn json(breakpoint: &Breakpoint) -> serde_json::Value {
    serde_json::json!({
        "id": breakpoint.id,
        "description": describe(breakpoint),
        "line": breakpoint.position.map(|position| position.line),
        "offset": breakpoint.offset,
        "enabled": breakpoint.enabled,
        "bound": breakpoint.is_bound,
        "hits": breakpoint.times_hit,
    })
}

pub fn set(console: &mut Console, arguments: &str, temporary: bool) -> Result<Reply> {
    let request = BreakpointRequest { temporary, ..request(console, arguments)? };
    Ok(confirm(&console.debugger.add_breakpoint(request)?))
}

pub fn log(console: &mut Console, arguments: &str) -> Result<Reply> {
    let missing =
        || refusal!("write the message in double quotes, as in `log 8 \"lit is {{lit}}\"`");
    let (location, rest) = arguments.split_at(arguments.find('"').ok_or_else(missing)?);
    let (message, rest) = words::quoted(rest)?;
    let request = request(console, &format!("{location} {rest}"))?;
    Ok(confirm(
        &console.debugger.add_breakpoint(BreakpointRequest { log: Some(message), ..request })?,
    ))
}

pub fn watch(console: &mut Console, arguments: &str) -> Result<Reply> {
    let (expression, hits, condition) = clauses(arguments)?;
    if expression.is_empty() {
        refuse!("say what to watch, as in `watch count` or `watch pin(13)`");
    }
    let frame = console.selected_frame(&console.debugger.now());
    let site = Site::Watch { expression: expression.to_owned(), frame };
    let request = BreakpointRequest { hits, condition, ..BreakpointRequest::at(site) };
    Ok(confirm(&console.debugger.add_breakpoint(request)?))
}

fn numbered(console: &Console, number: &str) -> Result<Breakpoint> {
    let id: u32 = words::number(number, "a breakpoint's number")?;
    let found = console.debugger.breakpoints().into_iter().find(|breakpoint| breakpoint.id == id);
    found.ok_or_else(|| refusal!("there is no breakpoint {id}; `info breakpoints` lists them"))
}

/// Does something to the breakpoints that are named, once all are known to exist, or else to all.
fn for_each(
    console: &Console,
    arguments: &str,
    done: &str,
    action: impl Fn(u32) -> Result<()>,
) -> Result<Reply> {
    let named = arguments.split_whitespace().map(|number| numbered(console, number));
    let named = if arguments.is_empty() {
        console.debugger.breakpoints()
    } else {
        named.collect::<Result<_>>()?
    };
    let ids: std::collections::BTreeSet<_> = named.iter().map(|breakpoint| breakpoint.id).collect();
    ids.iter().try_for_each(|&id| action(id))?;
    let ids: Vec<_> = ids.iter().map(u32::to_string).collect();
    Ok(Reply::message(match ids.len() {
        0 => "There are no breakpoints".to_owned(),
        1 => format!("{done} breakpoint {}", ids[0]),
        _ => format!("{done} breakpoints {}", ids.join(", ")),
    }))
}

pub fn delete(console: &mut Console, arguments: &str) -> Result<Reply> {
    for_each(console, arguments, "Deleted", |id| console.debugger.remove_breakpoint(id))
}

pub fn enable(console: &mut Console, arguments: &str, enabled: bool) -> Result<Reply> {
    let done = if enabled { "Enabled" } else { "Disabled" };
    for_each(console, arguments, done, |id| console.debugger.enable_breakpoint(id, enabled))
}

pub fn condition(console: &mut Console, arguments: &str) -> Result<Reply> {
    let (number, condition) = words::first(arguments);
    let Breakpoint { id, request, .. } = numbered(console, number)?;
    let request = BreakpointRequest { condition: Some(condition.to_owned()), ..request };
    Ok(confirm(&console.debugger.change_breakpoint(id, request)?))
}

pub fn ignore(console: &mut Console, arguments: &str) -> Result<Reply> {
    let (number, count) = words::first(arguments);
    let Breakpoint { id, request, .. } = numbered(console, number)?;
    let count: u64 = words::number(count, "the count of hits to ignore")?;
    let so_far = console.debugger.hits_so_far(id)?;
    let hits = (count > 0).then(|| format!("> {}", so_far.saturating_add(count)));
    Ok(confirm(&console.debugger.change_breakpoint(id, BreakpointRequest { hits, ..request })?))
}

pub fn stop_at_faults(console: &mut Console, arguments: &str) -> Result<Reply> {
    match arguments {
        "" => {}
        "on" | "off" => console.debugger.set_stops_at_faults(arguments == "on"),
        _ => refuse!("`{arguments}` is neither on nor off; write `faults on` or `faults off`"),
    }
    let stops = console.debugger.status().stops_at_faults;
    let text = match stops {
        true => "The program stops just before a fault",
        false => "The program runs past faults that do not trap",
    };
    Ok(Reply::message(text.to_owned()).with("stops_at_faults", stops))
}

//! The `info` command.

use serde_json::json;
use whatif_client::{CauseView, Connection, Moment, Result, Sensor};
use whatif_primitives::{Edge, Event, Output, Pin, Topic};
use whatif_program::Value;
use whatif_program::text::counted;

use super::{breaking, looking};
use crate::answer::Reply;
use crate::text::Text;
use crate::{Console, words};

const MOST_INPUTS: u64 = 50;

type Topics = [(&'static str, fn(&mut Console, &Moment, &str) -> Result<Reply>); 16];

const TOPICS: Topics = [
    ("args", |console, now, _| {
        let locals = now.locals(console.selected_frame(now)).into_iter();
        Ok(variables(locals.filter(|value| value.is_parameter).collect(), "No parameters"))
    }),
    ("breakpoints", breakpoints),
    ("frame", |console, _, _| looking::frame(console, "")),
    ("globals", |console, now, _| {
        Ok(variables(now.globals(console.selected_frame(now)), "No globals"))
    }),
    ("history", history),
    ("inputs", recent_inputs),
    ("interrupts", interrupts),
    ("locals", |console, now, _| {
        Ok(variables(now.locals(console.selected_frame(now)), "No locals"))
    }),
    ("marks", |console, _, _| {
        let marks = console.debugger.marks();
        let rows = marks.iter().map(|(name, node)| (name.clone(), node.to_string()));
        Ok(table(rows, "No marks")
            .with("marks", std::collections::BTreeMap::from_iter(marks.clone())))
    }),
    ("memory", |console, now, arguments| match arguments {
        "" => Ok(Reply::report(format!(
            "{} bytes; `x ADDRESS` shows some\n",
            now.guest().machine.memory().len()
        ))),
        _ => looking::examine(console, arguments),
    }),
    ("mocks", |console, _, _| {
        let mocked = console.debugger.sensors().into_iter().filter(|sensor| sensor.mock.is_some());
        Ok(sensors(mocked.collect(), "No mocks"))
    }),
    ("pins", pins),
    ("sensors", |console, _, _| {
        Ok(sensors(console.debugger.sensors(), "The program reads nothing"))
    }),
    ("sources", |_, now, _| {
        let files = now.program().files().iter().filter(|file| file.is_user);
        let path = |file: &whatif_program::SourceFile| {
            file.path.as_ref().map(|path| path.display().to_string())
        };
        Ok(table(
            files.map(|file| (file.name.clone(), path(file).unwrap_or_default())),
            "No sources",
        ))
    }),
    ("stack", |console, now, _| {
        let operands = now.operands(console.selected_frame(now));
        let rows = operands.iter().enumerate().rev().map(|(index, &bits)| {
            let signed = u32::try_from(bits).map_or(bits as i64, |narrow| (narrow as i32).into());
            (format!("[{index}]"), format!("{signed}  {bits:#x}"))
        });
        Ok(table(rows, "The operand stack is empty").with("operands", operands))
    }),
    ("target", |console, now, _| Ok(overview(console, now))),
];

pub fn topics() -> Vec<&'static str> {
    TOPICS.iter().map(|&(name, _)| name).collect()
}

pub fn info(console: &mut Console, arguments: &str) -> Result<Reply> {
    let now = console.debugger.now();
    let (word, rest) = match words::first(arguments) {
        ("", _) => return Ok(overview(console, &now)),
        ("watchpoints" | "watch", rest) => ("breakpoints", rest),
        ("operands", rest) => ("stack", rest),
        ("variables", rest) => ("globals", rest),
        other => other,
    };
    let names = topics();
    let name = words::choose(word, &names, "topic", &format!("there are {}", names.join(", ")))?;
    let show = TOPICS.iter().find(|topic| topic.0 == name).map_or(TOPICS[0].1, |topic| topic.1);
    show(console, &now, rest)
}

fn table(rows: impl IntoIterator<Item = (String, String)>, if_empty: &str) -> Reply {
    let text = Text::table(rows);
    Reply::report(if text.is_empty() { format!("{if_empty}\n").into() } else { text })
}

fn overview(console: &Console, now: &Moment) -> Reply {
    let status = console.debugger.status();
    let link = match status.connection {
        Connection::Connected => String::new(),
        Connection::Lost(why) => format!("; not connected: {why}"),
    };
    let rows = [
        ("program", now.program().name().to_owned()),
        ("target", format!("{} ({}){link}", status.target, status.board)),
        (
            "node",
            format!("{}, {} from the root", now.node(), counted(now.instructions(), "instruction")),
        ),
        (
            "ahead",
            match status.branch_end == now.node() {
                true => "nothing recorded, so reads are live".to_owned(),
                false => format!("running forward retraces the branch to {}", status.branch_end),
            },
        ),
        ("topics", topics().join(", ")),
    ];
    table(rows.map(|(name, text)| (name.to_owned(), text)), "")
}

fn variables(values: Vec<Value>, if_empty: &str) -> Reply {
    let rows = values
        .iter()
        .map(|value| (value.name.clone(), format!("{} = {}", value.type_name, value.text)));
    let json =
        |value: &Value| json!({ "name": value.name, "type": value.type_name, "value": value.text });
    table(rows, if_empty).with("variables", values.iter().map(json).collect::<Vec<_>>())
}

fn breakpoints(console: &mut Console, _: &Moment, _: &str) -> Result<Reply> {
    let all = console.debugger.breakpoints();
    let rows = all.iter().map(|breakpoint| {
        let remarks = [
            Some(counted(breakpoint.times_hit, "hit")),
            (!breakpoint.enabled).then(|| "disabled".to_owned()),
            breakpoint.request.temporary.then(|| "temporary".to_owned()),
            breakpoint
                .note
                .clone()
                .filter(|_| !breakpoint.is_bound)
                .map(|why| format!("not bound: {why}")),
        ];
        let remarks: Vec<_> = remarks.into_iter().flatten().collect();
        let kind = if breakpoint.is_watchpoint() { "watch" } else { "break" };
        (
            breakpoint.id.to_string(),
            format!("{kind} {}  ({})", breaking::describe(breakpoint), remarks.join(", ")),
        )
    });
    Ok(table(rows, "No breakpoints")
        .with("breakpoints", all.iter().map(breaking::json).collect::<Vec<_>>()))
}

fn sensors(all: Vec<Sensor>, if_empty: &str) -> Reply {
    let rows = all.iter().map(|sensor| {
        if let Some(part) = &sensor.part {
            let mock = part.mock.as_ref().map(|value| format!("mocked as {value}, of "));
            let simulated =
                sensor.simulated.map(|_| format!("simulated at {}, of ", part.simulated));
            return (
                sensor.label.clone(),
                mock.or(simulated).unwrap_or_default() + &part.values_text,
            );
        }
        let mock = sensor.mock.as_ref().map(|input| {
            format!("mocked as {}, of ", whatif_scenario::notation::input_text(input))
        });
        let simulated = sensor.simulated.map(|value| format!("simulated at {value}, of "));
        (
            sensor.label.clone(),
            format!("{}{}..{}", mock.or(simulated).unwrap_or_default(), sensor.min, sensor.max),
        )
    });
    table(rows, if_empty).with("sensors", &all)
}

fn pins(_: &mut Console, now: &Moment, _: &str) -> Result<Reply> {
    let outputs = &now.guest().world.outputs;
    let row = |pin: &Pin| {
        let (drive, mode) = (pin.drive.map(|it| it.to_string()), pin.mode.map(|it| it.to_string()));
        (format!("pin {}", pin.number), Vec::from_iter(drive.into_iter().chain(mode)).join(", "))
    };
    let buzzer = (outputs.buzzer > 0)
        .then(|| ("buzzer".to_owned(), Output::Buzzer(outputs.buzzer).to_string()));
    Ok(table(outputs.pins().iter().map(row).chain(buzzer), "No pin has been set up or written"))
}

fn interrupts(_: &mut Console, now: &Moment, _: &str) -> Result<Reply> {
    let (guest, program) = (now.guest(), now.program());
    let rows = guest.world.subscriptions.iter().map(|subscription| {
        let reference = guest
            .machine
            .tables()
            .first()
            .and_then(|table| table.get(subscription.handler as usize));
        let handler = reference
            .and_then(|reference| reference.checked_sub(1))
            .map_or("nothing", |index| program.function_name(index));
        let masked = if guest.world.interrupts_masked { ", held back for now" } else { "" };
        let topic = match (&subscription.topic, subscription.edge) {
            (Topic::Pin(pin), _) if let Some(name) = Event::vector_name(*pin) => name,
            (Topic::Pin(pin), Edge::Change) => format!("pin {pin} changing"),
            (Topic::Pin(pin), Edge::Falling) => format!("pin {pin} falling"),
            (Topic::Pin(pin), Edge::Rising) => format!("pin {pin} rising"),
            (Topic::Mqtt(topic), _) => format!("\"{}\"", topic.escape_ascii()),
        };
        (topic, format!("calls {handler}{masked}"))
    });
    Ok(table(rows, "The program has subscribed to no interrupt so far"))
}

fn recent_inputs(console: &mut Console, now: &Moment, arguments: &str) -> Result<Reply> {
    let most = if arguments.is_empty() { MOST_INPUTS } else { words::count(arguments)? };
    let depth = console.debugger.depth(now.node());
    let first = depth.saturating_sub(most);
    let readings = console.debugger.readings(now.node(), first..depth);
    let earlier = (first > 0)
        .then(|| ("...".to_owned(), format!("{first} earlier; `info inputs {depth}` shows all")));
    let rows = readings.iter().map(|reading| {
        let text = match &reading.cause {
            CauseView::Read { label, value_text: value, position, .. } => {
                let place = position.map(|at| format!("  at {}", now.program().position_text(at)));
                format!("{label} = {value}{}", place.unwrap_or_default())
            }
            CauseView::Interrupt { label, .. } => label.clone(),
            CauseView::Root => String::new(),
        };
        (reading.node.to_string(), text)
    });
    let json = |reading: &whatif_client::Reading| match &reading.cause {
        CauseView::Read { label, value, .. } => {
            json!({ "node": reading.node, "instructions": reading.instructions, "read": label, "value": value })
        }
        CauseView::Interrupt { label, .. } => {
            json!({ "node": reading.node, "instructions": reading.instructions, "interrupt": label })
        }
        CauseView::Root => json!({}),
    };
    Ok(table(earlier.into_iter().chain(rows), "Nothing has been read on this branch")
        .with("inputs", readings.iter().map(json).collect::<Vec<_>>()))
}

fn history(console: &mut Console, _: &Moment, _: &str) -> Result<Reply> {
    let footprint = console.debugger.footprint();
    let text = format!(
        "The tree holds {}. {} {} {} KiB, of at most {} KiB.\n",
        counted(footprint.runs - 1, "input"),
        counted(footprint.checkpoints, "checkpoint"),
        if footprint.checkpoints == 1 { "takes" } else { "take" },
        footprint.checkpoint_bytes >> 10,
        footprint.checkpoint_budget >> 10
    );
    Ok(Reply::report(text).with("history", footprint))
}

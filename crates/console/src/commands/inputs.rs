//! Commands that decide what the program reads.

use whatif_client::{Result, refusal};
use whatif_program::InputName;
use whatif_scenario::notation::{event, input, input_text, value};

use super::{info, stopped};
use crate::answer::Reply;
use crate::{Console, words};

fn assignment<'a>(arguments: &'a str, command: &str) -> Result<(&'a str, &'a str)> {
    let parts = arguments.split_once('=').map(|(label, value)| (label.trim(), value.trim()));
    parts.ok_or_else(|| {
        refusal!("write a read and its value, as in `{command} chip_analog_read(12) = 224`")
    })
}

pub fn mock(console: &mut Console, arguments: &str) -> Result<Reply> {
    if arguments.is_empty() {
        return info::info(console, "mocks");
    }
    let (label, text) = assignment(arguments, "mock")?;
    let name = InputName::parse(&console.debugger.program(), label)?;
    let input = name.parse_value(text).transpose()?.map_or_else(|| input(text), Ok)?;
    let label = console.debugger.mock(label, input.clone())?;
    let sensor = console.debugger.sensors().into_iter().find(|sensor| sensor.label == label);
    let (mock, is_used) = sensor.map_or((None, true), |sensor| (sensor.mock, sensor.is_used));
    let input = mock.unwrap_or(input);
    let effect = match name.clock_unit() {
        Some(_) => format!("moves on to {}, and goes on from there", name.value_text(input.value)),
        None if name.values().is_some() => format!("gives {} from now on", name.input_text(&input)),
        None => format!("gives {} from now on", input_text(&input)),
    };
    let remark = if is_used { "" } else { ", but this program never reads it" };
    Ok(Reply::message(format!("{label} {effect}{remark}")))
}

pub fn unmock(console: &mut Console, arguments: &str) -> Result<Reply> {
    let label = Some(arguments).filter(|&label| !label.is_empty() && label != "all");
    console.debugger.unmock(label)?;
    Ok(Reply::message(format!(
        "{} no longer mocked",
        label.map_or("Reads are".into(), |it| format!("{it} is"))
    )))
}

pub fn simulate(console: &mut Console, arguments: &str) -> Result<Reply> {
    let (label, text) = assignment(arguments, "simulate")?;
    let name = InputName::parse(&console.debugger.program(), label)?;
    let input =
        name.parse_value(text).transpose()?.map_or_else(|| value(text).map(Into::into), Ok)?;
    let value = name.values().map_or(input.value.to_string(), |values| values.input_text(&input));
    console.debugger.set_simulated_input(label, input)?;
    Ok(Reply::message(format!("The simulated board's {label} is at {value}")))
}

pub fn send(console: &mut Console, arguments: &str) -> Result<Reply> {
    let bytes = match arguments.starts_with('"') || arguments.starts_with("x\"") {
        true => input(&format!("0 {arguments}"))?.bytes,
        false => format!("{arguments}\n").into_bytes(),
    };
    console.debugger.type_in(&bytes)?;
    let count = whatif_program::text::counted(bytes.len(), "byte");
    Ok(Reply::message(format!("Serial receives {count} as the sketch runs")))
}

pub fn interrupt(console: &mut Console, arguments: &str) -> Result<Reply> {
    let named = console.debugger.program().board().pin_named(arguments.trim());
    let pin = named.map(|pin| pin.to_string());
    let stop = console.debugger.interrupt(event(pin.as_deref().unwrap_or(arguments))?)?;
    Ok(stopped(&console.debugger.now(), stop, false))
}

pub fn live(console: &mut Console, arguments: &str) -> Result<Reply> {
    words::none(arguments)?;
    console.debugger.go_live()?;
    Ok(Reply::message("From here, reads come from the mocks and the board".to_owned()))
}

//! Commands that decide what the program reads.

use whatif_primitives::{Event, Input, Primitive, Topic};

use super::{info, stopped};
use crate::console::answer::Reply;
use crate::console::{Console, words};
use crate::error::{refusal, refuse};
use crate::{Result, Sensor};

fn value(text: &str) -> Result<i64> {
    match text.as_bytes() {
        b"HIGH" | b"true" => Ok(1),
        b"LOW" | b"false" => Ok(0),
        &[b'\'', character, b'\''] => Ok(character.into()),
        _ => words::number(text, "a whole number"),
    }
}

/// A result, and after it any bytes: a text in quotes, or hexadecimal as in `x"00ff"`.
fn input(text: &str) -> Result<Input> {
    let Some(quote) = text.find('"').filter(|_| !text.starts_with('\'')) else {
        return value(text).map(Input::from);
    };
    let (string, rest) = words::quoted(&text[quote..])?;
    words::none(rest)?;
    let (result, bytes) = match text[..quote].strip_suffix('x') {
        Some(result) => (result, hexadecimal(&string)?),
        None => (&text[..quote], string.into_bytes()),
    };
    if result.trim().is_empty() {
        refuse!("put the call's result before its bytes, as in `= 200 \"on\"`");
    }
    Ok(Input { value: value(result.trim())?, bytes })
}

fn hexadecimal(text: &str) -> Result<Vec<u8>> {
    let digits: Option<Vec<_>> =
        text.chars().filter(|&c| c != ' ').map(|c| c.to_digit(16)).collect();
    let digits = digits.filter(|digits| digits.len() % 2 == 0);
    let digits = digits.ok_or_else(|| refusal!("`{text}` is not pairs of hexadecimal digits"))?;
    Ok(digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect())
}

pub fn input_text(input: &Input) -> String {
    match &input.bytes[..] {
        [] => input.value.to_string(),
        bytes => format!("{} \"{}\"", input.value, bytes.escape_ascii()),
    }
}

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
    let input = input(text)?;
    let text = input_text(&input);
    let label = console.debugger.mock(label, input)?;
    let is_unused = |sensor: &Sensor| sensor.label == label && !sensor.is_used;
    let remark = if console.debugger.sensors().iter().any(is_unused) {
        ", but this program never reads it"
    } else {
        ""
    };
    Ok(Reply::message(format!("{label} gives {text} from now on{remark}")))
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
    let value = value(text)?;
    console.debugger.set_simulated_input(label, value)?;
    Ok(Reply::message(format!("The simulated board's {label} is at {value}")))
}

pub fn interrupt(console: &mut Console, arguments: &str) -> Result<Reply> {
    let event = if arguments.starts_with('"') {
        let (topic, rest) = words::quoted(arguments)?;
        let (payload, rest) =
            if rest.is_empty() { (String::new(), rest) } else { words::quoted(rest)? };
        words::none(rest)?;
        Event { topic: Topic::Mqtt(topic.into_bytes()), payload: payload.into_bytes() }
    } else {
        let pin = Primitive::ArduinoDigitalRead.parse_selector(0, arguments);
        let pin = pin.and_then(|pin| u8::try_from(pin).ok());
        Event::pin(pin.ok_or_else(|| refusal!("name a pin from 0 to 255, as in `interrupt 2`"))?)
    };
    let stop = console.debugger.interrupt(event)?;
    Ok(stopped(&console.debugger.now(), stop, false))
}

pub fn live(console: &mut Console, arguments: &str) -> Result<Reply> {
    words::none(arguments)?;
    console.debugger.go_live()?;
    Ok(Reply::message("From here, reads come from the mocks and the board".to_owned()))
}

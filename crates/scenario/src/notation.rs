//! Inputs and interrupts as users write them, in commands and in scenarios.

use whatif_client::{Result, refusal, refuse};
use whatif_primitives::{Event, Input, Primitive, Topic};

use crate::words;

pub fn value(text: &str) -> Result<i64> {
    match text.as_bytes() {
        b"HIGH" | b"true" => Ok(1),
        b"LOW" | b"false" => Ok(0),
        &[b'\'', character, b'\''] => Ok(character.into()),
        _ => words::number(text, "a whole number"),
    }
}

/// The bytes that a text starts with, in quotes or in hexadecimal as in `x"00ff"`, and the rest.
pub(crate) fn bytes(text: &str) -> Result<(Vec<u8>, &str)> {
    let (string, rest) = words::quoted(text.strip_prefix('x').unwrap_or(text))?;
    Ok((if text.starts_with('x') { hexadecimal(&string)? } else { string.into_bytes() }, rest))
}

pub(crate) fn starts_with_bytes(text: &str) -> bool {
    text.starts_with('"') || text.starts_with("x\"")
}

fn hexadecimal(text: &str) -> Result<Vec<u8>> {
    let digits: Option<Vec<_>> =
        text.chars().filter(|&c| c != ' ').map(|c| c.to_digit(16)).collect();
    let digits = digits.filter(|digits| digits.len() % 2 == 0);
    let digits = digits.ok_or_else(|| refusal!("`{text}` is not pairs of hexadecimal digits"))?;
    Ok(digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect())
}

/// The inverse of [`bytes`].
pub(crate) fn bytes_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => serde_json::Value::from(text).to_string(),
        Err(_) => {
            let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02x}")).collect();
            format!("x\"{}\"", pairs.join(" "))
        }
    }
}

/// A result, and after it any bytes.
pub fn input(text: &str) -> Result<Input> {
    let Some(quote) = text.find('"').filter(|_| !text.starts_with('\'')) else {
        return value(text).map(Input::from);
    };
    let (result, rest) = text.split_at(quote - usize::from(text[..quote].ends_with('x')));
    let (bytes, rest) = bytes(rest)?;
    words::none(rest)?;
    if result.trim().is_empty() {
        refuse!("put the call's result before its bytes, as in `= 200 \"on\"`");
    }
    Ok(Input { value: value(result.trim())?, bytes })
}

pub fn input_text(input: &Input) -> String {
    match &input.bytes[..] {
        [] => input.value.to_string(),
        bytes => format!("{} {}", input.value, bytes_text(bytes)),
    }
}

pub(crate) fn pin(text: &str) -> Option<u8> {
    Primitive::ArduinoDigitalRead.parse_selector(0, text)?.try_into().ok()
}

/// A pin, or a topic and any payload.
pub fn event(text: &str) -> Result<Event> {
    if !starts_with_bytes(text) {
        let unknown = || refusal!("name a pin from 0 to 255, as in `interrupt 2`");
        return Event::vector_named(text).or(pin(text).map(Event::pin)).ok_or_else(unknown);
    }
    let (topic, rest) = bytes(text)?;
    let (payload, rest) = if rest.is_empty() { (Vec::new(), rest) } else { bytes(rest)? };
    words::none(rest)?;
    Ok(Event { topic: Topic::Mqtt(topic), payload })
}

pub(crate) fn event_text(event: &Event) -> String {
    match &event.topic {
        Topic::Pin(pin) => Event::vector_name(*pin).unwrap_or(pin.to_string()),
        Topic::Mqtt(topic) => format!("{} {}", bytes_text(topic), bytes_text(&event.payload)),
    }
}

//! The board at one node, as the page shows it: pins, parts and interrupts.

use serde::Serialize;
use ts_rs::TS;
use whatif_client::Moment;
use whatif_primitives::{Drive, Event, Keyboard, Mouse, Parts, Servo, Topic};
use whatif_program::Program;

#[derive(Serialize, TS)]
pub(crate) struct PinView {
    name: String,
    kind: DriveKind,
    /// How brightly a lamp on the pin would shine, from 0 to 1.
    level: f64,
    value: i32,
}

#[derive(Serialize, TS)]
#[serde(rename_all = "snake_case")]
enum DriveKind {
    Level,
    Pwm,
    Tone,
}

#[derive(Serialize, TS)]
pub(crate) struct PartsView {
    lcd: Option<LcdView>,
    servos: Vec<ServoView>,
    keyboard: Option<KeyboardView>,
    mouse: Option<MouseView>,
}

#[derive(Serialize, TS)]
struct LcdView {
    rows: Vec<String>,
}

#[derive(Serialize, TS)]
struct ServoView {
    pin: u8,
    degrees: u8,
}

#[derive(Serialize, TS)]
struct KeyboardView {
    typed: String,
    held: Vec<String>,
}

#[derive(Serialize, TS)]
struct MouseView {
    x: i32,
    y: i32,
    wheel: i32,
    buttons: u8,
}

#[derive(Serialize, TS)]
pub(crate) struct InterruptView {
    label: String,
    /// The page sends this back to raise the interrupt.
    #[ts(type = "object")]
    event: Event,
}

/// The pins that the program has driven.
pub(crate) fn pins(moment: &Moment) -> Vec<PinView> {
    let driven = moment.guest().world.outputs.pins().iter().filter_map(|pin| {
        let (kind, level) = match pin.drive? {
            Drive::Level(is_high) => (DriveKind::Level, f64::from(u8::from(is_high))),
            Drive::Pwm { duty, max } => (DriveKind::Pwm, f64::from(duty) / f64::from(max)),
            Drive::Tone(_) => (DriveKind::Tone, 1.0),
        };
        let name = pin_name(moment.program(), pin.number);
        Some(PinView { name, kind, level, value: pin.value })
    });
    driven.collect()
}

pub(crate) fn parts(parts: &Parts) -> PartsView {
    let servo = |&Servo { pin, degrees }| ServoView { pin, degrees };
    PartsView {
        lcd: parts.lcd.as_ref().map(|lcd| LcdView { rows: lcd.rows() }),
        servos: parts.servos.iter().map(servo).collect(),
        keyboard: parts.keyboard.as_ref().map(|Keyboard { typed, held }| KeyboardView {
            typed: String::from_utf8_lossy(typed).into_owned(),
            held: held.iter().copied().map(Keyboard::key_name).collect(),
        }),
        mouse: parts.mouse.map(|Mouse { x, y, wheel, buttons }| MouseView { x, y, wheel, buttons }),
    }
}

/// The interrupts that the program has subscribed to.
pub(crate) fn interrupts(moment: &Moment) -> Vec<InterruptView> {
    let mut topics: Vec<_> = moment.guest().world.subscriptions.iter().map(|s| &s.topic).collect();
    topics.dedup();
    let interrupt = |topic: &Topic| {
        let label = match topic {
            Topic::Pin(pin) if let Some(name) = Event::vector_name(*pin) => name,
            Topic::Pin(pin) => format!("pin {}", pin_name(moment.program(), *pin)),
            Topic::Mqtt(name) => format!("\"{}\"", String::from_utf8_lossy(name)),
        };
        InterruptView { label, event: Event { topic: topic.clone(), payload: Vec::new() } }
    };
    topics.into_iter().map(interrupt).collect()
}

/// A pin as the program's author knows it: 14 is A0 in a sketch.
pub(crate) fn pin_name(program: &Program, pin: u8) -> String {
    if program.is_sketch() { program.pin_name(pin) } else { pin.to_string() }
}

//! The board at one node, as the page shows it: pins, parts and interrupts.

use std::collections::BTreeSet;

use serde::Serialize;
use ts_rs::TS;
use whatif_client::{CauseView, CircuitPin, Debugger, Moment, NodeId};
use whatif_primitives::{Drive, Event, Keyboard, Mouse, Parts, Primitive, Servo, Topic};
use whatif_program::Program;

use crate::panel::PartView;

/// An input's last read is looked for among so many of the latest.
const RECENT_INPUTS: u64 = 200;

/// What an input last gave on a branch, which need not be where its control is.
#[derive(Serialize, TS)]
pub(crate) struct LastRead {
    label: String,
    value: i64,
    text: String,
}

/// What the page shows of the board before the program has driven it.
#[derive(Serialize, TS)]
pub(crate) struct CircuitView {
    pins: Vec<CircuitPin>,
    /// The pin and the name of each.
    servos: Vec<(u8, String)>,
    /// The display of `LiquidCrystal`, blank.
    lcd: Option<LcdView>,
    displays: Vec<PartView>,
    uses_serial: bool,
    reads_serial: bool,
}

#[derive(Serialize, TS)]
pub(crate) struct PinView {
    number: u8,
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

pub(crate) fn circuit(debugger: &Debugger) -> CircuitView {
    let (program, circuit) = (debugger.program(), debugger.circuit());
    let parts = || circuit.worlds.iter().filter_map(|world| world.parts());
    let servos = parts().flat_map(|parts| &parts.servos).map(|servo| servo.pin);
    let blank = |row: &String| " ".repeat(row.chars().count());
    let lcd = parts().find_map(|parts| parts.lcd.as_ref());
    let drawn = circuit.worlds.iter().flat_map(|world| world.displays());
    let drawn = drawn.map(|display| PartView::of_display(&program, display));
    let mut displays = Vec::<PartView>::new();
    for view in drawn.chain(circuit.faces.iter().map(PartView::of_face)) {
        if view.face.is_some() && displays.iter().all(|known| known.name != view.name) {
            displays.push(view.switched_off());
        }
    }
    CircuitView {
        pins: circuit.pins.values().cloned().collect(),
        servos: BTreeSet::from_iter(servos)
            .into_iter()
            .map(|pin| (pin, program.servo_label(pin)))
            .collect(),
        lcd: lcd.map(|lcd| LcdView { rows: lcd.rows().iter().map(blank).collect() }),
        displays,
        uses_serial: circuit.uses_serial,
        reads_serial: program.imports().any(|(_, it)| it.primitive == Primitive::SerialRead),
    }
}

pub(crate) fn last_reads(debugger: &Debugger, node: NodeId) -> Vec<LastRead> {
    let (depth, mut reads) = (debugger.depth(node), Vec::<LastRead>::new());
    for reading in debugger.readings(node, (depth.saturating_sub(RECENT_INPUTS)..depth).rev()) {
        if let CauseView::Read { label, value, value_text: text, .. } = reading.cause
            && reads.iter().all(|later| later.label != label)
        {
            reads.push(LastRead { label, value, text });
        }
    }
    reads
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
        Some(PinView { number: pin.number, name, kind, level, value: pin.value })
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

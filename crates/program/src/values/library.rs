//! Objects of Arduino libraries, as what they are to a person and not as their private members.

use super::{Frame, Object, Sequence, Term};
use crate::parts::Face;
use crate::symbols::types::{Member, Type, Types};

/// The base classes of every port and display. What they hold is only their own bookkeeping.
const STREAM_BASES: [&str; 2] = ["Print", "Stream"];
/// How many base classes deep members are gathered, since damage may make a class its own base.
const MAX_BASES: usize = 8;
/// The classes whose objects may well start with nothing but zeros.
const VALID_AS_ZEROS: [&str; 5] = ["Encoder", "IPAddress", "Keypad", "MFRC522", "TimeSpan"];
/// No more is read of an array or an object.
const MAX_BYTES: u32 = 16;

/// A member of an object, which it may have inherited.
pub(super) struct Field {
    /// Empty for an anonymous struct or union. One that another hides has its class, as in `A::x`.
    pub name: String,
    pub is_hidden: bool,
    pub object: Object,
}

/// The members of an object and of its base classes, in one list. With `opens_anonymous`, so are
/// those of its anonymous structs and unions.
pub(super) fn fields(
    object: &Object,
    members: &[Member],
    types: &Types,
    opens_anonymous: bool,
) -> Vec<Field> {
    let mut all = Vec::new();
    let mut pending: Vec<_> =
        members.iter().rev().map(|it| (it, object.member(types, it), "", 0)).collect();
    while let Some((member, object, owner, depth)) = pending.pop() {
        match types.as_struct(member.ty).filter(|_| member.name.is_empty() && depth < MAX_BASES) {
            Some((class, _)) if STREAM_BASES.contains(&class) => {}
            Some((class, inner)) if opens_anonymous || !class.is_empty() => {
                let inner = inner.members.iter().rev();
                pending.extend(inner.map(|it| (it, object.member(types, it), class, depth + 1)));
            }
            // A base class of which nothing is known has nothing to show.
            None if member.name.is_empty() => {}
            _ => all.push((&member.name, object, owner, depth)),
        }
    }
    let field = |(name, object, owner, depth): &(&String, Object, &str, usize)| {
        let is_hidden = !name.is_empty() && all.iter().any(|it| it.3 < *depth && it.0 == *name);
        let name = if is_hidden { format!("{owner}::{name}") } else { (*name).clone() };
        Field { name, is_hidden, object: object.clone() }
    };
    all.iter().map(field).collect()
}

/// `None` unless the class is a known one, and has the members that its description needs. A
/// library that runs in place of its part has others, and is then shown as any object is.
pub(super) fn describe(
    object: &Object,
    class: &str,
    types: &Types,
    frame: &dyn Frame,
) -> Option<String> {
    let read = |member: Object| Some(member.scalar(types)?.term.evaluate(frame).ok()? as i32);
    let number = |name: &str| read(object.find_member(types, name)?);
    let bytes = |owner: &Object, name: &str| {
        let array = owner.find_member(types, name)?;
        let offsets = 0..types.size(array.ty).min(MAX_BYTES);
        offsets
            .map(|at| Some(read(array.part(types, Type::U8, at))? as u8))
            .collect::<Option<Vec<_>>>()
    };
    let either = |name: &str, yes: &str, no: &str| {
        Some(if number(name)? != 0 { yes } else { no }.to_owned())
    };
    let address = object.address().and_then(|address| address.evaluate(frame).ok());
    if let Some(shown) = address.and_then(|address| frame.shown_by(address as u32, class)) {
        return Some(format!("shows {shown}"));
    }
    let description = match class {
        "LiquidCrystal" | "LiquidCrystal_I2C" => number("entryMode").map(|_| "not started")?.into(),
        "Adafruit_SSD1306" => number("awaitsParameter").map(|_| "not started")?.into(),
        "Servo" => match number("pin")? {
            ..0 => "not attached".to_owned(),
            pin => format!("{}° on pin {pin}", number("angle")?),
        },
        "DHT" => format!("DHT{} on pin {}", number("type")?, number("pin")?),
        "SimpleDHT11" | "SimpleDHT22" => match number("pin")? {
            ..0 => "sensor, with no pin yet".to_owned(),
            pin => format!("{} on pin {pin}", class.trim_start_matches("Simple")),
        },
        "OneWire" => format!("bus on pin {}", number("pin")?),
        "DallasTemperature" => match number("pin")? {
            255 => "thermometers, with no bus yet".to_owned(),
            pin => format!("thermometers on pin {pin}, {} bits", number("bits")?),
        },
        "NewPing" => {
            format!("trigger on pin {}, echo on pin {}", number("triggerPin")?, number("echoPin")?)
        }
        "Adafruit_NeoPixel" => format!("{} lights on pin {}", number("numLEDs")?, number("pin")?),
        "TM1637Display" if number("isOn")? == 0 => "dark".to_owned(),
        "TM1637Display" => format!("shows {}", Face::Digits(bytes(object, "cells")?).text()),
        "Adafruit_BME280" | "Adafruit_BMP280" => {
            either("isFound", "sensor, found", "sensor, not found yet")?
        }
        "HX711" => {
            let scale = f32::from_bits(number("scale")? as u32);
            format!("load cell with offset {} and scale {scale}", number("offset")?)
        }
        "MAX6675" => format!("thermocouple, selected by pin {}", number("selectPin")?),
        "MFRC522" => {
            let uid = object.find_member(types, "uid")?;
            let length = read(uid.find_member(types, "size")?)? as usize;
            let id =
                bytes(&uid, "uidByte")?.into_iter().take(length).map(|it| format!(" {it:02X}"));
            if length == 0 {
                "no card read yet".into()
            } else {
                format!("last card{}", String::from_iter(id))
            }
        }
        "Stepper" => format!("{} steps a turn", number("stepsPerTurn")?),
        "Encoder" => format!("at position {}", number("position")?),
        "Keypad" => {
            let first = object.find_member(types, "key")?;
            let key = Sequence::of(&first, types)?.element(types, Term::Const(0));
            // The states are IDLE, PRESSED, HOLD and RELEASED.
            match read(key.find_member(types, "kstate")?)? {
                1 | 2 => {
                    let character = read(key.find_member(types, "kchar")?)? as u8;
                    format!("'{}' is down", character.escape_ascii())
                }
                _ => "no key is down".to_owned(),
            }
        }
        "DateTime" => {
            let [year, month, day, hour, minute, second] =
                ["yOff", "m", "d", "hh", "mm", "ss"].map(number);
            let date = format!("{}-{:02}-{:02}", 2000 + year?, month?, day?);
            format!("{date} {:02}:{:02}:{:02}", hour?, minute?, second?)
        }
        "TimeSpan" => format!("{} s", number("_seconds")?),
        "RTC_DS1307" | "RTC_DS3231" | "RTC_PCF8523" | "RTC_PCF8563" => {
            either("wasSet", "clock, set by the sketch", "clock, not set by the sketch")?
        }
        "IPAddress" => {
            let bytes = bytes(object, "bytes").filter(|bytes| bytes.len() == 4)?;
            Vec::from_iter(bytes.iter().map(u8::to_string)).join(".")
        }
        "WiFiClient" => {
            match read(object.find_member(types, "connection")?.find_member(types, "object")?)? {
                0 => "no connection".to_owned(),
                _ => "a connection".to_owned(),
            }
        }
        "PubSubClient" => either("isConnected", "connected", "not connected")?,
        "WebServer" => either("isListening", "listening", "not listening")?,
        "File" => either("handle", "a file", "no file")?,
        "SoftwareSerial" => match number("baud")? {
            0 => "serial port, not started".to_owned(),
            baud => format!("serial port at {baud} baud"),
        },
        "HardwareSerial" | "Console" | "Uart" => match number("port")? {
            0 => "the port Serial".to_owned(),
            port @ 1..=3 => format!("the port Serial{port}"),
            _ => "serial port".to_owned(),
        },
        "Print" => number("writeError").map(|_| "something to print to")?.into(),
        "Stream" => {
            number("_timeout").map(|time| format!("stream with a time-out of {time} ms"))?
        }
        _ => return None,
    };
    // Until its constructor has run, an object holds only zeros, which would read as `DHT0 on pin 0`.
    let mut start = vec![0; types.size(object.ty).min(MAX_BYTES) as usize];
    let is_blank = address.is_some_and(|at| frame.read(at as u32, &mut start))
        && start.iter().all(|&it| it == 0);
    Some(if is_blank && !VALID_AS_ZEROS.contains(&class) {
        "not set up yet".to_owned()
    } else {
        description
    })
}

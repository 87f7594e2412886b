//! What a sketch's servos, keyboard and mouse have been told.

use alloc::vec::Vec;
#[cfg(feature = "host")]
use alloc::{format, string::String};

use serde::{Deserialize, Serialize};

use super::Lcd;
use crate::{Call, Primitive};

#[cfg(feature = "host")]
const MOST_TYPED: usize = 256;
#[cfg(feature = "host")]
const BACKSPACE: u8 = 0xb2;
#[cfg(feature = "host")]
const MODIFIERS: core::ops::RangeInclusive<u8> = 0x80..=0x87;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Parts {
    pub lcd: Option<Lcd>,
    /// The attached ones, in order of pin.
    pub servos: Vec<Servo>,
    pub keyboard: Option<Keyboard>,
    pub mouse: Option<Mouse>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Servo {
    pub pin: u8,
    pub degrees: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Keyboard {
    /// The end of the text typed. Keys that type nothing, and shortcuts, appear as `[Ctrl+n]`.
    pub typed: Vec<u8>,
    /// Oldest first.
    pub held: Vec<u8>,
}

/// The sum of all movements.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Mouse {
    pub x: i32,
    pub y: i32,
    pub wheel: i32,
    /// 1 is left, 2 right and 4 middle.
    pub buttons: u8,
}

impl Parts {
    pub(super) fn updater(primitive: Primitive) -> Option<fn(&mut Self, &Call)> {
        Some(match primitive {
            Primitive::ServoWrite => Self::turn_servo,
            Primitive::LcdBegin => |parts, call| {
                parts.lcd = Some(Lcd::new(call.uint(0), call.uint(1)));
            },
            Primitive::LcdCommand => |parts, call| parts.lcd().command(call.uint(0) as u8),
            Primitive::LcdPrint => |parts, call| {
                call.piece().bytes(call.memory, b"\r\n").for_each(|byte| parts.lcd().write(byte));
            },
            #[cfg(feature = "host")]
            Primitive::KeyboardPrint => |parts, call| {
                let keyboard = parts.keyboard.get_or_insert_default();
                call.formatted(b"\n").into_iter().for_each(|key| keyboard.strike(key));
            },
            #[cfg(feature = "host")]
            Primitive::KeyboardKey => |parts, call| {
                parts.keyboard.get_or_insert_default().set(call.uint(0) as u8, call.uint(1) != 0);
            },
            #[cfg(feature = "host")]
            Primitive::MouseReport => |parts, call| {
                let mouse = parts.mouse.get_or_insert_default();
                mouse.x = mouse.x.saturating_add(call.int(0));
                mouse.y = mouse.y.saturating_add(call.int(1));
                mouse.wheel = mouse.wheel.saturating_add(call.int(2));
                mouse.buttons = call.uint(3) as u8;
            },
            _ => return None,
        })
    }

    /// Before `begin`, the library treats a display as one row of sixteen.
    fn lcd(&mut self) -> &mut Lcd {
        self.lcd.get_or_insert_with(|| Lcd::new(16, 1))
    }

    /// A negative angle detaches the servo.
    fn turn_servo(&mut self, call: &Call) {
        let pin = call.pin(0);
        self.servos.retain(|servo| servo.pin != pin);
        if let Ok(degrees) = u8::try_from(call.int(1).min(180)) {
            let place = self.servos.partition_point(|servo| servo.pin < pin);
            self.servos.insert(place, Servo { pin, degrees });
        }
    }
}

#[cfg(feature = "host")]
impl Keyboard {
    /// Releasing key 0 releases all.
    fn set(&mut self, key: u8, is_down: bool) {
        if !is_down {
            self.held.retain(|&held| held != key && key != 0);
        } else if !self.held.contains(&key) {
            self.strike(key);
            self.held.push(key);
        }
    }

    fn strike(&mut self, key: u8) {
        if MODIFIERS.contains(&key) || key == b'\r' {
            return;
        }
        let modifiers = self.held.iter().filter(|held| MODIFIERS.contains(held));
        let prefix: String = modifiers.map(|&held| Self::key_name(held) + "+").collect();
        match (prefix.as_str(), key) {
            ("", b' '..=b'~' | b'\n' | b'\t') => self.typed.push(key),
            ("Shift+", _) if key.is_ascii_alphabetic() => self.typed.push(key.to_ascii_uppercase()),
            ("", 0xb0) => self.typed.push(b'\n'),
            ("", BACKSPACE | 8) => drop(self.typed.pop()),
            _ => self.typed.extend(format!("[{prefix}{}]", Self::key_name(key)).bytes()),
        }
        self.typed.drain(..self.typed.len().saturating_sub(MOST_TYPED));
    }

    /// By the codes of the Keyboard library.
    pub fn key_name(key: u8) -> String {
        const EDITING: [&str; 10] = [
            "Insert", "Home", "PageUp", "Delete", "End", "PageDown", "Right", "Left", "Down", "Up",
        ];
        match key {
            b' ' => "Space",
            b'!'..=b'~' => return char::from(key).into(),
            0x80..=0x87 => ["Ctrl", "Shift", "Alt", "GUI"][usize::from(key & 3)],
            0xb0 | b'\n' => "Return",
            0xb1 => "Esc",
            BACKSPACE | 8 => "Backspace",
            0xb3 | b'\t' => "Tab",
            0xc1 => "CapsLock",
            0xc2..=0xcd => return format!("F{}", key - 0xc1),
            0xd1..=0xda => EDITING[usize::from(key - 0xd1)],
            _ => return format!("{key:#04x}"),
        }
        .into()
    }
}

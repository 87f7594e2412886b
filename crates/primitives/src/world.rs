//! The state that primitives keep, and what each call does to it.

use alloc::boxed::Box;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};
use whatif_vm::Trap;

use crate::{
    Call, Drive, Edge, Kind, Outputs, Parts, PinMode, Primitive, Rule, Subscription, Topic,
};

/// Everything outside the machine that follows from the program and its inputs alone.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct World {
    pub outputs: Outputs,
    /// The earliest that it can be, in microseconds: the last time read, plus the delays since.
    pub clock: u64,
    /// See [`waited`](Self::waited). It is no part of the state that a device and its host compare.
    #[cfg(feature = "host")]
    #[serde(skip)]
    pub(crate) waited: u64,
    /// Oldest first.
    pub subscriptions: Vec<Subscription>,
    pub interrupts_masked: bool,
    /// Boxed, since few programs have any and worlds are copied often.
    pub(crate) parts: Option<Box<Parts>>,
    /// Only the simulated board has parts that draw, so these are not compared either.
    #[cfg(feature = "host")]
    #[serde(skip)]
    pub(crate) displays: Vec<alloc::sync::Arc<crate::PartDisplay>>,
}

/// What a board has to do for a call that is no input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    Nothing,
    SetMode {
        pin: u8,
        mode: PinMode,
    },
    Drive {
        pin: u8,
        drive: Drive,
    },
    /// Sound the built-in buzzer at so many hertz; 0 silences it.
    Buzz(u32),
    Wait {
        micros: u64,
    },
    /// Raise interrupts for a pin, or with `None` stop.
    Watch {
        pin: u8,
        edge: Option<Edge>,
    },
    /// Drive a device that keeps no state here; the call has the details.
    Peripheral,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effect {
    pub action: Action,
    /// The bits that the call returns, if its signature has a result.
    pub result: u64,
}

impl World {
    /// Carries out a call that is no input. `table_length` is that of the first table.
    pub fn perform(&mut self, call: &Call, table_length: usize) -> Result<Effect, Trap> {
        let pin = call.pin(0);
        let action = match call.primitive {
            Primitive::Abort | Primitive::Fail => return Err(Trap::Aborted),
            Primitive::PinMode => self.set_mode(pin, PinMode::from_code(call.uint(1))),
            Primitive::DigitalWrite => {
                self.drive(pin, Drive::Level(call.uint(1) != 0), (call.uint(1) != 0).into())
            }
            Primitive::AnalogWrite if call.arguments.len() == 2 => {
                self.drive(pin, Drive::Pwm { duty: call.uint(1) & 0xff, max: 0xff }, call.int(1))
            }
            Primitive::AnalogWrite | Primitive::LedcSetDuty => {
                let max = call.uint(2).max(1);
                let pwm = Drive::Pwm { duty: call.uint(1).min(max), max };
                self.drive(self.outputs.pin_of_channel(pin), pwm, call.int(1))
            }
            Primitive::LedcAttachPin => {
                self.outputs.attach(call.pin(1), pin);
                Action::Nothing
            }
            Primitive::LedcSetup | Primitive::LedcAttach => Action::Nothing,
            Primitive::Tone | Primitive::NoTone => {
                self.outputs.buzzer = call.uint(0);
                Action::Buzz(call.uint(0))
            }
            Primitive::Delay => self.wait(u64::from(call.uint(0)) * 1000),
            Primitive::DelayMicros => self.wait(call.uint(0).into()),
            Primitive::DriveMotorMillis => {
                self.wait(u64::from(call.uint(2)) * 1000);
                Action::Peripheral
            }
            Primitive::SubscribeInterrupt => {
                let edge = Edge::from_code(call.uint(2));
                self.subscribe(Topic::Pin(pin), edge, call.handler(1, table_length)?)?;
                Action::Watch { pin, edge: Some(edge) }
            }
            Primitive::UnsubscribeInterrupt => {
                self.subscriptions.retain(|subscription| subscription.topic != Topic::Pin(pin));
                Action::Watch { pin, edge: None }
            }
            Primitive::AllowInterrupts => {
                self.interrupts_masked = call.uint(0) == 0;
                Action::Nothing
            }
            Primitive::PinTone | Primitive::PinSilence => self.sound(call),
            #[cfg(feature = "host")]
            Primitive::PartDrawing => {
                self.draw(call);
                Action::Peripheral
            }
            other if other.spec().kind == Kind::Internal => {
                let result = other.compute(call.arguments).unwrap_or(0);
                return Ok(Effect { action: Action::Nothing, result });
            }
            _ => self.drive_part(call).unwrap_or(Action::Peripheral),
        };
        Ok(Effect { action, result: 0 })
    }

    /// Takes note of the value that a read gave.
    pub fn observe(&mut self, call: &Call, value: i64, table_length: usize) -> Result<(), Trap> {
        match (call.primitive, call.primitive.spec().kind) {
            (_, Kind::Input { rule: Rule::Millis, .. }) => self.observe_time(call, value, 1000),
            (_, Kind::Input { rule: Rule::Micros, .. }) => self.observe_time(call, value, 1),
            (Primitive::MqttSubscribe | Primitive::MqttUnsubscribe, _) if value != 0 => {
                let topic = call.topic()?;
                let handler = call.handler(call.arguments.len().saturating_sub(1), table_length)?;
                if call.primitive == Primitive::MqttSubscribe {
                    self.subscribe(topic, Edge::Change, handler)?;
                } else {
                    self.subscriptions.retain(|old| old.topic != topic || old.handler != handler);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn wait(&mut self, micros: u64) -> Action {
        self.pass_time(micros);
        Action::Wait { micros }
    }

    fn set_mode(&mut self, pin: u8, mode: PinMode) -> Action {
        self.outputs.pin_mut(pin).mode = Some(mode);
        Action::SetMode { pin, mode }
    }

    pub(crate) fn drive(&mut self, pin: u8, drive: Drive, value: i32) -> Action {
        let state = self.outputs.pin_mut(pin);
        (state.drive, state.value) = (Some(drive), value);
        Action::Drive { pin, drive }
    }
}

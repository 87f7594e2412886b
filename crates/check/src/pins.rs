//! The output pins of a symbolic state, for conditions that name them.

use whatif_explore::directed::{Executed, Notes, PrimitiveCall};
use whatif_explore::expr::{Builder, Value};
use whatif_explore::fold::FoldNotes;
use whatif_explore::machine::{Fingerprint, State, Stepper};
use whatif_primitives::{Drive, Guest, Primitive, Role};
use whatif_vm::Instr;
use whatif_vm::numeric::Binary;

/// The output pins, as [`World::perform`](whatif_primitives::World::perform) keeps them.
#[derive(Clone, Default)]
pub(crate) struct Pins {
    /// The value on each pin, sorted by pin.
    pub values: Vec<(u8, Value)>,
    /// Whether each pin sounds a tone.
    tones: Vec<(u8, Value)>,
    /// The pin of each PWM channel whose pin has another number than the channel.
    channels: Vec<(u8, Value)>,
}

/// A pin's entry, which starts as `initial`.
fn entry(entries: &mut Vec<(u8, Value)>, pin: u8, initial: Value) -> &mut Value {
    let at = entries.binary_search_by_key(&pin, |entry| entry.0).unwrap_or_else(|at| {
        entries.insert(at, (pin, initial));
        at
    });
    &mut entries[at].1
}

impl Pins {
    pub fn of(guest: &Guest) -> Self {
        let outputs = &guest.world.outputs;
        let is_tone = |drive| u32::from(matches!(drive, Some(Drive::Tone(_)))).into();
        let channels = (0..=u8::MAX).map(|channel| (channel, outputs.pin_of_channel(channel)));
        Self {
            values: outputs.pins().iter().map(|it| (it.number, (it.value as u32).into())).collect(),
            tones: outputs.pins().iter().map(|it| (it.number, is_tone(it.drive))).collect(),
            channels: (channels.filter(|(channel, pin)| channel != pin))
                .map(|(channel, pin)| (channel, u32::from(pin).into()))
                .collect(),
        }
    }

    /// Forgets all other pins, so that they keep no states apart.
    pub fn keep_only(&mut self, pins: &[u8]) {
        self.values.retain(|(pin, _)| pins.contains(pin));
        self.tones.retain(|(pin, _)| pins.contains(pin));
    }

    /// Says why the pins are not known after an instruction, if they are not.
    pub fn why_unknown(executed: &Executed, after: &State) -> Option<&'static str> {
        // A call whose callee depends on input shows as a primitive only by starting no frame.
        let is_hidden_primitive = matches!(executed.instr, Instr::CallIndirect { .. })
            && executed.call.is_none()
            && after.frames.len() == executed.depth;
        is_hidden_primitive
            .then_some("an input chooses which primitive is called, so the pins are not known")
    }

    /// Whether [`write`](Self::write) has anything to do for a call.
    pub fn are_changed_by(call: &PrimitiveCall) -> bool {
        let primitive = call.binding.primitive;
        primitive == Primitive::LedcAttachPin || primitive.spec().role == Role::DrivesPin
    }

    /// `channel_of` gives the one value that a PWM channel is taken to have.
    pub fn write(
        &mut self,
        stepper: &mut Stepper,
        call: &PrimitiveCall,
        mut channel_of: impl FnMut(&mut Stepper, Value) -> u32,
    ) {
        let (primitive, &[pin, argument, ..]) = (call.binding.primitive, &call.arguments[..])
        else {
            return;
        };
        let mut pin = stepper.solver.build.binary(Binary::I32And, pin, Value::Bits(0xff));
        if primitive == Primitive::LedcAttachPin {
            let channel = channel_of(stepper, argument) as u8;
            *entry(&mut self.channels, channel, pin) = pin;
        }
        if primitive.spec().role != Role::DrivesPin {
            return;
        }
        if call.arguments.len() > 2 {
            let channel = channel_of(stepper, pin) as u8;
            pin = *entry(&mut self.channels, channel, u32::from(channel).into());
        }
        let build = &mut stepper.solver.build;
        let is_on = build.binary(Binary::I32Ne, argument, Value::ZERO);
        let [first, last] = build.arena.bounds(pin, false).unsigned(false);
        for number in first as u8..=last.min(0xff) as u8 {
            let tone = entry(&mut self.tones, number, Value::ZERO);
            let value = entry(&mut self.values, number, Value::ZERO);
            let mut applies = build.binary(Binary::I32Eq, pin, u32::from(number).into());
            let (written, sounds) = match primitive {
                Primitive::DigitalWrite => (is_on, Value::ZERO),
                Primitive::PinTone => (argument, is_on),
                Primitive::PinSilence => {
                    let ends_tone = build.select(*tone, is_on, Value::ZERO);
                    applies = build.select(ends_tone, applies, Value::ZERO);
                    (Value::ZERO, Value::ZERO)
                }
                _ => (argument, Value::ZERO),
            };
            *value = build.select(applies, written, *value);
            *tone = build.select(applies, sounds, *tone);
        }
    }
}

impl Notes for Pins {
    fn add_to(&self, fingerprint: &mut Fingerprint) {
        for entries in [&self.values, &self.tones, &self.channels] {
            fingerprint.add(entries.len());
            for &(pin, value) in entries {
                fingerprint.add(pin);
                fingerprint.add_value(value);
            }
        }
    }
}

impl FoldNotes for Pins {
    fn change_values(&mut self, change: &mut dyn FnMut(Value) -> Value) {
        let entries = self.values.iter_mut().chain(&mut self.tones).chain(&mut self.channels);
        entries.for_each(|(_, value)| *value = change(*value));
    }

    fn join(&self, other: &Self, condition: Value, build: &mut Builder) -> Option<Self> {
        let mut joined = self.clone();
        for (own, others) in
            [(&mut joined.values, &other.values), (&mut joined.tones, &other.tones)]
        {
            others.iter().for_each(|&(pin, _)| _ = entry(own, pin, Value::ZERO));
            for (pin, value) in own {
                let theirs = others.iter().find(|it| it.0 == *pin).map_or(Value::ZERO, |it| it.1);
                *value = build.select(condition, *value, theirs);
            }
        }
        (self.channels == other.channels).then_some(joined)
    }
}

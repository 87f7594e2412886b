//! How a program is connected to a board that has drivers: which pin is which, and what serves
//! each part.

mod words;

use whatif_primitives::drivers::{BusPins, Equipment, NO_PIN, PartDriver, Wiring};
use whatif_primitives::{Pinout, Set};
use whatif_program::{BoardProfile, Program};

/// The pin of `A0` on the generic board.
const GENERIC_A0: u8 = 14;
/// An Uno's `Serial` has the pins below this, so sketches seldom use them.
const FIRST_FREE_PIN: u8 = 2;

#[derive(Clone, Default)]
pub(crate) struct Plan {
    /// As in [`Wiring`].
    pins: Vec<u8>,
    channels: Vec<u8>,
    led: Option<u8>,
    uses_spare_buses: bool,
    settings: Option<u32>,
    pub parts: Vec<PartDriver>,
    /// What the program uses and the board has no driver for, beyond primitives.
    pub lacks: Vec<String>,
    /// `None` for a program that is no sketch.
    profile: Option<BoardProfile>,
    /// What the user needs to know to wire the board.
    pub notes: Vec<String>,
}

/// The generic profile, with `LED_BUILTIN`, `A0`, `SDA` and the like where this board has them.
pub(crate) fn generic_profile(equipment: &Equipment) -> BoardProfile {
    let mut profile = BoardProfile::default();
    if let Some(&first) = equipment.analog_pins.first().filter(|&&pin| pin != GENERIC_A0) {
        profile
            .pin_names
            .values_mut()
            .for_each(|pin| *pin = first.saturating_add(*pin - GENERIC_A0));
        let BusPins { sda, scl, .. } = equipment.buses;
        profile.pin_aliases.extend([("SDA".into(), sda), ("SCL".into(), scl)]);
        profile.led_pin = equipment.led.unwrap_or(profile.led_pin);
    }
    profile
}

impl Plan {
    pub fn new(program: &Program, pinout: &Pinout, equipment: &Equipment) -> Self {
        let profile = program.board();
        let has_profile = program.is_sketch() || !profile.has_generic_pins();
        let mut plan = Self {
            settings: program.addresses().and_then(|addresses| addresses.settings),
            profile: has_profile.then(|| profile.clone()),
            ..Self::default()
        };
        if has_profile && profile.pin_named("A0") != equipment.analog_pins.first().copied() {
            plan.move_pins(profile, pinout, equipment);
        } else if has_profile && !profile.is_avr() {
            plan.keep_pins(profile, pinout, equipment);
        }
        plan.notes.extend(plan.describe_pins(equipment));
        plan.notes.extend(plan.describe_libraries(program, equipment));
        plan.find_drivers(program, equipment);
        plan
    }

    pub fn wiring(&self) -> Wiring<'_> {
        let &Self { led, uses_spare_buses, settings, .. } = self;
        Wiring { pins: &self.pins, channels: &self.channels, led, uses_spare_buses, settings }
    }

    fn buses(&self, equipment: &Equipment) -> BusPins {
        if self.uses_spare_buses { equipment.spare_buses } else { equipment.buses }
    }

    /// For a sketch that numbers its pins as the board does.
    fn keep_pins(&mut self, profile: &BoardProfile, pinout: &Pinout, equipment: &Equipment) {
        if !profile.is_generic() {
            self.channels =
                (0..).zip(&*equipment.analog_pins).flat_map(|(n, &pin)| [pin, n]).collect();
        } else if !profile.has_generic_pins() {
            self.add_channels(profile, pinout, equipment);
            // An Uno's sketch may use these as plain pins, so they get the highest that are plain.
            let is_plain =
                |pin: &u8| Some(*pin) != equipment.led && !equipment.analog_pins.contains(pin);
            let mut spare: Vec<u8> = pinout.digital.iter().filter(is_plain).collect();
            let named: Vec<u8> = analog_pins(profile).collect();
            self.pins = (0..=named.iter().copied().max().unwrap_or(0)).collect();
            for pin in named.into_iter().rev() {
                if !pinout.digital.contains(pin) {
                    self.pins[usize::from(pin)] = spare.pop().unwrap_or(NO_PIN);
                }
            }
        }
    }

    /// Gives the board's analog inputs to `A0` and those after it, and lists their pins.
    fn add_channels(
        &mut self,
        profile: &BoardProfile,
        pinout: &Pinout,
        equipment: &Equipment,
    ) -> Vec<(u8, u8)> {
        let own = equipment.analog_pins.iter().copied().filter(|&pin| pinout.digital.contains(pin));
        let pairs: Vec<_> = analog_pins(profile).zip(own).collect();
        for (channel, &(pin, own)) in (0..).zip(&pairs) {
            self.channels.extend([pin, channel]);
            // With no board named, both the Uno's numbers and the board's own mean an input.
            let others = [GENERIC_A0 + channel, own].into_iter().filter(|&other| other != pin);
            self.channels
                .extend(others.filter(|_| profile.is_generic()).flat_map(|it| [it, channel]));
        }
        pairs
    }

    /// For a sketch of another board. A pin keeps its number where it can.
    fn move_pins(&mut self, profile: &BoardProfile, pinout: &Pinout, equipment: &Equipment) {
        let mut moved = self.add_channels(profile, pinout, equipment);
        let [sda, scl] = ["SDA", "SCL"].map(|name| profile.pin_named(name).unwrap_or(NO_PIN));
        if !profile.is_generic() {
            self.uses_spare_buses = (sda, scl) != (equipment.buses.sda, equipment.buses.scl);
            let buses = self.buses(equipment);
            let is_free = |&(pin, own): &(u8, u8)| {
                pinout.digital.contains(own) && moved.iter().all(|&(other, _)| other != pin)
            };
            let pairs: Vec<_> =
                [(sda, buses.sda), (scl, buses.scl)].into_iter().filter(is_free).collect();
            moved.extend(pairs);
        }
        let mut free: Set = pinout.digital;
        for own in moved.iter().map(|&(_, own)| own).chain(equipment.led) {
            free.set(own, false);
        }
        // With no board named, a sketch may well use numbers that only this board has.
        let highest = pinout.digital.iter().last().filter(|_| profile.is_generic());
        let highest = highest.max(analog_pins(profile).max());
        let count = profile.digital_pins.max(highest.map_or(0, |pin| pin.saturating_add(1)));
        self.pins =
            Vec::from_iter((0..count).map(
                |pin| match moved.iter().find(|&&(other, _)| other == pin) {
                    Some(&(_, own)) => own,
                    None if free.set(pin, false) => pin,
                    None if pin >= profile.digital_pins && pinout.digital.contains(pin) => pin,
                    None => NO_PIN,
                },
            ));
        let BusPins { sda, scl, sck, mosi, miso, tx, rx } = self.buses(equipment);
        let mut spare =
            free.iter().filter(|own| ![sda, scl, sck, mosi, miso, tx, rx].contains(own));
        let has_serial_pins = profile.is_avr() || profile.is_generic();
        for pin in if has_serial_pins { FIRST_FREE_PIN } else { 0 }..profile.digital_pins {
            if self.pins[usize::from(pin)] == NO_PIN && (profile.is_avr() || profile.has_pwm(pin)) {
                self.pins[usize::from(pin)] = spare.next().unwrap_or(NO_PIN);
            }
        }
        self.led = equipment.led.map(|_| profile.led_pin);
    }

    fn find_drivers(&mut self, program: &Program, equipment: &Equipment) {
        let parts = program.parts();
        for (function, _) in program.imports() {
            let name = program.import_name(function);
            if !parts.inputs.contains_key(name) && !parts.outputs.contains_key(name) {
                continue;
            }
            let operation = parts.drivers.get(name).copied();
            let operation = operation.filter(|&it| equipment.operations.contains(it as u8));
            let (Some(operation), Ok(function)) = (operation, function.try_into()) else {
                let class = name.split('.').next().unwrap_or(name);
                self.lacks.push(format!("the part for {class}"));
                continue;
            };
            let values = parts.inputs.get(name).map(|input| &input.values);
            let steps = values.and_then(|values| values.steps);
            let range = steps.map(|it| [it.first, it.last]).or(values.map(|it| it.hull()));
            let range = range.unwrap_or_default();
            // The first of the named values is a sensor's silence, and `false` is a flag's.
            let named = values.filter(|_| steps.is_some()).and_then(|values| values.named.first());
            let narrow = |code: i64| code.clamp(i16::MIN.into(), i16::MAX.into()) as i16;
            let failure = narrow(named.map_or(range[0], |named| named.code));
            // An echo of no length is no echo, which lies just below the range.
            let range = [if named.is_some_and(|it| it.code == 0) { 0 } else { range[0] }, range[1]];
            self.parts.push(PartDriver { function, operation, range: range.map(narrow), failure });
        }
        if self.parts.len() > equipment.most_parts.into() {
            self.lacks.push(format!("more than {} calls of parts", equipment.most_parts));
        }
        if ["TwoWire::onReceive", "TwoWire::onRequest"]
            .iter()
            .any(|it| program.function_named(it).is_some())
        {
            self.lacks.push("Wire as a peripheral (onReceive and onRequest)".into());
        }
    }
}

/// In the order of their names.
fn analog_pins(profile: &BoardProfile) -> impl Iterator<Item = u8> {
    let named = (0..32).filter_map(|number| profile.pin_named(&format!("A{number}")));
    named.take(profile.analog_inputs.into())
}

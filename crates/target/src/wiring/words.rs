//! What the user is told of a program's wiring.

use whatif_primitives::drivers::{BusPins, Equipment, NO_PIN, Trouble};
use whatif_program::{BoardProfile, Program, text};

use super::{FIRST_FREE_PIN, GENERIC_A0, Plan, analog_pins};

impl Plan {
    /// A pin by the name that the sketch has for it.
    pub fn sketch_pin_name(&self, pin: u8) -> Option<String> {
        self.profile.as_ref().map(|profile| text::printable(&profile.pin_name(pin)).into_owned())
    }

    pub fn pin_name(&self, pin: u8) -> String {
        self.sketch_pin_name(pin).unwrap_or_else(|| pin.to_string())
    }

    /// The name of the pin that the board means by an analog channel that it lacks.
    pub fn channel_name(&self, channel: u8) -> String {
        match self.channels.is_empty() {
            true => channel.to_string(),
            false => self.pin_name(channel.wrapping_add(GENERIC_A0)),
        }
    }

    fn place(&self, pin: u8) -> u8 {
        if self.pins.is_empty() {
            pin
        } else {
            self.pins.get(usize::from(pin)).copied().unwrap_or(NO_PIN)
        }
    }

    pub(super) fn describe_pins(&self, equipment: &Equipment) -> Option<String> {
        let profile = self.profile.as_ref().filter(|_| !self.pins.is_empty())?;
        let is_named = |pin| analog_pins(profile).any(|it| it == pin);
        let shown =
            |pin: &u8| self.place(*pin) != NO_PIN && (self.place(*pin) != *pin || is_named(*pin));
        let moved = (0..self.pins.len() as u8).filter(shown);
        let mut facts: Vec<_> = moved
            .map(|pin| format!("{} is {}", self.pin_name(pin), label(equipment, self.place(pin))))
            .collect();
        facts.push(match self.led {
            Some(pin) => format!("{} also lights the LED", self.pin_name(pin)),
            None if equipment.led.is_some() => "LED_BUILTIN is the board's LED".into(),
            None => "the board's LED is not used".into(),
        });
        let missing =
            (FIRST_FREE_PIN..profile.digital_pins).filter(|&pin| self.place(pin) == NO_PIN);
        let missing = match text::pin_ranges(missing) {
            none if none.is_empty() => none,
            some => format!(", but for {some}, which are not connected"),
        };
        Some(format!(
            "Pins of the {}: {}. Other pins keep their numbers{missing}.",
            if profile.is_generic() { "sketch".into() } else { text::printable(&profile.title) },
            facts.join(", ")
        ))
    }

    pub(super) fn describe_libraries(
        &self,
        program: &Program,
        equipment: &Equipment,
    ) -> Vec<String> {
        let uses = |name| program.imports().any(|(_, it)| it.primitive.name().starts_with(name));
        let BusPins { sda, scl, sck, mosi, miso, tx, rx } = self.buses(equipment);
        let [sda, scl, sck, mosi, miso, tx, rx] =
            [sda, scl, sck, mosi, miso, tx, rx].map(|pin| label(equipment, pin));
        let bytes = equipment.eeprom_bytes;
        let notes = [
            (
                "Wire.",
                format!("Wire has SDA on {sda} and SCL on {scl}, unless the sketch sets its pins."),
            ),
            ("SPI.", format!("SPI has SCK on {sck}, MOSI on {mosi} and MISO on {miso}.")),
            ("Uart.", format!("The second serial port sends on {tx} and receives on {rx}.")),
            (
                "EEPROM.",
                format!(
                    "EEPROM is {bytes} bytes of the board's RAM, and is lost when the board is reset or loses power."
                ),
            ),
        ];
        notes.into_iter().filter(|(name, _)| uses(*name)).map(|(_, note)| note).collect()
    }

    /// Whether the sketch's own board has the same signal of a bus on this pin.
    fn is_bus_pin(&self, pin: u8, equipment: &Equipment) -> bool {
        // With no board named, a sketch that says 4 cannot know that this is SDA here.
        let is_written_for = |it: &&BoardProfile| !it.is_generic() || it.has_generic_pins();
        let Some(profile) = self.profile.as_ref().filter(is_written_for) else { return false };
        let BusPins { sda, scl, sck, mosi, miso, .. } = self.buses(equipment);
        let roles = [("SDA", sda), ("SCL", scl), ("SCK", sck), ("MOSI", mosi), ("MISO", miso)];
        let is_it = |(name, own)| own == self.place(pin) && profile.pin_named(name) == Some(pin);
        roles.into_iter().any(is_it)
    }

    /// `None` for what is no trouble, as when a library sets up the pins of its own bus.
    pub fn describe(&self, trouble: Trouble, equipment: &Equipment) -> Option<String> {
        Some(match trouble {
            Trouble::NoSuchPin(pin) => format!(
                "the board has no pin {}, so the device on it is not driven and does not answer",
                self.pin_name(pin)
            ),
            Trouble::NoServo(pin) => format!(
                "pin {} of the board cannot turn a servo; move it to one with PWM, which `whatif \
                 doctor --target` lists",
                self.pin_name(pin)
            ),
            Trouble::SharedPin(pin) if self.is_bus_pin(pin, equipment) => return None,
            Trouble::SharedPin(pin) => {
                let is_movable = !self.uses_spare_buses && equipment.buses != equipment.spare_buses;
                let way_out = ", or name the sketch's board, as with --board uno";
                format!(
                    "the sketch uses pin {}, but a bus needs {} too; choose another pin{}",
                    self.pin_name(pin),
                    label(equipment, self.place(pin)),
                    if is_movable { way_out } else { "" }
                )
            }
            Trouble::NoSuchPort(port) => format!(
                "the board has one serial port for the sketch, which goes to the one last begun; \
                 port {port} sends and receives nothing meanwhile"
            ),
            Trouble::SmallEeprom => format!(
                "the board keeps only the first {} bytes of EEPROM from one run to the next",
                equipment.eeprom_bytes
            ),
            Trouble::UnknownStrip => String::from(
                "the strip stays dark, since the board drives only the WS2811, the WS2812 and \
                 their like",
            ),
            Trouble::UnwiredLcd => String::from(
                "the display shows nothing, since the program does not say which pins it has; \
                 call its `begin` first, and build the sketch with this whatif",
            ),
        })
    }
}

/// What is printed on the board.
fn label(equipment: &Equipment, pin: u8) -> String {
    let name = equipment.pin_names.split(' ').nth(pin.into());
    name.map_or_else(|| format!("pin {pin}"), |name| text::printable(name).into_owned())
}

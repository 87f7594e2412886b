//! The knobs, buttons and keys of the simulated board, as a hand works them.

use std::sync::Arc;

use whatif_primitives::{Input, Primitive};
use whatif_program::InputName;

use super::inputs::{MOST_WAITING, check};
use super::{Debugger, Sensor};
use crate::history::{Circuit, CircuitPin, pin_read_by};
use crate::session::ControlChange;
use crate::{Result, refuse};

impl Debugger {
    pub fn circuit(&self) -> Arc<Circuit> {
        self.history().circuit()
    }

    /// The [sensors](Self::sensors) and those of the circuit, with all that it knows of them.
    pub fn controls(&self) -> Vec<Sensor> {
        let now = self.now();
        let (program, circuit) = (now.program(), now.0.history.circuit());
        let all = self.sensors_with(&circuit.inputs);
        // `probes.getTempC()` says nothing beside `probes.getTempC(0)`.
        let is_vague = |name: &InputName| all.iter().any(|(it, _)| it != name && name.includes(it));
        let is_set = |sensor: &Sensor| sensor.mock.is_some() || sensor.simulated.is_some();
        let listed = all.iter().filter(|(name, sensor)| is_set(sensor) || !is_vague(name));
        let describe = |(name, sensor): &(InputName, Sensor)| {
            let mut sensor = sensor.clone();
            sensor.pin = pin_read_by(name).map(|number| {
                let known = circuit.pins.get(&number).cloned();
                known.unwrap_or_else(|| CircuitPin::new(program, number))
            });
            if name.name == Primitive::ArduinoDigitalRead.name()
                && sensor.pin.as_ref().is_some_and(|pin| pin.is_pulled_up)
            {
                sensor.resting = sensor.max;
            }
            if let Some(part) = &mut sensor.part {
                part.add_circuit(name, program, &circuit);
            }
            sensor
        };
        listed.map(describe).collect()
    }

    /// Moves a control, which the program then reads in place of any branch that lies ahead.
    pub fn move_control(&self, label: &str, input: Input) -> Result<()> {
        self.set_simulated_input(label, input)?;
        self.leave_known_branch();
        Ok(())
    }

    /// Gives one read this value, as a key that is pressed or a message that arrives does.
    pub fn give_once(&self, label: &str, input: Input) -> Result<()> {
        let sensor = InputName::parse(&self.program(), label)?;
        check(self, &sensor, &input)?;
        self.change_control(ControlChange::Once(sensor, input))?;
        self.leave_known_branch();
        Ok(())
    }

    /// Lets bytes arrive on a serial port other than `Serial`. The label is that of a read of it.
    pub fn send_to_port(&self, label: &str, bytes: &[u8]) -> Result<()> {
        let read = InputName::parse(&self.program(), label)?;
        let (Some(Primitive::UartAvailable | Primitive::UartRead), &[port]) =
            (Primitive::named(&read.name), &read.selectors[..])
        else {
            refuse!("{read} is no read of a serial port");
        };
        if bytes.len() > MOST_WAITING {
            refuse!("at most {MOST_WAITING} bytes can wait; send a shorter text");
        }
        self.change_control(ControlChange::Arrive(port, bytes.to_vec()))?;
        self.leave_known_branch();
        Ok(())
    }

    /// A command that is under way is left alone, since a run soon reads live anyway.
    fn leave_known_branch(&self) {
        if let Some(mut engine) = self.engine.try_lock() {
            engine.forget_way_ahead();
        }
    }
}

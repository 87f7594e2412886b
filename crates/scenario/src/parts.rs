//! Reads of parts, which a scenario writes in real units.

use whatif_client::{Result, refusal};
use whatif_primitives::{Input, Primitive};
use whatif_program::{InputName, Program};

use crate::{Scenario, Step, notation};

impl Step {
    pub(crate) fn read(sensor: &InputName, input: &Input) -> Self {
        let written = sensor.values().map(|values| values.exact_text(input));
        Self::Read { label: sensor.to_string(), input: input.clone(), written }
    }

    /// A value that may be a part's is kept as text until the program is known.
    pub(crate) fn parse_read(label: &str, text: &str) -> Result<Self> {
        let is_built_in =
            Primitive::named(label.split('(').next().unwrap_or(label).trim()).is_some();
        let (input, written) = match notation::input(text) {
            input if is_built_in => (input?, None),
            Ok(input) if notation::input_text(&input) == text => (input, None),
            input => (input.unwrap_or_default(), Some(text.to_owned())),
        };
        Ok(Self::Read { label: label.to_owned(), input, written })
    }
}

impl Scenario {
    /// The same with the inputs that its values stand for in this program.
    pub(crate) fn for_program(&self, program: &Program) -> Result<Self> {
        let (mut scenario, mut sensors) = (self.clone(), std::collections::HashMap::new());
        scenario.number_pins(program)?;
        for (line, step) in &mut scenario.steps {
            let Step::Read { label, input, written } = step else { continue };
            let sensor = sensors
                .entry(label.clone())
                .or_insert_with(|| InputName::parse(program, label).ok());
            let at_line = |error: &dyn std::fmt::Display| refusal!("line {line}: {error}");
            match (sensor, written) {
                (Some(sensor), written) if sensor.values().is_some() => {
                    let text = written.get_or_insert_with(|| notation::input_text(input));
                    *input = sensor
                        .parse_value(text)
                        .transpose()
                        .map_err(|it| at_line(&it))?
                        .unwrap_or_default();
                }
                (Some(_), Some(text)) => {
                    *input = notation::input(text).map_err(|it| at_line(&it))?
                }
                _ => {}
            }
        }
        Ok(scenario)
    }
}

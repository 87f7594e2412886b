//! What a front end needs to offer a part's input in its own units.

use serde::Serialize;
use ts_rs::TS;
use whatif_primitives::Input;
use whatif_program::parts::{Notation, Values};
use whatif_program::{InputName, Program, Scale};

use crate::history::Circuit;

#[derive(Clone, Debug, Serialize, TS)]
pub struct PartControl {
    /// All that it gives, as in `-40.0..80.0 °C, NaN (no answer)`.
    pub values_text: String,
    /// Set for a range of numbers.
    pub slider: Option<Slider>,
    /// Each as a mock takes it, and as it is shown.
    pub choices: Vec<(String, String)>,
    /// Whether a value is typed, as a key, a date or a text is.
    pub is_typed: bool,
    /// What the simulated board gives, and any mock, as a mock takes them.
    pub simulated: String,
    pub mock: Option<String>,
    /// What it gives at rest, and when the part fails, as a mock takes them.
    pub resting: String,
    pub failure: Option<String>,
    pub notation: TypedAs,
    /// The class of its part, such as `DHT`. This and the rest are set by `Debugger::controls`.
    pub class: String,
    /// For something that happens once, the words on its button.
    pub event: Option<String>,
    /// The rows of a keypad. Each key is as a mock takes it.
    pub keys: Vec<Vec<String>>,
    /// The texts that the program listens for.
    pub examples: Vec<String>,
}

/// What kind of field a value is typed into.
#[derive(Clone, Copy, Debug, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum TypedAs {
    Key,
    Date,
    Time,
    Text,
    /// As a mock takes it.
    Literal,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Slider {
    pub min: f64,
    pub max: f64,
    pub step: f64,
    pub unit: String,
}

impl PartControl {
    pub(super) fn new(
        values: &Values,
        scale: &Scale,
        simulated: Option<&Input>,
        mock: Option<&Input>,
    ) -> Self {
        let numbers =
            values.steps.filter(|it| values.notation == Notation::Decimal && !it.is_unsigned());
        let slider = numbers.map(|steps| {
            let [min, max] = [scale.min, scale.max]
                .map(|code| steps.amount(code.clamp(steps.first, steps.last)));
            Slider { min, max, step: steps.step(), unit: values.unit.clone() }
        });
        let named = values.named.iter().filter(|it| {
            (scale.min..=scale.max).contains(&it.code) && values.bytes_of(&it.code.into()).is_none()
        });
        let bytes =
            if scale.resting == values.resting { values.resting_bytes.clone() } else { Vec::new() };
        let resting = Input { value: scale.resting, bytes };
        // Words in parentheses are how a declaration marks a failure.
        let failure = named.clone().find(|it| !it.meaning.is_empty() && it.code != scale.resting);
        Self {
            values_text: values.range_text(&[[scale.min, scale.max]]),
            is_typed: values.capacity > 0 || values.steps.is_some() && slider.is_none(),
            slider,
            choices: named.map(|it| (it.text.clone(), values.value_text(it.code))).collect(),
            simulated: values.exact_text(simulated.unwrap_or(&resting)),
            mock: mock.map(|input| values.exact_text(input)),
            resting: values.exact_text(&resting),
            failure: failure.map(|it| it.text.clone()),
            notation: match values.notation {
                Notation::Key => TypedAs::Key,
                Notation::Date => TypedAs::Date,
                Notation::TimeOfDay => TypedAs::Time,
                Notation::Text | Notation::Message => TypedAs::Text,
                Notation::Decimal | Notation::Hexadecimal | Notation::Bytes => TypedAs::Literal,
            },
            class: String::new(),
            event: None,
            keys: Vec::new(),
            examples: Vec::new(),
        }
    }

    pub(super) fn add_circuit(&mut self, input: &InputName, program: &Program, circuit: &Circuit) {
        input.name.rsplit_once('.').map_or("", |it| it.0).clone_into(&mut self.class);
        self.event = program.parts().events.get(&input.name).cloned();
        if let Some((rows, values)) = circuit.keys.get(input).zip(input.values()) {
            let text = |&key: &u8| values.code_text(key.into());
            self.keys = rows.iter().map(|row| row.iter().map(text).collect()).collect();
        }
        let label = input.to_string();
        let routes = label.rsplit_once('.').and_then(|(object, _)| circuit.routes.get(object));
        self.examples
            .extend(routes.filter(|_| self.event.is_some()).into_iter().flatten().cloned());
    }
}

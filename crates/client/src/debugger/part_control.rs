//! What a front end needs to offer a part's input in its own units.

use serde::Serialize;
use ts_rs::TS;
use whatif_primitives::Input;
use whatif_program::Scale;
use whatif_program::parts::{Notation, Values};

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
        Self {
            values_text: values.range_text(&[[scale.min, scale.max]]),
            is_typed: values.capacity > 0 || values.steps.is_some() && slider.is_none(),
            slider,
            choices: named.map(|it| (it.text.clone(), values.value_text(it.code))).collect(),
            simulated: values
                .exact_text(simulated.unwrap_or(&Input { value: scale.resting, bytes })),
            mock: mock.map(|input| values.exact_text(input)),
        }
    }
}

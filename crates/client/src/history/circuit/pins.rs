//! The pins that a program uses.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use ts_rs::TS;
use whatif_primitives::{Guest, PinMode, Primitive};
use whatif_program::{InputName, Program, Scope, text};

use super::calls::WrittenCall;
use crate::history::FrameView;

const READS: [&str; 3] = ["digitalRead", "analogRead", "pulseIn"];
const WRITES: [&str; 3] = ["digitalWrite", "analogWrite", "tone"];
const MOST_ELEMENTS: u32 = 64;

#[derive(Clone, Debug, Serialize, TS)]
pub struct CircuitPin {
    pub number: u8,
    /// As the board has it: `A0` or `13`.
    pub label: String,
    /// As the program has it, such as `switchPin`.
    pub name: Option<String>,
    pub is_output: bool,
    pub is_pulled_up: bool,
}

struct Finder<'a> {
    program: &'a Program,
    /// The program's start, and then the end of each trial.
    states: Vec<&'a Guest>,
    pins: BTreeMap<u8, CircuitPin>,
}

/// The pins, and the reads of them that the source has.
pub(super) fn find(
    program: &Program,
    calls: &[WrittenCall],
    root: &Guest,
    ends: &[Guest],
) -> (BTreeMap<u8, CircuitPin>, BTreeSet<InputName>) {
    let states = [root].into_iter().chain(ends).collect();
    let (mut finder, mut inputs) =
        (Finder { program, states, pins: BTreeMap::new() }, BTreeSet::new());
    for call in calls {
        let function = call.function;
        let is_known =
            READS.contains(&function) || WRITES.contains(&function) || function == "pinMode";
        if !is_known || !call.object.is_empty() {
            continue;
        }
        for number in finder.meanings(call.first_argument()) {
            let is_read = READS.contains(&function);
            let read = is_read.then(|| InputName::parse(program, &format!("{function}({number})")));
            let read = read.and_then(Result::ok).filter(|read| read.import(program).is_some());
            // `analogRead(0)` reads the pin A0.
            let number = read.as_ref().and_then(pin_read_by).unwrap_or(number);
            inputs.extend(read);
            let pin = finder.pin(number);
            let sets = |mode: &str| function == "pinMode" && call.arguments.trim().ends_with(mode);
            pin.is_output |= WRITES.contains(&function) || sets("OUTPUT");
            pin.is_pulled_up |= sets("INPUT_PULLUP");
        }
    }
    for state in ends.iter().flat_map(|guest| guest.world.outputs.pins()) {
        let pin = finder.pin(state.number);
        pin.is_pulled_up |= state.mode == Some(PinMode::InputPullUp);
        pin.is_output = match state.mode {
            Some(PinMode::Output) => true,
            // Writing to an input is the old way to switch its pull-up.
            Some(_) => false,
            None => pin.is_output || state.drive.is_some(),
        };
    }
    // The core answers a read of an output itself.
    let is_output = |number| finder.pins.get(&number).is_some_and(|pin| pin.is_output);
    inputs.retain(|input| input.name != READS[0] || !pin_read_by(input).is_some_and(is_output));
    (finder.pins, inputs)
}

pub(crate) fn pin_read_by(input: &InputName) -> Option<u8> {
    use Primitive::{AnalogRead, ArduinoAnalogRead, ArduinoDigitalRead, DigitalRead, PulseIn};
    let primitive = Primitive::named(&input.name)?;
    let takes_pin = matches!(
        primitive,
        AnalogRead | ArduinoAnalogRead | ArduinoDigitalRead | DigitalRead | PulseIn
    );
    (*input.selectors.first().filter(|_| takes_pin)?).try_into().ok()
}

impl CircuitPin {
    pub(crate) fn new(program: &Program, number: u8) -> Self {
        let label = if program.is_sketch() { program.pin_name(number) } else { number.to_string() };
        let name = Some(program.pin_label(number)).filter(|name| *name != format!("pin {label}"));
        Self { number, label, name, is_output: false, is_pulled_up: false }
    }
}

impl Finder<'_> {
    fn pin(&mut self, number: u8) -> &mut CircuitPin {
        self.pins.entry(number).or_insert_with(|| CircuitPin::new(self.program, number))
    }

    /// The pins that an argument may stand for. For `pins[i]` those are all of the array.
    fn meanings(&self, argument: &str) -> Vec<u8> {
        if let Some((array, index)) = argument.strip_suffix(']').and_then(|it| it.split_once('['))
            && text::integer::<u32>(index).is_none()
        {
            let whole = self.program.print(array, Scope::GLOBAL, &self.frame(self.states[0]));
            let indexes = 0..whole.map_or(0, |it| it.child_count).min(MOST_ELEMENTS);
            return indexes.filter_map(|at| self.constant(&format!("{array}[{at}]"))).collect();
        }
        Vec::from_iter(self.constant(argument).or_else(|| self.program.board().parse_pin(argument)))
    }

    fn frame<'a>(&'a self, guest: &'a Guest) -> FrameView<'a> {
        FrameView { guest, module: self.program.module(), index: 0 }
    }

    /// The value of an expression that has been seen to have only one.
    fn constant(&self, expression: &str) -> Option<u8> {
        let expression = self.program.expression(expression, Scope::GLOBAL).ok()?;
        let mut values =
            self.states.iter().map(|it| expression.term()?.evaluate(&self.frame(it)).ok());
        let first = values.next()??;
        values.all(|value| value == Some(first)).then(|| first.try_into().ok())?
    }
}

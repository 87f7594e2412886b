//! A write to a pin that the program never makes an output.
//!
//! What is known of a pin is gathered over all paths, and judged once the search is over. So a
//! write may come before `pinMode`, to set the level that the pin starts at.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use whatif_explore::directed::{Access, Context, Executed, SymbolicPath};
use whatif_explore::expr::Value;
use whatif_explore::machine::Halt;
use whatif_explore::{Bounds, Error};
use whatif_primitives::{PinMode, Primitive, Role};
use whatif_program::Program;

use super::arduino::{calls_in, is_c_or_cpp, is_users_call, library_function};
use super::detector::{Detector, Observation, Sequel, Setup};
use crate::finding::{FindingKind, PendingFinding, Severity};

/// `SPI.begin` makes SS, MOSI and SCK outputs.
const SPI_OUTPUTS: [&str; 3] = ["SS", "MOSI", "SCK"];
/// Sketches write to SDA and SCL to turn their pull-ups on or off.
const WIRE_PINS: [&str; 2] = ["SDA", "SCL"];
/// A pin that depends on input, and may be any of more than so many, is not judged.
const MOST_CHOICES: usize = 32;

/// A call of `digitalWrite`, and the way to it.
#[derive(Clone)]
struct Write {
    pc: u32,
    path: SymbolicPath,
}

#[derive(Clone, Default)]
struct Pin {
    is_output: bool,
    is_declared_input: bool,
    /// Whether a handler or a bus listens to it.
    is_watched: bool,
    /// The user's pcs that read it.
    reads: Vec<u32>,
    /// The first write that may be `LOW`, and the first that may be `HIGH`.
    writes: [Option<Write>; 2],
}

#[derive(Clone)]
pub(super) struct PinModes {
    applies: bool,
    digital_write: Option<u32>,
    pins: Vec<Pin>,
}

impl Detector for PinModes {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "pin_mode",
        description: "writes to pins that are not outputs",
        fix: "Call `pinMode(pin, OUTPUT)` in `setup()`.",
    };
    type Notes = ();

    fn new(setup: &Setup) -> Result<Self, Error> {
        let (program, start) = (setup.search.program, setup.search.start);
        let mut pins: Vec<Pin> = (0..=u8::MAX).map(|_| Pin::default()).collect();
        for known in start.world.outputs.pins() {
            let pin = &mut pins[usize::from(known.number)];
            // Nothing tells what came of a write before the search, or what a pin was till then.
            pin.is_output = known.mode == Some(PinMode::Output) || known.drive.is_some();
            pin.is_declared_input = known.mode.is_some();
        }
        let uses = |class| program.functions().iter().any(|it| it.name.starts_with(class));
        let number = |name: &&str| program.board().pin_named(name).map(usize::from);
        SPI_OUTPUTS
            .iter()
            .filter_map(number)
            .for_each(|pin| pins[pin].is_output |= uses("SPIClass::"));
        WIRE_PINS
            .iter()
            .filter_map(number)
            .for_each(|pin| pins[pin].is_watched = uses("TwoWire::"));
        let writes = program.imports().any(|(_, it)| it.primitive == Primitive::DigitalWrite);
        Ok(Self {
            applies: writes && is_c_or_cpp(program),
            digital_write: library_function(program, "digitalWrite"),
            pins,
        })
    }

    fn applies(&self, _: &Bounds) -> bool {
        self.applies
    }

    #[inline]
    fn before_step(&mut self, seen: &mut Observation, _: &(), next: &Executed) -> Sequel {
        let program = seen.context.program;
        if is_users_call(program, next, self.digital_write)
            || next.primitive() == Some(Primitive::DigitalWrite) && program.is_user_code(next.pc)
        {
            self.note_write(seen, next.pc);
        }
        Sequel::GoOn
    }

    #[inline]
    fn on_step(
        &mut self,
        seen: &mut Observation,
        _: &mut (),
        executed: &Executed,
        _: Option<&Access>,
    ) {
        if let Some(call) = executed.call.as_ref().filter(|_| self.applies) {
            self.note_call(seen, executed.pc, call.binding.primitive, &call.arguments);
        }
    }

    fn absorb(&mut self, copy: Self) {
        for (own, other) in self.pins.iter_mut().zip(copy.pins) {
            own.is_output |= other.is_output;
            own.is_declared_input |= other.is_declared_input;
            own.is_watched |= other.is_watched;
            let new: Vec<u32> =
                other.reads.into_iter().filter(|it| !own.reads.contains(it)).collect();
            own.reads.extend(new);
            own.writes
                .iter_mut()
                .zip(other.writes)
                .for_each(|(own, other)| *own = own.take().or(other));
        }
    }

    fn take_confirmed(&mut self, context: &Context, is_exhaustive: bool) -> Vec<PendingFinding> {
        let program = context.program;
        // A call that no run has come to may be the one that sets the pin up, or reads it.
        let has_missed = |name| {
            let callee = library_function(program, name);
            let calls = program.functions().iter().flat_map(|it| calls_in(program, it.index));
            let mut missed = calls.filter(|&(pc, _)| !context.stepper.covered[pc as usize]);
            !is_exhaustive
                && missed.any(|(pc, function)| {
                    Some(function) == callee
                        || program.import_name(function) == name && program.is_user_code(pc)
                })
        };
        if !self.applies || has_missed("pinMode") || has_missed("chip_pin_mode") {
            return Vec::new();
        }
        let may_be_read = has_missed("digitalRead");
        let mut by_pc = BTreeMap::<u32, (Vec<String>, SymbolicPath)>::new();
        for (number, pin) in (0..).zip(std::mem::take(&mut self.pins)) {
            if let Some(Write { pc, path }) = pin.into_mistake(program, may_be_read) {
                let name = program.pin_name(number as u8);
                by_pc.entry(pc).or_insert((Vec::new(), path)).0.push(name);
            }
        }
        let finding = |(pc, (names, path)): (u32, (Vec<String>, _))| {
            let pins = match &names[..] {
                [name] => format!("pin {name} is never made an output"),
                _ => format!("pins {} are never made outputs", names.join(", ")),
            };
            let message = format!("{pins}, so this write only switches a weak pull-up");
            let (kind, halt) = (Self::KIND, Halt::Bound);
            PendingFinding { kind, pc, message, path, halt, needs_long_interval: false }
        };
        by_pc.into_iter().map(finding).collect()
    }
}

impl PinModes {
    fn note_write(&mut self, seen: &mut Observation, pc: u32) {
        let state = &seen.path.state;
        let Some(&[pin, level]) = state.stack.last_chunk() else { return };
        let mut choices = self.pins[numbers(seen, pin)].iter();
        if choices.len() > MOST_CHOICES || choices.all(|it| it.is_output) {
            return;
        }
        let number = seen.context.stepper.solver.evaluate(&state.trail.known, pin) as u8;
        for (is_high, first) in
            [false, true].into_iter().zip(&mut self.pins[usize::from(number)].writes)
        {
            if level.bits().is_none_or(|bits| (bits != 0) == is_high) {
                first.get_or_insert_with(|| Write { pc, path: seen.path.clone() });
            }
        }
    }

    fn note_call(
        &mut self,
        seen: &Observation,
        pc: u32,
        primitive: Primitive,
        arguments: &[Value],
    ) {
        use Primitive::*;
        let Some(&first) = arguments.first() else { return };
        let pins = |pins: &mut [Pin], note: &dyn Fn(&mut Pin)| {
            pins[numbers(seen, first)].iter_mut().for_each(note)
        };
        match primitive {
            // These are the codes of an output, in WARDuino's libraries and in the ESP32 core.
            PinMode if arguments[1].bits().is_none_or(|code| matches!(code, 2 | 3)) => {
                pins(&mut self.pins, &|pin| pin.is_output = true);
            }
            PinMode => pins(&mut self.pins, &|pin| pin.is_declared_input = true),
            // A board makes the pin an output for these.
            AnalogWrite | PinTone | ServoWrite | LedcAttach | LedcAttachPin => {
                pins(&mut self.pins, &|pin| pin.is_output = true);
            }
            SubscribeInterrupt => pins(&mut self.pins, &|pin| pin.is_watched = true),
            _ if primitive.spec().role == Role::Sensor => {
                let pc = seen.path.user_pc(seen.context.program, pc);
                pins(&mut self.pins, &|pin| {
                    if !pin.reads.contains(&pc) {
                        pin.reads.push(pc);
                    }
                });
            }
            _ => {}
        }
    }
}

/// The numbers that a pin may have.
fn numbers(seen: &Observation, pin: Value) -> RangeInclusive<usize> {
    match seen.context.stepper.solver.arena().bounds(pin, false).unsigned(false) {
        [least, most] if least == most => usize::from(least as u8)..=usize::from(least as u8),
        [least, most @ ..=255] => least as usize..=most as usize,
        _ => 0..=255,
    }
}

impl Pin {
    /// The write to report, unless the pin is an output or the writes are meant for its pull-up.
    fn into_mistake(self, program: &Program, may_be_read: bool) -> Option<Write> {
        let has_both_levels = self.writes.iter().all(Option::is_some);
        let [low, high] = self.writes;
        let write = high.or(low)?;
        let line = |pc| program.user_position(pc).map(|at| (at.file, at.line));
        // To read a pin only in order to toggle it is to treat it as an output.
        let is_read = self.reads.iter().any(|&pc| !has_both_levels || line(pc) != line(write.pc));
        let is_pull_up = !has_both_levels && (self.is_declared_input || may_be_read);
        (!(self.is_output || self.is_watched || is_read || is_pull_up)).then_some(write)
    }
}

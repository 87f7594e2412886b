//! Builds a sketch with whatif, and runs it on the inputs that the real one was given.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use whatif_primitives::{
    Action, Call, Cause, Cue, Domain, Drive, Guest, PinMode, Primitive, Script,
};
use whatif_program::Program;
use whatif_vm::{Limits, Status};

use super::{Behaviour, Board, Round};
use crate::support::Folder;

const MOST_INSTRUCTIONS: u64 = 20_000_000;

struct World<'a> {
    rounds: &'a [Round],
    /// How many of them have begun.
    begun: usize,
    loop_entry: u32,
    inputs: BTreeMap<&'a str, VecDeque<i64>>,
    received: VecDeque<u8>,
    outputs: BTreeSet<u8>,
    drives: BTreeMap<u8, Drive>,
    /// When a tone ends depends on the speed of the chip, so these pins show only their tones.
    tone_pins: BTreeSet<u8>,
    seen: Behaviour,
}

impl World<'_> {
    fn begin_round(&mut self) {
        self.received.extend(self.rounds.get(self.begun).map_or("", |it| it.text).bytes());
        self.begun += 1;
        self.seen.is_whole = self.begun > self.rounds.len();
    }

    fn read(&mut self, call: &Call, domain: Domain) -> Option<i64> {
        Some(match call.primitive {
            Primitive::ArduinoDigitalRead => {
                self.rounds[self.begun - 1].levels[usize::from(call.pin(0))].into()
            }
            Primitive::SerialAvailable => self.received.len() as i64,
            Primitive::SerialRead => self.received.pop_front().map_or(-1, i64::from),
            Primitive::SerialParseInt => {
                while self.received.pop_front_if(|it| !it.is_ascii_digit()).is_some() {}
                let digits =
                    std::iter::from_fn(|| self.received.pop_front_if(|it| it.is_ascii_digit()));
                digits.fold(0, |number, digit| 10 * number + i64::from(digit - b'0'))
            }
            Primitive::UartAvailable | Primitive::UartRead => domain.resting,
            other => self.inputs.get_mut(other.name())?.pop_front()?,
        })
    }

    fn note(&mut self, pin: u8) {
        let state = match self.drives.get(&pin).copied().unwrap_or(Drive::Level(false)) {
            Drive::Tone(hertz) => format!("{hertz} Hz"),
            _ if self.tone_pins.contains(&pin) => return,
            _ if !self.outputs.contains(&pin) => "input".to_owned(),
            Drive::Pwm { duty: 0, .. } => "0".to_owned(),
            Drive::Pwm { duty, max } if duty == max => "1".to_owned(),
            other => other.to_string(),
        };
        let states = self.seen.pins.entry(pin).or_default();
        if states.last().map_or("input", String::as_str) != state {
            states.push(state);
        }
    }
}

impl Script for World<'_> {
    type End = ();

    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>) -> Cue<()> {
        let machine = &guest.machine;
        if machine.pc() == self.loop_entry {
            self.begin_round();
        }
        let is_over =
            machine.status() != Status::Running || machine.instructions() > MOST_INSTRUCTIONS;
        match read {
            _ if is_over || self.seen.is_whole => Cue::Stop(()),
            Some((call, domain)) => self
                .read(&call, domain)
                .map_or(Cue::Stop(()), |it| Cue::Give(Cause::Read(it.into()))),
            None => Cue::Run(MOST_INSTRUCTIONS),
        }
    }

    fn output(&mut self, call: &Call, action: Action) {
        self.seen.printed.extend(call.printed().unwrap_or_default());
        let pin = match action {
            Action::SetMode { pin, mode } => {
                _ = if mode == PinMode::Output {
                    self.outputs.insert(pin)
                } else {
                    self.outputs.remove(&pin)
                };
                pin
            }
            Action::Drive { pin, drive } => {
                self.tone_pins.extend((call.primitive == Primitive::PinTone).then_some(pin));
                self.drives.insert(pin, drive);
                pin
            }
            _ => return,
        };
        self.note(pin);
    }
}

pub fn run(
    sketch: &Path,
    board: Board,
    rounds: &[Round],
    real: &Behaviour,
) -> Result<Behaviour, String> {
    let (folder, name) = (Folder::with(&[]), if board == Board::Uno { "uno" } else { "mega" });
    let mut build = folder.whatif(&["build", "--board", name, "-o", "sketch.wasm"]);
    let built = build.arg(sketch).output().unwrap();
    let wasm = std::fs::read(folder.path("sketch.wasm"));
    let wasm = wasm.map_err(|_| String::from_utf8_lossy(&built.stderr).into_owned())?;
    let program = Program::from_wasm("sketch", wasm, &[]).unwrap();
    let loop_entry = program.function_named("loop").unwrap().pcs.start;
    let mut module = whatif_vm::Module::clone(program.module());
    module.set_breakpoint(loop_entry, true);

    let mut inputs = BTreeMap::<_, VecDeque<_>>::new();
    real.inputs
        .iter()
        .for_each(|(name, value)| inputs.entry(name.as_str()).or_default().push_back(*value));
    let (received, outputs, drives, tone_pins, seen) = Default::default();
    let mut world =
        World { rounds, begun: 0, loop_entry, inputs, received, outputs, drives, tone_pins, seen };
    world.begin_round();
    let mut guest = Guest::new(&module, Limits::HOST).unwrap();
    guest.play(&module, &mut world).unwrap();
    match guest.trap_report(&module) {
        Some(trap) => {
            Err(format!("whatif stopped at {}: {trap}", program.describe(guest.machine.pc())))
        }
        None => Ok(world.seen),
    }
}

//! What a run does, in a few words. It is worked out by replay when the run is first shown.

use std::collections::HashMap;

use whatif_primitives::{Action, Drive, Kind, Primitive, World};
use whatif_program::Program;

use super::Ending;
use crate::history::{self, Flow, GO, Happening, Mirror, Observer, Patient};
use crate::moment::{stack_frames, trap_message, user_pc};
use crate::sensor::{SensorName, import_name};
use crate::{NodeId, Result};

/// Only so many instructions of a run are looked at for outputs.
const LONGEST: u64 = 100_000;
const MOST_OUTPUTS: usize = 6;
const MOST_PRINTED: usize = 40;
const MOST_REMEMBERED: usize = 20_000;

#[derive(Clone)]
pub(super) struct Summary {
    pub outputs: Vec<String>,
    pub ending: Ending,
}

/// By the first and the last node of the stretch.
#[derive(Default)]
pub(crate) struct Summaries(HashMap<(NodeId, NodeId), Summary>);

/// All outputs of one kind within a run.
enum Output {
    /// With the last value.
    Pin(u8, Drive),
    Buzzer(u32),
    Delay {
        micros: u64,
    },
    Servo {
        pin: u8,
        degrees: i32,
    },
    Print(Vec<u8>),
    Lcd,
    Call {
        function: u32,
        times: u32,
    },
}

impl Output {
    /// Gives the other back unless it is of the same kind.
    fn absorb(&mut self, other: Self) -> Option<Self> {
        match (self, other) {
            (Self::Pin(pin, drive), Self::Pin(other, last)) if *pin == other => *drive = last,
            (Self::Buzzer(hertz), Self::Buzzer(last)) => *hertz = last,
            (Self::Delay { micros }, Self::Delay { micros: more }) => *micros += more,
            (Self::Servo { pin, degrees }, Self::Servo { pin: other, degrees: last })
                if *pin == other =>
            {
                *degrees = last
            }
            (Self::Lcd, Self::Lcd) => {}
            (Self::Print(text), Self::Print(more)) => {
                text.extend(more.iter().take((4 * MOST_PRINTED + 4).saturating_sub(text.len())));
            }
            (Self::Call { function, times }, Self::Call { function: other, .. })
                if *function == other =>
            {
                *times += 1;
            }
            (_, other) => return Some(other),
        }
        None
    }

    fn text(&self, program: &Program, world: &World) -> String {
        match *self {
            Self::Pin(pin, Drive::Level(level)) => format!("pin {pin} = {}", u8::from(level)),
            Self::Pin(pin, Drive::Pwm { duty, max }) => format!("pin {pin} = {duty}/{max}"),
            Self::Pin(pin, Drive::Tone(hertz)) => format!("pin {pin} = {hertz} Hz"),
            Self::Buzzer(0) => "silence".to_owned(),
            Self::Buzzer(hertz) => format!("tone {hertz} Hz"),
            Self::Delay { micros: micros @ ..1000 } => format!("wait {micros} µs"),
            Self::Delay { micros } => format!("wait {} ms", micros / 1000),
            Self::Servo { pin, degrees: ..0 } => format!("servo {pin} off"),
            Self::Servo { pin, degrees } => format!("servo {pin} = {degrees}°"),
            Self::Lcd => {
                let lcd = world.parts().and_then(|parts| parts.lcd.as_ref());
                let rows = lcd.map(|lcd| lcd.rows()).unwrap_or_default();
                let rows: Vec<_> =
                    rows.iter().map(|row| row.trim()).filter(|row| !row.is_empty()).collect();
                format!("LCD {:?}", rows.join(" / "))
            }
            Self::Print(ref bytes) => {
                let text = String::from_utf8_lossy(bytes);
                let start: String = text.trim_end().chars().take(MOST_PRINTED).collect();
                let rest = if start.len() < text.trim_end().len() { "..." } else { "" };
                format!("print {start:?}{rest}")
            }
            Self::Call { function, times: 1 } => import_name(program, function).to_owned(),
            Self::Call { function, times } => {
                format!("{} ×{times}", import_name(program, function))
            }
        }
    }
}

#[derive(Default)]
struct Outputs {
    first: Vec<Output>,
    has_more: bool,
}

impl Observer for Outputs {
    fn happened(&mut self, _: NodeId, _: u64, happening: Happening) -> Flow {
        let Happening::Output(call, action) = happening else { return GO };
        let output = match (action, call.printed()) {
            (_, Some(bytes)) => Output::Print(bytes),
            _ if call.primitive.library() == Some("LiquidCrystal") => Output::Lcd,
            _ if call.primitive == Primitive::ServoWrite => {
                Output::Servo { pin: call.pin(0), degrees: call.int(1) }
            }
            (Action::Drive { pin, drive }, _) => Output::Pin(pin, drive),
            (Action::Buzz(hertz), _) => Output::Buzzer(hertz),
            (Action::Wait { micros }, _) => Output::Delay { micros },
            (Action::Peripheral, _) if call.primitive.spec().kind == Kind::Output => {
                Output::Call { function: call.function, times: 1 }
            }
            _ => return GO,
        };
        match self.first.iter_mut().try_fold(output, |output, known| known.absorb(output)) {
            Some(new) if self.first.len() < MOST_OUTPUTS => self.first.push(new),
            Some(_) => self.has_more = true,
            None => {}
        }
        GO
    }
}

/// Sums up a run from one of its nodes on. The mirror may be anywhere, and is moved if need be.
pub(super) fn summarise(mirror: &mut Mirror, start: NodeId) -> Result<Summary> {
    let history = mirror.history.clone();
    let (end, ending, read) = {
        let tree = history.tree.read();
        let read = tree.children(start.run).find_map(|child| tree.site(child)).cloned();
        (tree.end_of(start.run), tree.run(start.run).ending, read)
    };
    if let Some(known) = history.summaries.lock().0.get(&(start, end)) {
        return Ok(known.clone());
    }
    let program = &history.program;
    let mut outputs = Outputs::default();
    let _ = mirror.seek(start, &mut Patient)?;
    let _ =
        mirror.reach(mirror.count() + (end.offset - start.offset).min(LONGEST), &mut outputs)?;
    let mut texts: Vec<_> =
        outputs.first.iter().map(|output| output.text(program, &mirror.guest.world)).collect();
    if outputs.has_more || mirror.node() != end {
        texts.push("...".to_owned());
    }
    if ending == history::Ending::Trapped {
        let _ = mirror.seek(end, &mut Patient)?;
    }

    let (guest, pc) = (&mirror.guest, user_pc(&mirror.guest, program));
    let place = |pc| program.user_position(pc).or_else(|| program.position(pc));
    let next_read = guest.next_read(program.module()).filter(|_| mirror.node() == end);
    let read = read.map(|site| (SensorName::of_site(program, &site), site.pc));
    let read = read.or_else(|| Some((SensorName::of_call(program, &next_read?.1), pc)));
    let ending = match (ending, read) {
        (history::Ending::Finished, _) => Ending::Finished,
        (history::Ending::Trapped, _) => Ending::Trapped {
            message: trap_message(guest, program).unwrap_or_default(),
            position: place(pc),
        },
        (_, Some((sensor, pc))) => {
            let caller = stack_frames(guest, program).filter(|frame| frame.is_user).nth(1);
            let caller = caller.filter(|_| mirror.node() == end).and_then(|frame| frame.position);
            Ending::Read { label: sensor.to_string(), position: place(pc), caller }
        }
        (_, None) => Ending::Open,
    };
    let summary = Summary { outputs: texts, ending };
    // A read may yet turn up at the end of an open run.
    if !matches!(summary.ending, Ending::Open) {
        let known = &mut history.summaries.lock().0;
        if known.len() >= MOST_REMEMBERED {
            known.clear();
        }
        known.insert((start, end), summary.clone());
    }
    Ok(summary)
}

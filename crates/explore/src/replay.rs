//! Runs the whole tree on the real VM. That checks every suggested value before it is shown, and
//! finds what each branch does.

use std::ops::ControlFlow;

use whatif_primitives::{Action, Call, Drive, Guest, Pause, Primitive};
use whatif_program::Program;
use whatif_vm::{Module, Status, Trap};

use crate::machine::{Arrival, ArrivalKind, Halt};
use crate::share::Sketch;
use crate::{Cause, End, Error, Read, Run};

const MOST_CALLERS: usize = 12;
const MOST_OUTPUTS: usize = 6;
const MOST_PRINTED: usize = 48;

pub(crate) fn replay(
    program: &Program,
    start: &Guest,
    sketches: Vec<Sketch>,
) -> Result<Vec<Run>, Error> {
    let module = program.module();
    let mut children = vec![Vec::new(); sketches.len()];
    let mut ends: Vec<u64> = sketches
        .iter()
        .map(|sketch| sketch.leaf.as_ref().map_or(0, |leaf| leaf.instructions))
        .collect();
    let mut entries = vec![start.machine.instructions(); sketches.len()];
    for (index, sketch) in sketches.iter().enumerate() {
        if let (Some(parent), Some(arrival)) = (sketch.parent, &sketch.arrival) {
            children[parent].push(index);
            (ends[parent], entries[index]) = (ends[parent].max(arrival.at), arrival.at);
        }
    }
    // Runs are in depth-first order, so the states that wait for theirs form a stack.
    let mut waiting = vec![start.clone()];
    let mut runs = Vec::with_capacity(sketches.len());
    for ((sketch, children), end) in sketches.into_iter().zip(children).zip(ends) {
        let entry = entries[runs.len()];
        let mut guest = waiting.pop().ok_or(Error::Disagreement(entry))?;
        let cause = arrive(&mut guest, module, &sketch).ok_or(Error::Disagreement(entry))?;
        let end = end.max(guest.machine.instructions());
        let mut outputs = Outputs::default();
        let mut branches = Vec::new();
        for &child in &children {
            advance(&mut guest, module, entries[child], &mut outputs)?;
            if sketch.leaf.is_some() || Some(&child) != children.last() {
                branches.push(guest.clone());
            }
        }
        advance(&mut guest, module, end, &mut outputs)?;
        let (ending, ranges) = match sketch.leaf {
            Some(leaf) => (
                Some(ending(&guest, module, leaf.halt).ok_or(Error::Disagreement(end))?),
                leaf.ranges,
            ),
            None => {
                branches.push(guest);
                (None, Vec::new())
            }
        };
        waiting.extend(branches.into_iter().rev());
        let outputs = outputs.describe(program);
        runs.push(Run {
            parent: sketch.parent,
            children,
            cause,
            start: entry,
            end: ending,
            instructions: end,
            outputs,
            ranges,
        });
    }
    Ok(runs)
}

/// `None` if the VM is not at such an arrival, or the input lies outside its domain.
fn arrive(guest: &mut Guest, module: &Module, sketch: &Sketch) -> Option<Option<Cause>> {
    let Some(Arrival { kind, .. }) = &sketch.arrival else { return Some(None) };
    if let ArrivalKind::Interrupt(event) = kind {
        guest.interrupt(module, event).ok()?;
        return Some(Some(Cause::Interrupt((**event).clone())));
    }
    let (import, call, _) =
        guest.next_read(module).filter(|(.., domain)| domain.admits(&sketch.input))?;
    let read = Read {
        pc: guest.machine.pc(),
        callers: callers(guest),
        primitive: call.primitive,
        function: call.function,
        selectors: call.selectors().collect(),
        input: sketch.input.clone(),
        range: sketch.range.clone(),
        is_independent: sketch.is_independent,
    };
    guest.supply(import, &sketch.input);
    Some(Some(Cause::Read(read)))
}

fn advance(
    guest: &mut Guest,
    module: &Module,
    until: u64,
    outputs: &mut Outputs,
) -> Result<(), Error> {
    let budget = until.saturating_sub(guest.machine.instructions());
    let pause = guest.run_slice(module, budget, budget, &mut |call, action| {
        outputs.add(call, action);
        ControlFlow::Continue(())
    });
    let has_arrived = guest.machine.instructions() == until && !matches!(pause, Pause::Input(_));
    if has_arrived { Ok(()) } else { Err(Error::Disagreement(guest.machine.instructions())) }
}

/// `None` if the VM ended otherwise.
fn ending(guest: &Guest, module: &Module, halt: Halt) -> Option<End> {
    match (halt, guest.machine.status()) {
        (Halt::Finished, Status::Finished) => Some(End::Finished),
        (Halt::Bound, Status::Running) => Some(End::Bound),
        (Halt::Trap(expected), Status::Trapped(trap)) if trap == expected => Some(End::Trap {
            trap,
            pc: guest.machine.pc(),
            callers: callers(guest),
            message: trap_message(guest, module, trap),
        }),
        _ => None,
    }
}

/// What a trapped guest is said to have died of, with `abort`'s own words if it gave any.
pub fn trap_message(guest: &Guest, module: &Module, trap: Trap) -> String {
    let Some(abort) =
        guest.call(module).and_then(|call| call.abort()).filter(|_| trap == Trap::Aborted)
    else {
        return trap.to_string();
    };
    let said = abort.message.map_or(trap.to_string(), |message| format!("abort: {message}"));
    match abort.file.zip(abort.line) {
        Some((file, line)) => {
            format!("{said} ({}:{line})", file.rsplit(['/', '\\']).next().unwrap_or(&file))
        }
        None => said,
    }
}

fn callers(guest: &Guest) -> Vec<u32> {
    (0..guest.machine.frames().len())
        .rev()
        .skip(1)
        .take(MOST_CALLERS)
        .map(|frame| guest.machine.frame_pc(frame))
        .collect()
}

/// The net effect of a stretch of outputs.
#[derive(Default)]
struct Outputs {
    pins: Vec<(u8, Drive)>,
    printed: Vec<u8>,
    /// Other calls, by primitive and import, and how many.
    calls: Vec<((Primitive, u32), u64)>,
}

impl Outputs {
    fn add(&mut self, call: &Call, action: Action) {
        match action {
            Action::Drive { pin, drive } => *slot(&mut self.pins, pin, drive) = drive,
            Action::Peripheral | Action::Buzz(_) => {
                *slot(&mut self.calls, (call.primitive, call.function), 0) += 1
            }
            _ if self.printed.len() <= MOST_PRINTED * 4 => {
                self.printed.extend(call.printed().unwrap_or_default())
            }
            _ => {}
        }
    }

    fn describe(self, program: &Program) -> Vec<String> {
        let text = String::from_utf8_lossy(&self.printed);
        let shown: String = text.trim_end().chars().take(MOST_PRINTED).collect();
        let cut = if shown.len() < text.trim_end().len() { "…" } else { "" };
        let printed = (!shown.is_empty()).then(|| format!("print {shown:?}{cut}"));
        let pins = self.pins.into_iter().map(|(pin, drive)| match drive {
            Drive::Level(level) => format!("pin {pin} = {}", u8::from(level)),
            Drive::Pwm { duty, max } => format!("pin {pin} = {duty}/{max}"),
            Drive::Tone(hertz) => format!("pin {pin} = {hertz} Hz"),
        });
        let calls = self.calls.into_iter().map(|((primitive, function), count)| {
            let name = program
                .import_names()
                .get(function as usize)
                .map_or(primitive.name(), String::as_str);
            if count > 1 { format!("{name} ×{count}") } else { name.to_owned() }
        });
        let mut all: Vec<String> = printed.into_iter().chain(pins).chain(calls).collect();
        if all.len() > MOST_OUTPUTS {
            all.splice(MOST_OUTPUTS - 1.., [format!("{} more", all.len() + 1 - MOST_OUTPUTS)]);
        }
        all
    }
}

fn slot<K: PartialEq, V>(entries: &mut Vec<(K, V)>, key: K, initial: V) -> &mut V {
    let at = entries.iter().position(|entry| entry.0 == key).unwrap_or_else(|| {
        entries.push((key, initial));
        entries.len() - 1
    });
    &mut entries[at].1
}

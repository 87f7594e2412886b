//! Giving the inputs of a branch to an edited program.
//!
//! Each sensor keeps its own order, so that the inputs still fit when the edit adds or drops a read
//! of another. An interrupt comes after as many reads, and then as many instructions, as it did.

use std::collections::{HashMap, VecDeque};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use whatif_primitives::{Call, Cause, Cue, Domain, Event, Guest, Input, Script};
use whatif_program::{InputName, Program};
use whatif_vm::Status;

use super::new_paths::{add_path, check_cause};
use crate::history::{History, Mirror, NodeId};
use crate::{Result, refusal};

/// The edited program may take twice as long as the old one, and this much more.
const ALLOWANCE: u64 = 1 << 20;
const SLICE: u64 = 1 << 16;

struct Rerun<'a> {
    program: &'a Program,
    readings: HashMap<InputName, VecDeque<Input>>,
    /// Each with the reads before it, and the instructions since the last read or interrupt.
    interrupts: VecDeque<(usize, u64, Event)>,
    reads: usize,
    /// The count just after the last read or interrupt.
    last_event: u64,
    last_instruction: u64,
    pause: &'a AtomicBool,
}

/// Runs a mirror as far as the inputs on the way to `end` last, and says how that went.
pub(super) fn rerun(
    old: &History,
    end: NodeId,
    mirror: &mut Mirror,
    pause: &AtomicBool,
) -> Result<String> {
    let (tree, program) = (old.tree.read(), mirror.history.program.clone());
    let last_instruction =
        old.since_root(tree.count(end)).saturating_mul(2).saturating_add(ALLOWANCE);
    let (readings, interrupts, reads, last_event) = Default::default();
    let mut script = Rerun {
        program: &program,
        readings,
        interrupts,
        reads,
        last_event,
        last_instruction,
        pause,
    };
    let mut total = 0;
    for run in tree.route(end).runs_after(0) {
        match (tree.record(run).cause, tree.site(run)) {
            (Cause::Read(input), Some(site)) => {
                if let Some(sensor) = site.input(&old.program).in_program(&program) {
                    script.readings.entry(sensor).or_default().push_back(input);
                }
            }
            (Cause::Interrupt(event), _) => {
                let offset = tree.departure_of(run).map_or(0, |node| node.offset);
                script.interrupts.push_back((total - script.interrupts.len(), offset, event));
            }
            (Cause::Read(_), None) => {}
        }
        total += 1;
    }
    let mut guest = mirror.guest.clone();
    let (ending, records) = guest.play(program.module(), &mut script)?;
    let (ending, used) =
        (ending.ok_or_else(|| refusal!("the reload was cancelled"))?, records.len());
    add_path(mirror, records, guest.machine.instructions(), pause)?;
    Ok(format!("replayed {used} of {total} inputs, and then {ending}"))
}

impl Script for Rerun<'_> {
    /// Why the inputs went no further, or `None` after a pause.
    type End = Option<String>;

    fn cue(&mut self, guest: &Guest, read: Option<(Call, Domain)>) -> Cue<Self::End> {
        let (count, stop) = (guest.machine.instructions(), |why: &str| Cue::Stop(Some(why.into())));
        let next = self.interrupts.front().filter(|&&(before, ..)| before <= self.reads);
        let due = next.map(|(_, offset, event)| (self.last_event + offset, event));
        let cause = match (due, read) {
            _ if self.pause.load(Relaxed) => return Cue::Stop(None),
            _ if guest.machine.status() != Status::Running => return stop("the program ended"),
            _ if count >= self.last_instruction => {
                return stop("the program ran on without reading");
            }
            (Some((at, event)), read) if at <= count || read.is_some() => {
                let cause = Cause::Interrupt(event.clone());
                self.interrupts.pop_front();
                cause
            }
            (_, Some((call, _))) => {
                let sensor = InputName::of_call(self.program, &call);
                let Some(input) = self.readings.get_mut(&sensor).and_then(VecDeque::pop_front)
                else {
                    return stop(&format!("the program wants another reading of {sensor}"));
                };
                self.reads += 1;
                Cause::Read(input)
            }
            (due, None) => {
                let limit = due.map_or(u64::MAX, |(at, _)| at).min(self.last_instruction);
                return Cue::Run(SLICE.min(limit - count));
            }
        };
        self.last_event = count + u64::from(matches!(cause, Cause::Read(_)));
        match check_cause(guest, self.program, &cause) {
            Ok(()) => Cue::Give(cause),
            Err(refusal) => stop(&refusal.to_string()),
        }
    }
}

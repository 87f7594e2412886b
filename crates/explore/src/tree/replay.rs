//! Runs the whole tree on the real VM. That checks every suggested value before it is shown, and
//! finds what each branch does.

use std::sync::{Mutex, PoisonError};
use std::thread;

use whatif_primitives::Guest;
use whatif_program::Program;
use whatif_vm::{Module, Status};

use super::arrange::{Arranger, PendingRun, without_ranges};
use super::{Cause, End, Exploration, OutputSummary, Read, Run};
use crate::{Error, Set};

use crate::machine::{Arrival, ArrivalKind, Halt, State, Stepper};
use crate::search::{Path, Search};
use crate::threads::thread_count;

const MOST_CALLERS: usize = 12;
/// A large tree is cut into about this many subtrees, for threads to share.
const SHARES: usize = 16;
const SMALLEST_SHARE: usize = 1024;
const COMPARED_AT_ONCE: usize = 2048;

/// The tree's shape, by run.
struct Tree<'a> {
    program: &'a Program,
    pending_runs: &'a [PendingRun],
    children: Vec<Vec<usize>>,
    /// The counts at which each starts and ends.
    spans: Vec<[u64; 2]>,
}

/// A run, and the state in which it starts.
type Start = (usize, Guest);
type Replayed = Vec<(usize, Run)>;

impl Exploration {
    /// The one path that has led to a state.
    pub fn of_path(
        search: &Search,
        stepper: &Stepper,
        end: State,
        halt: Halt,
    ) -> Result<Self, Error> {
        let is_concrete = end.is_concrete();
        let path = Path { trail: end.trail, halt, instructions: end.instructions };
        let pending_runs = match is_concrete {
            true => without_ranges(&path),
            false => Arranger::new(stepper.solver.arena(), stepper.setting.budget.for_tree(0))
                .arrange(vec![path]),
        };
        Ok(Self { runs: replay(search.program, search.start, pending_runs)?, ..Self::default() })
    }
}

pub(crate) fn replay(
    program: &Program,
    start: &Guest,
    pending_runs: Vec<PendingRun>,
) -> Result<Vec<Run>, Error> {
    let end = |pending: &PendingRun| pending.leaf.as_ref().map_or(0, |leaf| leaf.instructions);
    let spans =
        pending_runs.iter().map(|pending| [start.machine.instructions(), end(pending)]).collect();
    let mut tree = Tree {
        program,
        pending_runs: &pending_runs,
        children: vec![Vec::new(); pending_runs.len()],
        spans,
    };
    let mut sizes = vec![1; pending_runs.len()];
    for (index, pending) in pending_runs.iter().enumerate().rev() {
        if let (Some(parent), Some(arrival)) = (pending.parent, &pending.arrival) {
            tree.children[parent].push(index);
            (tree.spans[parent][1], tree.spans[index][0]) =
                (tree.spans[parent][1].max(arrival.at), arrival.at);
            sizes[parent] += sizes[index];
        }
    }
    tree.children.iter_mut().for_each(|children| children.reverse());
    let is_share =
        |run: usize| (SMALLEST_SHARE..=pending_runs.len() / SHARES).contains(&sizes[run]);
    let (runs, shares) = tree.walk((0, start.clone()), is_share)?;
    let helpers = if shares.len() > 1 { thread_count() - 1 } else { 0 };
    let shares = Mutex::new(shares);
    let work = || {
        let next = || shares.lock().unwrap_or_else(PoisonError::into_inner).pop();
        std::iter::from_fn(next)
            .map(|share| Ok(tree.walk(share, |_| false)?.0))
            .collect::<Result<Vec<_>, Error>>()
    };
    let parts = thread::scope(|scope| {
        let helpers: Vec<_> = (0..helpers).map(|_| scope.spawn(work)).collect();
        let others = helpers
            .into_iter()
            .map(|helper| helper.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        [work()].into_iter().chain(others).collect::<Result<Vec<_>, Error>>()
    })?;
    let mut in_order: Vec<Option<Run>> =
        std::iter::repeat_with(|| None).take(pending_runs.len()).collect();
    for (index, run) in runs.into_iter().chain(parts.into_iter().flatten().flatten()) {
        in_order[index] = Some(run);
    }
    let with_ranges = |(run, pending): (Option<Run>, PendingRun)| {
        let ranges = pending.leaf.map(|leaf| leaf.ranges).unwrap_or_default();
        Ok(Run { ranges, ..run.ok_or(Error::Disagreement(0))? })
    };
    in_order.into_iter().zip(pending_runs).map(with_ranges).collect()
}

impl Tree<'_> {
    /// What the read that is next can give beyond its branches' ranges, where those are exact.
    fn values_of_no_child(&self, children: &[usize], guest: &Guest) -> Option<Set> {
        let (_, call, domain) = guest.next_read(self.program.module())?;
        let is_plain =
            !children.is_empty() && domain.buffer.is_none() && !call.primitive.spec().is_clock();
        let all = || vec![[domain.min, domain.max]];
        let whole = is_plain.then(|| Set::union_of(call.part_values().unwrap_or_else(all)))?;
        let left = children.iter().try_fold(whole, |left, &child| {
            let PendingRun { range, is_independent, .. } = &self.pending_runs[child];
            Some(left.without(range.as_ref().filter(|_| *is_independent)?))
        });
        left.filter(|left| !left.is_empty())
    }

    /// Replays a subtree, but for the parts that are to be left, whose starts it returns too.
    fn walk(
        &self,
        first: Start,
        is_left: impl Fn(usize) -> bool,
    ) -> Result<(Replayed, Vec<Start>), Error> {
        let module = self.program.module();
        let (mut waiting, mut spares, mut runs, mut left) =
            (vec![first], Vec::new(), Vec::new(), Vec::new());
        while let Some((index, mut guest)) = waiting.pop() {
            if is_left(index) {
                left.push((index, guest));
                continue;
            }
            let (pending, children, [start, end]) =
                (&self.pending_runs[index], &self.children[index], self.spans[index]);
            let cause = arrive(&mut guest, module, pending).ok_or(Error::Disagreement(start))?;
            let instructions = end.max(guest.machine.instructions());
            // Unless a path ends here, the last child takes this state over.
            let heir = children.last().filter(|_| pending.leaf.is_none());
            let (mut outputs, siblings) = (OutputSummary::new(self.program), waiting.len());
            for child in children.iter().filter(|&child| Some(child) != heir) {
                guest.advance_to(module, self.spans[*child][0], &mut |call, action| {
                    outputs.add(call, action)
                })?;
                waiting.push((*child, copy(&guest, module, spares.pop())));
            }
            guest
                .advance_to(module, instructions, &mut |call, action| outputs.add(call, action))?;
            let end = pending
                .leaf
                .as_ref()
                .map(|leaf| {
                    ending(&guest, module, leaf.halt).ok_or(Error::Disagreement(instructions))
                })
                .transpose()?;
            let elsewhere = self.values_of_no_child(children, &guest);
            let outputs = outputs.describe(self.program, &guest.world);
            match heir {
                Some(&heir) => waiting.push((heir, guest)),
                None => spares.push(guest),
            }
            waiting[siblings..].reverse();
            runs.push((
                index,
                Run {
                    parent: pending.parent,
                    children: children.clone(),
                    cause,
                    start,
                    end,
                    instructions,
                    outputs,
                    elsewhere,
                    ranges: Vec::new(),
                },
            ));
        }
        Ok((runs, left))
    }
}

/// A spare differs in little of its memory, and comparing is quicker than copying.
fn copy(guest: &Guest, module: &Module, spare: Option<Guest>) -> Guest {
    let restored = |mut spare: Guest| {
        spare.machine.restore(module, guest.machine.control()).ok().map(|()| spare)
    };
    let Some(mut spare) = spare.and_then(restored) else { return guest.clone() };
    spare.world.clone_from(&guest.world);
    let pieces = spare
        .machine
        .memory_mut()
        .chunks_mut(COMPARED_AT_ONCE)
        .zip(guest.machine.memory().chunks(COMPARED_AT_ONCE));
    pieces.filter(|(old, new)| old != new).for_each(|(old, new)| old.copy_from_slice(new));
    spare
}

/// `None` if the VM is not at such an arrival, or the input lies outside its domain.
fn arrive(guest: &mut Guest, module: &Module, pending: &PendingRun) -> Option<Option<Cause>> {
    let Some(Arrival { kind, .. }) = &pending.arrival else { return Some(None) };
    if let ArrivalKind::Interrupt(event) = kind {
        guest.interrupt(module, event).ok()?;
        return Some(Some(Cause::Interrupt((**event).clone())));
    }
    let (import, call, _) =
        guest.next_read(module).filter(|(.., domain)| domain.admits(&pending.input))?;
    let time_past_wrap = call.primitive.spec().clock_unit().and_then(|unit| {
        let time = guest.world.time_of(&call, pending.input.value, unit);
        (time != call.result_bits(pending.input.value)).then(|| time.saturating_mul(unit))
    });
    let read = Read {
        time_past_wrap,
        pc: guest.machine.pc(),
        callers: callers(guest),
        primitive: call.primitive,
        function: call.function,
        selectors: call.selectors().collect(),
        input: pending.input.clone(),
        range: pending.range.clone(),
        is_independent: pending.is_independent,
    };
    guest.supply(import, &pending.input);
    Some(Some(Cause::Read(read)))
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
            message: guest.trap_report(module)?.with_place(),
        }),
        _ => None,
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

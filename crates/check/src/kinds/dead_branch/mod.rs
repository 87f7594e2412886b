//! Sides of the user's branches that no path takes.

mod stateless;

use std::collections::{BTreeMap, BTreeSet};

use whatif_explore::Error;
use whatif_explore::code::successors;
use whatif_explore::directed::{Access, Executed};
use whatif_primitives::Role;
use whatif_program::Program;
use whatif_vm::{Branch, Instr, Module};

use self::stateless::is_stateless;
use super::detector::{Coverage, Detector, Observation, Setup};
use crate::finding::{FindingKind, Severity, source_place};

/// How far a side is followed to see what it leads to.
const LONGEST_LOOK: usize = 64;

#[derive(Clone, Default)]
struct Taken {
    /// A return counts as [`Branch::RETURN`].
    targets: Vec<u32>,
    depends_on_input: bool,
    /// The earliest call of `loop` in which it was taken.
    first_round: Option<u32>,
}

/// By pc, the sides that each branch has taken.
#[derive(Clone)]
pub(super) struct DeadBranches(BTreeMap<u32, Taken>);

impl Detector for DeadBranches {
    const KIND: FindingKind = FindingKind {
        severity: Severity::Warning,
        name: "dead_branch",
        description: "dead branches",
        fix: "Correct the condition, or remove the code that never runs.",
    };
    type Notes = ();

    fn new(_: &Setup) -> Result<Self, Error> {
        Ok(Self(BTreeMap::new()))
    }

    fn on_step(
        &mut self,
        seen: &mut Observation,
        _: &mut (),
        executed: &Executed,
        _: Option<&Access>,
    ) {
        let state = &seen.path.state;
        if executed.is_conditional() {
            let taken = self.0.entry(executed.pc).or_default();
            let has_returned = state.frames.len() < executed.depth;
            let target = if has_returned { Branch::RETURN } else { state.pc };
            if !taken.targets.contains(&target) {
                taken.targets.push(target);
            }
            taken.first_round =
                Some(taken.first_round.map_or(state.loops, |it| it.min(state.loops)));
            taken.depends_on_input |= executed.top.bits().is_none();
        }
    }

    fn absorb(&mut self, copy: Self) {
        for (pc, Taken { targets, depends_on_input, first_round }) in copy.0 {
            let own = self.0.entry(pc).or_default();
            let new: Vec<u32> =
                targets.into_iter().filter(|it| !own.targets.contains(it)).collect();
            own.targets.extend(new);
            own.depends_on_input |= depends_on_input;
            own.first_round = own.first_round.into_iter().chain(first_round).min();
        }
    }

    fn conclude(&self, coverage: &Coverage) -> Vec<(u32, String)> {
        let program = coverage.program;
        // A template or an inlined function has its branches once for each instance, and all must agree.
        let mut places = BTreeMap::<_, BTreeMap<_, Option<(u32, String)>>>::new();
        for (&pc, taken) in self.0.iter().filter(|(pc, _)| program.is_user_code(**pc)) {
            let function = program.function_at(pc).map(|function| function.pcs.start);
            let inlined_at: Vec<_> =
                program.source_frames(pc).iter().map(|frame| frame.position).collect();
            let dead = places
                .entry(source_place(program, pc))
                .or_default()
                .entry((function, inlined_at))
                .or_default();
            if dead.is_none() {
                *dead = describe_dead_sides(coverage, pc, taken).map(|message| (pc, message));
            }
        }
        let mut reported_lines = BTreeSet::new();
        let agreed = places.into_iter().filter_map(|((file, line, _), instances)| {
            let all: Vec<_> = instances.into_values().collect::<Option<_>>()?;
            let first = all.first().filter(|first| all.iter().all(|other| other.1 == first.1))?;
            reported_lines.insert((file, line)).then(|| first.clone())
        });
        agreed.collect()
    }
}

/// Says which sides of a branch are dead, if any is and that is worth a warning.
fn describe_dead_sides(coverage: &Coverage, pc: u32, taken: &Taken) -> Option<String> {
    let Coverage { program, executed: covered, is_unbounded, .. } = *coverage;
    let is_switch = matches!(program.module().instr(pc), Some(Instr::BrTable { .. }));
    let mut sides = successors(program.module(), pc);
    sides.sort_unstable();
    sides.dedup();
    sides.retain(|side| !taken.targets.contains(side) && !is_failure(program, *side));
    if sides.is_empty() || !taken.depends_on_input && is_constant(program, pc) {
        return None;
    }
    // A part holds some things fixed that its real library would not, such as a checksum.
    if !taken.depends_on_input && !program.parts().is_empty() {
        return None;
    }
    // Within bounds, a side may just need a longer run, unless the past cannot bear on the test.
    let is_in_whole_round = coverage.whole_rounds == u32::MAX
        || taken.first_round.is_some_and(|round| round.max(1) <= coverage.whole_rounds);
    if !(is_unbounded || is_in_whole_round && is_stateless(program, pc, coverage.has_handlers)) {
        return None;
    }
    let own_line = program.user_position(pc).map(|at| at.line);
    let mut lines: Vec<u32> = (sides.iter())
        .filter_map(|&side| first_missed_line(program, covered, side))
        .filter(|&line| Some(line) != own_line)
        .collect();
    lines.dedup();
    let names: Vec<String> = lines.iter().map(u32::to_string).collect();
    Some(match &names[..] {
        // A fixed test that skips no line is a setting, or a counter's limit.
        [] if is_switch || !taken.depends_on_input => return None,
        [] => "a test here goes the same way for every input".to_owned(),
        [line] => format!("no input takes the branch to line {line}"),
        lines => format!("no input takes the branches to lines {}", lines.join(", ")),
    })
}

/// The instructions from a pc up to the next choice.
fn straight_on(module: &Module, from: u32) -> impl Iterator<Item = u32> {
    let next = |&pc: &u32| if let [next] = successors(module, pc)[..] { Some(next) } else { None };
    std::iter::successors(Some(from), next).take(LONGEST_LOOK)
}

/// Whether a side only fails, as that of an assertion does, and so is meant never to be taken.
fn is_failure(program: &Program, side: u32) -> bool {
    let module = program.module();
    let call_or_trap = straight_on(module, side).find_map(|pc| match module.instr(pc)? {
        Instr::Call(function) => {
            let role = program.binding(function).map(|binding| binding.primitive.spec().role);
            let never_returns = module.instr(pc + 1) == Some(Instr::Unreachable);
            Some(never_returns || role == Some(Role::Aborts))
        }
        instr => (instr == Instr::Unreachable).then_some(true),
    });
    call_or_trap == Some(true)
}

/// Whether a condition is written to be constant, as in `while (true)` and `while (!Serial)`.
fn is_constant(program: &Program, branch: u32) -> bool {
    let before = (branch.saturating_sub(LONGEST_LOOK as u32)..branch).rev();
    let line = |pc| program.user_position(pc).map(|at| (at.file, at.line));
    // The core's ports are always ready, and those of some real boards are not.
    let asks_if_ready = |pc| {
        matches!(program.module().instr(pc), Some(Instr::Call(function))
        if program.function_name(function).ends_with("Serial::operator bool"))
    };
    if before.clone().take_while(|&pc| line(pc) == line(branch)).any(asks_if_ready) {
        return true;
    }
    let mut needed = 1;
    for pc in before {
        match program.module().instr(pc) {
            Some(Instr::Const(_)) => needed -= 1,
            Some(Instr::GlobalGet(global)) if program.is_constant_global(global) => needed -= 1,
            Some(Instr::Binary(_)) => needed += 1,
            Some(Instr::Unary(_)) => {}
            _ => return false,
        }
        if needed == 0 {
            return true;
        }
    }
    false
}

fn first_missed_line(program: &Program, covered: &[bool], side: u32) -> Option<u32> {
    let mut missed = straight_on(program.module(), side).take_while(|&pc| !covered[pc as usize]);
    Some(program.user_position(missed.find(|&pc| program.is_line_start(pc))?)?.line)
}

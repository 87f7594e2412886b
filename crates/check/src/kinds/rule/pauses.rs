//! The steps at which a state lasts, and so is tested against the rules.

use whatif_explore::Search;
use whatif_explore::code::successors;
use whatif_explore::code::{Loop, Loops};
use whatif_explore::directed::{Executed, may_have_handlers};
use whatif_explore::expr::Value;
use whatif_primitives::Role;
use whatif_program::Program;
use whatif_vm::{Branch, Instr};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pause {
    Delay,
    Reading {
        is_clock: bool,
    },
    /// A round of the loop with this index is over, and that alone takes time: the loop is endless,
    /// or only waits for a handler.
    Round(usize),
    /// A round is over of a loop that may wait for something, or may only compute.
    InnerRound(usize),
    /// A function of the user's is about to return, and its locals to go.
    Return,
    End,
}

#[derive(Clone)]
pub(super) struct Pauses {
    pub loops: Loops,
    /// By pc, the round that a branch ends if it goes back.
    rounds: Vec<Option<Pause>>,
}

impl Pauses {
    pub fn new(search: &Search) -> Self {
        let (program, loops) = (search.program, Loops::new(search.program));
        let mut rounds = vec![None; program.pc_count() as usize];
        for (index, it) in loops.all().iter().enumerate() {
            let pause = match program.is_user_code(it.last) {
                _ if it.is_endless() => Pause::Round(index),
                true if is_counted(program, it) || empties_port(program, it) => continue,
                true if may_have_handlers(search) && only_reads(program, it) => Pause::Round(index),
                true => Pause::InnerRound(index),
                false => continue,
            };
            for pc in it.pcs().filter(|&pc| successors(program.module(), pc).contains(&it.head)) {
                rounds[pc as usize] = Some(pause);
            }
        }
        Self { loops, rounds }
    }

    /// The pause that an instruction is, or that it is if it branches back.
    #[inline]
    pub fn at(&self, next: &Executed) -> Option<Pause> {
        let Some(call) = &next.call else {
            return match next.instr {
                Instr::Br(Branch { target: Branch::RETURN, .. }) if next.depth == 1 => {
                    Some(Pause::End)
                }
                Instr::Br(Branch { target: Branch::RETURN, .. }) => Some(Pause::Return),
                _ => self.rounds.get(next.pc as usize).copied().flatten(),
            };
        };
        let spec = call.binding.primitive.spec();
        match spec.role {
            Role::Waits { argument, .. } => (call.arguments.get(usize::from(argument))
                != Some(&Value::ZERO))
            .then_some(Pause::Delay),
            _ => spec.is_input().then(|| Pause::Reading { is_clock: spec.is_clock() }),
        }
    }
}

/// Whether it is a `for` that calls nothing to decide whether to go on.
fn is_counted(program: &Program, it: &Loop) -> bool {
    let is_call = |pc| matches!(program.module().instr(pc), Some(Instr::Call(_)));
    it.heading(program).is_some_and(|heading| heading.is_for && !heading.is_always_true())
        && it.tests.first().is_some_and(|&test| !(it.head..test).any(is_call))
}

/// Whether it goes on while a port has bytes, which a board takes faster than they can come.
fn empties_port(program: &Program, it: &Loop) -> bool {
    let condition = it.heading(program).map(|heading| heading.condition).unwrap_or_default();
    condition.split_once("available()").is_some_and(|(before, after)| {
        !before.contains('!') && !after.trim_start().starts_with(['=', '<'])
    })
}

fn only_reads(program: &Program, it: &Loop) -> bool {
    use Instr::*;
    let instrs = || it.pcs().filter_map(|pc| program.module().instr(pc));
    instrs().any(|instr| matches!(instr, Load { .. } | GlobalGet(_)))
        && !instrs()
            .any(|it| matches!(it, Store { .. } | GlobalSet(_) | Call(_) | CallIndirect { .. }))
}

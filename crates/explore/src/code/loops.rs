//! The loops in the code, and what each is for.

use std::collections::BTreeMap;

use whatif_program::Program;
use whatif_program::text::bracketed;
use whatif_vm::{Branch, Instr, Module};

use super::successors;

const NONE: u32 = u32::MAX;

#[derive(Clone)]
pub struct Loop {
    /// Where each round starts.
    pub head: u32,
    /// The last branch back to there.
    pub last: u32,
    /// The branches that decide whether it ends.
    pub tests: Vec<u32>,
    parent: u32,
}

/// All loops, in the order of their heads.
#[derive(Clone)]
pub struct Loops {
    all: Vec<Loop>,
    /// By pc, the index of the innermost loop around it.
    innermost: Vec<u32>,
}

impl Loops {
    pub fn new(program: &Program) -> Self {
        let module = program.module();
        let mut ends = BTreeMap::new();
        for pc in 0..module.code_len() {
            if module.instr(pc).is_some_and(Instr::is_branch) {
                let heads = successors(module, pc).into_iter().filter(|&to| to <= pc);
                ends.extend(heads.map(|head| (head, pc)));
            }
        }
        let (mut all, mut innermost) = (Vec::<Loop>::new(), vec![NONE; module.code_len() as usize]);
        for (head, last) in ends {
            let parent = innermost[head as usize];
            // An outer loop's last branch back may lie inside an inner one.
            let mut outer = parent;
            while let Some(around) = all.get_mut(outer as usize).filter(|it| it.last < last) {
                innermost[around.last as usize + 1..=last as usize].fill(outer);
                (around.last, outer) = (last, around.parent);
            }
            innermost[head as usize..=last as usize].fill(all.len() as u32);
            all.push(Loop { head, last, tests: Vec::new(), parent });
        }
        for found in &mut all {
            found.tests = found.pcs().filter(|&pc| found.is_test(program, pc)).collect();
        }
        Self { all, innermost }
    }

    pub fn all(&self) -> &[Loop] {
        &self.all
    }

    /// The start of the innermost loop around a pc.
    pub fn around(&self, pc: u32) -> Option<u32> {
        self.enclosing(pc).next().map(|(_, it)| it.head)
    }

    /// The loops around a pc and their indexes, innermost first.
    pub fn enclosing(&self, pc: u32) -> impl Iterator<Item = (usize, &Loop)> {
        let at = |index: u32| Some((index as usize, self.all.get(index as usize)?));
        let first = self.innermost.get(pc as usize).and_then(|&index| at(index));
        std::iter::successors(first, move |(_, inner)| at(inner.parent))
    }

    /// The index of the loop whose rounds start at a pc.
    #[inline]
    pub fn starting_at(&self, pc: u32) -> Option<usize> {
        let index = *self.innermost.get(pc as usize)? as usize;
        (self.all.get(index)?.head == pc).then_some(index)
    }
}

impl Loop {
    pub fn pcs(&self) -> std::ops::RangeInclusive<u32> {
        self.head..=self.last
    }

    /// For each of its pcs, whether a run can get from there to the next round. The code before a
    /// `break` cannot, though it lies within the loop.
    pub(crate) fn body(&self, module: &Module) -> Vec<bool> {
        let mut sources = vec![Vec::new(); self.pcs().count()];
        for pc in self.pcs() {
            let inside =
                successors(module, pc).into_iter().filter(|next| self.pcs().contains(next));
            inside.for_each(|next| sources[(next - self.head) as usize].push(pc));
        }
        let (mut body, mut pending) = (vec![false; sources.len()], vec![self.head]);
        while let Some(pc) = pending.pop() {
            let at = (pc - self.head) as usize;
            if !std::mem::replace(&mut body[at], true) {
                pending.extend(&sources[at]);
            }
        }
        body
    }

    /// Whether it is written to go on for ever, as `while (true)` is.
    pub fn is_endless(&self) -> bool {
        self.tests.is_empty()
    }

    /// The instruction that stands for it: one on the line of its `while` or `for`, if there is any.
    pub fn shown_pc(&self, program: &Program) -> u32 {
        let test = self.tests.first().copied();
        // The test of a `do` without braces has the line of its body, but its condition does not.
        let is_straight = |&pc: &u32| program.module().instr(pc).is_some_and(|it| !it.is_branch());
        let condition = (self.head..test.unwrap_or(self.head)).rev().take_while(is_straight);
        let mut candidates = [self.last, self.head].into_iter().chain(test).chain(condition);
        candidates.find(|&pc| Heading::at(program, pc).is_some()).or(test).unwrap_or(self.last)
    }

    pub fn heading<'a>(&self, program: &'a Program) -> Option<Heading<'a>> {
        Heading::at(program, self.shown_pc(program))
    }

    fn is_test(&self, program: &Program, pc: u32) -> bool {
        let module = program.module();
        let leaves = |mut at: u32| loop {
            match module.instr(at).filter(|_| self.pcs().contains(&at)) {
                None => return true,
                Some(Instr::Br(branch)) if branch.target > at => at = branch.target,
                Some(Instr::Unreachable) => return false,
                Some(other) if other.is_branch() => return false,
                Some(_) => at += 1,
            }
        };
        let can_leave = match module.instr(pc) {
            Some(Instr::BrIf(Branch { target: Branch::RETURN, .. })) => true,
            Some(Instr::BrIf(_) | Instr::If { .. } | Instr::BrTable { .. }) => {
                successors(module, pc).into_iter().any(|side| side > pc && leaves(side))
            }
            _ => false,
        };
        can_leave && !is_on_constant(program, pc)
    }
}

/// Whether a branch goes by constants alone, as that of `do { } while (1)` does.
fn is_on_constant(program: &Program, branch: u32) -> bool {
    let straight = |&pc: &u32| {
        program.module().instr(pc).is_some_and(|it| it != Instr::Nop && it.stack_effect().is_some())
    };
    let start = (0..branch).rev().take_while(straight).last().unwrap_or(branch);
    // Whether each operand is constant, and the locals that are.
    let (mut stack, mut locals) = (Vec::new(), Vec::new());
    for instr in (start..branch).filter_map(|pc| program.module().instr(pc)) {
        let (popped, pushed) = instr.stack_effect().unwrap_or_default();
        let operands = (0..popped).filter(|_| stack.pop() == Some(true)).count() as u32 == popped;
        let is_constant = match instr {
            Instr::Const(_) | Instr::Unary(_) | Instr::Binary(_) => operands,
            Instr::GlobalGet(global) => program.is_constant_global(global),
            Instr::LocalGet(local) => locals.contains(&local),
            Instr::LocalSet(local) | Instr::LocalTee(local) => {
                locals.retain(|&other| other != local);
                locals.extend(operands.then_some(local));
                operands
            }
            _ => false,
        };
        stack.extend((pushed > 0).then_some(is_constant));
    }
    stack.last() == Some(&true)
}

/// The `while (...)` or `for (...)` of a loop, as far as it is on one line.
pub struct Heading<'a> {
    pub is_for: bool,
    pub condition: &'a str,
}

impl<'a> Heading<'a> {
    fn at(program: &'a Program, pc: u32) -> Option<Self> {
        let position = program.position(pc)?;
        Self::parse(program.source_line(position)?, position.column as usize)
    }

    /// Takes the last heading that starts no later than `column`, or else the first.
    fn parse(line: &'a str, column: usize) -> Option<Self> {
        let code = line.split("//").next()?;
        let starts = code.match_indices("while").chain(code.match_indices("for"));
        let starts = starts.filter_map(|(at, word)| {
            let rest = code[at + word.len()..].trim_start();
            let is_word = !code[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
            (is_word && rest.starts_with('(')).then_some((at, word == "for", rest))
        });
        let (_, is_for, rest) =
            starts.min_by_key(|&(at, ..)| (at >= column, at.abs_diff(column)))?;
        let inside = bracketed(rest, ['(', ')']).map_or(&rest[1..], |(inside, _)| inside);
        let condition = if is_for { inside.split(';').nth(1).unwrap_or(inside) } else { inside };
        Some(Self { is_for, condition: condition.trim() })
    }

    pub fn is_always_true(&self) -> bool {
        matches!(self.condition, "" | "1" | "true" | "TRUE" | "HIGH")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_gives_its_condition() {
        let condition = |line, column| Heading::parse(line, column).map(|it| it.condition);
        assert_eq!(condition("  while (f(a) > 3) g();", 3), Some("f(a) > 3"));
        assert_eq!(condition("for (;;) for (i = 0; i < n; i++) {}", 1), Some(""));
        assert_eq!(condition("for (;;) for (i = 0; i < n; i++) {}", 10), Some("i < n"));
        assert_eq!(condition("wait_for(3); // while (x)", 1), None);
    }
}

//! Where lines start: the instructions at which stepping and line breakpoints stop.

use std::collections::{BTreeMap, HashMap};

use wasmparser::Operator;
use whatif_vm::Instr;

use super::arrivals::arrivals;
use super::{FileId, Position};
use crate::Program;
use crate::binary::Body;

/// A line, in one inlined copy of its function.
type Line = (Option<u32>, FileId, u32);

pub(crate) struct Starts {
    by_pc: Vec<bool>,
    by_line: BTreeMap<(FileId, u32), Vec<u32>>,
}

/// How well an instruction stands for its line. Only the best of a line count: compilers give
/// the brackets of a block whatever line happens to be near.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Weight {
    Bracket,
    Jump,
    Work,
}

impl Starts {
    pub fn new(program: &Program) -> Self {
        let lines = program.lines();
        let texts: Vec<Vec<&str>> = (program.files().iter())
            .map(|file| Some(file).filter(|file| file.is_user).and_then(|file| file.text()))
            .map(|text| text.unwrap_or_default().lines().collect())
            .collect();
        let mut by_pc = vec![false; program.pc_count() as usize];
        let mut by_line: BTreeMap<_, Vec<u32>> = BTreeMap::new();
        for body in &program.binary().bodies {
            let operators: Vec<_> = body.operators(program.wasm()).collect();
            let first_statement = program.first_statement(body);
            let mut best: HashMap<Line, Weight> = HashMap::new();
            let mut weighed = Vec::with_capacity(operators.len());
            for (pc, operator) in body.pcs.clone().zip(&operators) {
                let position = lines.row(pc).exact().filter(|_| pc >= first_statement);
                let entry = position.and_then(|position| {
                    let is_last = pc + 1 == body.pcs.end;
                    let weight = weight(program, &texts, operator, position, is_last)?;
                    let line = program.stepping_line(pc, position);
                    best.entry(line).and_modify(|w| *w = weight.max(*w)).or_insert(weight);
                    Some((line, weight))
                });
                weighed.push(entry);
            }
            let counted: Vec<Option<Line>> = (weighed.into_iter())
                .map(|entry| entry.filter(|(line, w)| best[line] == *w).map(|(line, _)| line))
                .collect();
            let arrivals = arrivals(&operators, &counted);
            for ((pc, line), arrives) in body.pcs.clone().zip(counted).zip(arrivals) {
                if let Some((_, file, line)) = line.filter(|_| arrives) {
                    by_pc[pc as usize] = true;
                    by_line.entry((file, line)).or_default().push(pc);
                }
            }
        }
        Self { by_pc, by_line }
    }
}

fn weight(
    program: &Program,
    texts: &[Vec<&str>],
    operator: &Operator,
    position: Position,
    is_last: bool,
) -> Option<Weight> {
    // Jumps that nobody wrote lie on lines that they do not stand for: the one over an `else` on
    // the brace before it, and the one that ends a round on the header of its loop.
    let is_implied = || {
        let line = texts[position.file.0 as usize].get((position.line as usize).wrapping_sub(1));
        let column = (position.column as usize).wrapping_sub(1);
        let text = line.and_then(|line| line.get(column..)).unwrap_or_default();
        ["}", "while", "for", "loop", "do"].iter().any(|start| text.starts_with(start))
    };
    match operator {
        Operator::End if is_last => Some(Weight::Bracket),
        Operator::End | Operator::Else | Operator::Block { .. } | Operator::Loop { .. } => {
            program.file(position.file).is_assembly().then_some(Weight::Bracket)
        }
        Operator::Br { .. } | Operator::Nop => (!is_implied()).then_some(Weight::Jump),
        _ => Some(Weight::Work),
    }
}

impl Program {
    /// Whether control arrives at a line here. That happens once for each time that the line
    /// runs, and never in a prologue.
    pub fn is_line_start(&self, pc: u32) -> bool {
        self.starts().by_pc.get(pc as usize).is_some_and(|&starts| starts)
    }

    pub fn line_starts(&self) -> impl Iterator<Item = u32> {
        (0..self.pc_count()).filter(|&pc| self.is_line_start(pc))
    }

    /// The lines at which a breakpoint stays where it is put, in order.
    pub fn lines_with_code(&self, file: FileId) -> Vec<u32> {
        let starts = self.starts().by_line.range((file, 0)..=(file, u32::MAX));
        let calls = self.symbols().inlined_calls().filter_map(|call| call.site);
        let calls = calls.filter(|site| site.file == file).map(|site| site.line);
        let mut lines: Vec<u32> = starts.map(|((_, line), _)| *line).chain(calls).collect();
        lines.sort_unstable();
        lines.dedup();
        lines
    }

    /// The instruction that the compiler marks as the first of a function's first statement.
    fn first_statement(&self, body: &Body) -> u32 {
        let marked = body.pcs.clone().find(|&pc| self.lines().row(pc).ends_prologue);
        marked.unwrap_or(body.pcs.start)
    }

    /// The first instruction after the frame is made and the parameters are stored in it.
    pub(crate) fn prologue_end(&self, body: &Body) -> u32 {
        let marked = self.first_statement(body);
        // The mark may lie within a loop that the body starts with.
        let mut before = (body.pcs.start..marked).zip(body.operators(self.wasm()));
        before
            .find(|(_, operator)| matches!(operator, Operator::Loop { .. }))
            .map_or(marked, |(pc, _)| pc)
    }

    /// The line of each inlined frame at `pc`, innermost first.
    fn frame_lines(&self, pc: u32, innermost: Position) -> impl Iterator<Item = Line> {
        let mut position = Some(innermost);
        self.symbols().frames(pc).map(Some).chain([None]).map_while(move |frame| {
            let here = position.take()?;
            position = frame.and_then(|(_, call)| call?.site);
            Some((frame.map(|(block, _)| block), here.file, here.line))
        })
    }

    /// Library code that is inlined into the user's counts as part of the line that calls it.
    fn stepping_line(&self, pc: u32, position: Position) -> Line {
        let user = self.frame_lines(pc, position).find(|(_, file, _)| self.file(*file).is_user);
        let any = || self.frame_lines(pc, position).next();
        user.or_else(any).unwrap_or((None, position.file, position.line))
    }

    /// The first instruction of each loop that starts with code of this line, unless it is among
    /// the line's `arrivals`.
    pub(super) fn round_starts(&self, file: FileId, line: u32, arrivals: &[u32]) -> Vec<u32> {
        let bodies = self.binary().bodies.iter();
        let mut starts = Vec::new();
        for body in bodies.filter(|body| arrivals.iter().any(|pc| body.pcs.contains(pc))) {
            // How many blocks are open, and how many were when a loop with no code yet began.
            let (mut depth, mut loop_depth) = (0_u32, None);
            for (pc, operator) in body.pcs.clone().zip(body.operators(self.wasm())) {
                match operator {
                    Operator::Loop { .. } => (loop_depth, depth) = (Some(depth), depth + 1),
                    Operator::Block { .. } => depth += 1,
                    Operator::End => {
                        depth = depth.saturating_sub(1);
                        loop_depth.take_if(|outside| *outside == depth);
                    }
                    _ => {
                        depth += u32::from(matches!(operator, Operator::If { .. }));
                        let Some(position) = self.lines().row(pc).exact() else { continue };
                        let mut lines = self.frame_lines(pc, position);
                        if loop_depth.take().is_some()
                            && lines.any(|found| (found.1, found.2) == (file, line))
                            && !arrivals.contains(&pc)
                        {
                            starts.push(pc);
                        }
                    }
                }
            }
        }
        starts
    }

    /// Whether control goes from one instruction to a later one with no branch on the way.
    pub(crate) fn runs_straight(&self, from: u32, to: u32) -> bool {
        from < to && !(from..to).filter_map(|pc| self.module().instr(pc)).any(Instr::is_branch)
    }

    /// Whether `pc` comes before anything that could give a value to a local of its function
    /// that is declared at `declaration`.
    pub(crate) fn is_before_first_write(&self, pc: u32, declaration: Position) -> bool {
        let Some(body) = self.binary().body_at(pc).map(|body| &self.binary().bodies[body]) else {
            return false;
        };
        let is_declared = |&pc: &u32| {
            let position = self.lines().row(pc).exact();
            position.is_some_and(|at| at.file == declaration.file && at.line >= declaration.line)
        };
        let may_write = |instr| {
            use Instr::{Call, CallIndirect, MemoryCopy, MemoryFill, Store};
            Instr::is_branch(instr)
                || matches!(
                    instr,
                    Store { .. } | MemoryFill | MemoryCopy | Call(_) | CallIndirect { .. }
                )
        };
        let since_declaration = (self.prologue_end(body)..pc).skip_while(|pc| !is_declared(pc));
        !since_declaration.filter_map(|pc| self.module().instr(pc)).any(may_write)
    }

    /// Every arrival at a line, also where all its code is an inlined call or is itself inlined
    /// library code.
    pub(super) fn arrivals_at(&self, file: FileId, line: u32) -> Vec<u32> {
        let mut pcs = self.starts().by_line.get(&(file, line)).cloned().unwrap_or_default();
        for body in &self.binary().bodies {
            let this_line = |pc: u32| {
                let mut frames = self.frame_lines(pc, self.lines().row(pc).exact()?);
                frames.find(|found| (found.1, found.2) == (file, line))
            };
            let stepping_line = |pc| Some(self.stepping_line(pc, self.lines().row(pc).exact()?));
            let is_hidden = |pc| this_line(pc).is_some_and(|line| Some(line) != stepping_line(pc));
            if !body.pcs.clone().any(is_hidden) {
                continue;
            }
            let operators: Vec<_> = body.operators(self.wasm()).collect();
            let counted: Vec<Option<Line>> = (body.pcs.clone().zip(&operators))
                .map(|(pc, operator)| match operator {
                    Operator::Block { .. } | Operator::Loop { .. } | Operator::End => None,
                    _ => this_line(pc).or_else(|| stepping_line(pc)),
                })
                .collect();
            pcs.retain(|pc| !body.pcs.contains(pc));
            let arrivals = body.pcs.clone().zip(arrivals(&operators, &counted));
            pcs.extend(
                arrivals.filter(|&(pc, arrives)| arrives && this_line(pc).is_some()).map(|a| a.0),
            );
        }
        pcs.sort_unstable();
        pcs
    }
}

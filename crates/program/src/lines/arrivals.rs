//! Finds the instructions at which control arrives at a line, from a function's structure.
//!
//! A line's code may be spread out: a `for` header lies before and after its body, and a call
//! comes after the arguments on the lines below it. An instruction is an arrival if it can follow
//! one of another line, unless every way to it has met its line already in this round of the loop.

use std::collections::HashMap;
use std::hash::Hash;

use wasmparser::Operator;

/// What the last instruction with a line belonged to, over all ways to a point.
#[derive(Clone, Copy, PartialEq)]
enum Last<Line> {
    Unreachable,
    Only(Line),
    Various,
}

impl<Line: Copy + Eq> Last<Line> {
    fn merge(&mut self, other: Self) {
        *self = match (*self, other) {
            (Self::Unreachable, last) | (last, Self::Unreachable) => last,
            (this, other) if this == other => this,
            _ => Self::Various,
        };
    }
}

struct Label<Line> {
    start: usize,
    is_loop: bool,
    /// Where the innermost loop around its body starts.
    round_start: usize,
    /// Over the branches to it.
    incoming: Last<Line>,
    first_branch: Option<usize>,
    /// For an `if`, the state in which it skips its first arm.
    skipping: Last<Line>,
}

struct Walk<'a, Line> {
    back_edges: &'a mut HashMap<usize, Last<Line>>,
    labels: Vec<Label<Line>>,
    last: Last<Line>,
    /// The line whose code led straight into the loop that has just begun.
    leads_into_loop: Option<Line>,
    /// The arrivals on every way to here, in order, and the same by line.
    passed: Vec<(usize, Line)>,
    passed_by_line: HashMap<Line, Vec<usize>>,
    arrivals: Vec<bool>,
}

/// `lines` has an entry for each operator; those without a line are passed over.
pub(super) fn arrivals<Line: Copy + Eq + Hash>(
    operators: &[Operator],
    lines: &[Option<Line>],
) -> Vec<bool> {
    let mut back_edges = HashMap::new();
    let mut walk = || {
        let mut walk = Walk {
            back_edges: &mut back_edges,
            labels: Vec::new(),
            last: Last::Various,
            leads_into_loop: None,
            passed: Vec::new(),
            passed_by_line: HashMap::new(),
            arrivals: vec![false; operators.len()],
        };
        walk.open(0, false);
        for (at, (operator, line)) in operators.iter().zip(lines).enumerate() {
            if let Some(line) = *line {
                walk.visit(at, line);
            }
            walk.follow(at, operator);
        }
        walk.arrivals
    };
    // The first walk only learns what comes round to the head of each loop.
    walk();
    walk()
}

impl<Line: Copy + Eq + Hash> Walk<'_, Line> {
    fn visit(&mut self, at: usize, line: Line) {
        if self.last == Last::Unreachable {
            return;
        }
        let leads_into_loop = self.leads_into_loop.take() == Some(line);
        if std::mem::replace(&mut self.last, Last::Only(line)) == Last::Only(line) {
            return;
        }
        let round_start = self.labels.last().map_or(0, |label| label.round_start);
        let passed = self.passed_by_line.entry(line).or_default();
        match passed.last() {
            Some(&earlier) if earlier >= round_start => return,
            // The head of the loop serves the first round too.
            Some(&earlier) if leads_into_loop => self.arrivals[earlier] = false,
            _ => {}
        }
        passed.push(at);
        self.passed.push((at, line));
        self.arrivals[at] = true;
    }

    fn follow(&mut self, at: usize, operator: &Operator) {
        match operator {
            Operator::Block { .. } => self.open(at, false),
            Operator::Loop { .. } => {
                self.open(at, true);
                if let Last::Only(line) = self.last {
                    self.leads_into_loop = Some(line);
                }
                self.last.merge(self.back_edges.get(&at).copied().unwrap_or(Last::Unreachable));
            }
            Operator::If { .. } => {
                self.open(at, false);
                if let Some(label) = self.labels.last_mut() {
                    (label.skipping, label.first_branch) = (self.last, Some(at));
                }
            }
            Operator::Else => {
                self.branch(at, 0);
                let Some(label) = self.labels.last_mut() else { return };
                self.last = std::mem::replace(&mut label.skipping, Last::Unreachable);
                let start = label.start;
                self.forget_after(start);
            }
            Operator::End => self.close(),
            Operator::BrIf { relative_depth } => self.branch(at, *relative_depth),
            Operator::Br { relative_depth } => {
                self.branch(at, *relative_depth);
                self.last = Last::Unreachable;
            }
            Operator::BrTable { targets } => {
                for depth in targets.targets().flatten().chain([targets.default()]) {
                    self.branch(at, depth);
                }
                self.last = Last::Unreachable;
            }
            Operator::Return | Operator::Unreachable => self.last = Last::Unreachable,
            _ => {}
        }
    }

    fn open(&mut self, start: usize, is_loop: bool) {
        let outer_round = self.labels.last().map_or(0, |label| label.round_start);
        self.labels.push(Label {
            start,
            is_loop,
            round_start: if is_loop { start + 1 } else { outer_round },
            incoming: Last::Unreachable,
            first_branch: None,
            skipping: Last::Unreachable,
        });
    }

    fn branch(&mut self, at: usize, depth: u32) {
        if self.last != Last::Unreachable
            && let Some(label) = self.labels.iter_mut().nth_back(depth as usize)
        {
            label.incoming.merge(self.last);
            label.first_branch.get_or_insert(at);
        }
    }

    fn close(&mut self) {
        let Some(label) = self.labels.pop() else { return };
        if label.is_loop {
            self.back_edges.insert(label.start, label.incoming);
            return;
        }
        self.last.merge(label.incoming);
        self.last.merge(label.skipping);
        if let Some(first_branch) = label.first_branch {
            self.forget_after(first_branch);
        }
    }

    /// Forgets the arrivals that a branch at `at` goes around.
    fn forget_after(&mut self, at: usize) {
        while let Some((_, line)) = self.passed.pop_if(|(arrival, _)| *arrival > at) {
            self.passed_by_line.get_mut(&line).and_then(Vec::pop);
        }
    }
}

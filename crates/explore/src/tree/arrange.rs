//! Arranges paths in a tree, choosing input values so that paths share a prefix wherever one
//! value serves them all, and works out the ranges.

use std::sync::Arc;

use whatif_primitives::{Cause, Input, Record};

use crate::Set;
use crate::expr::Arena;
use crate::limits::TreeLimits;
use crate::machine::{Arrival, ArrivalKind, Halt};
use crate::search::Path;
use crate::solve::{Assumption, Constraints, Meaning, adjust_later, vary};

/// How many existing branches a path tries to join by changing its later inputs.
const MOST_ATTEMPTS: usize = 4;

/// Once time has run out, a path is held against only this many branches.
const FEW_GROUPS: usize = 16;

/// A run of the tree, before it has been replayed.
pub(crate) struct PendingRun {
    pub parent: Option<usize>,
    /// `None` for the first.
    pub arrival: Option<Arrival>,
    pub input: Input,
    /// What all paths below share.
    pub range: Option<Set>,
    pub is_independent: bool,
    pub leaf: Option<Leaf>,
}

pub(crate) struct Leaf {
    pub halt: Halt,
    pub instructions: u64,
    /// For each read, this path's own range.
    pub ranges: Vec<Option<Set>>,
}

/// The runs of one path whose values are to stay as they are, and of whose ranges nothing is known.
pub(crate) fn without_ranges(path: &Path) -> Vec<PendingRun> {
    let run = |parent, arrival, input| PendingRun {
        parent,
        arrival,
        input,
        range: None,
        is_independent: false,
        leaf: None,
    };
    let (mut runs, mut ranges) = (vec![run(None, None, Input::default())], Vec::new());
    for (parent, Record { at, cause }) in path.trail.records().enumerate() {
        let (kind, input) = match cause {
            Cause::Read(input) => {
                ranges.push(None);
                (ArrivalKind::Read { variable: 0, bytes: 0, wraps: false }, input)
            }
            Cause::Interrupt(event) => (ArrivalKind::Interrupt(Arc::new(event)), Input::default()),
        };
        runs.push(run(Some(parent), Some(Arrival { at, kind }), input));
    }
    let last = runs.len() - 1;
    runs[last].leaf = Some(Leaf { halt: path.halt, instructions: path.instructions, ranges });
    runs
}

pub(crate) struct Arranger<'a> {
    arena: &'a Arena,
    limits: TreeLimits,
    /// Whether inputs that are tied to others have had to keep their values, and to get no range.
    pub has_run_out: bool,
    /// How many paths there was no time or memory for.
    pub left_out: usize,
    /// For each of the last paths, the index of the run in which it ends.
    pub leaves: Vec<Option<usize>>,
}

impl<'a> Arranger<'a> {
    pub fn new(arena: &'a Arena, limits: TreeLimits) -> Self {
        Self { arena, limits, has_run_out: false, left_out: 0, leaves: Vec::new() }
    }

    /// Parents come before their children, and siblings in order of value.
    pub fn arrange(&mut self, mut paths: Vec<Path>) -> Vec<PendingRun> {
        let root = PendingRun {
            parent: None,
            arrival: None,
            input: Input::default(),
            range: None,
            is_independent: true,
            leaf: None,
        };
        let (mut runs, mut leaves) = (Vec::new(), vec![None; paths.len()]);
        let mut pending = vec![(root, (0..paths.len()).collect::<Vec<_>>(), 0)];
        while let Some((run, mut members, depth)) = pending.pop() {
            let parent = runs.len();
            runs.push(run);
            if !self.limits.has_room_for(parent) {
                // One path is taken to its end, so that no run is left without one.
                members.truncate(1);
                pending.clear();
            }
            members.retain(|&member| {
                let has_ended = depth == paths[member].trail.arrivals.len();
                leaves[member] = has_ended.then_some(parent);
                !has_ended
            });
            let mut children = Vec::new();
            while let Some(&first) = members.first() {
                let arrival = paths[first].trail.arrivals[depth].clone();
                let is_same =
                    |other: &Arrival| other.at == arrival.at && other.kind == arrival.kind;
                let same = members
                    .extract_if(.., |member| is_same(&paths[*member].trail.arrivals[depth]))
                    .collect();
                for (input, group) in self.branches(&mut paths, same, &arrival.kind) {
                    let run = PendingRun {
                        parent: Some(parent),
                        arrival: Some(arrival.clone()),
                        input,
                        range: None,
                        is_independent: true,
                        leaf: None,
                    };
                    children.push((run, group, depth + 1));
                }
            }
            children.sort_by_key(|(run, ..)| {
                (run.arrival.as_ref().map(|arrival| arrival.at), run.input.value)
            });
            pending.extend(children.into_iter().rev());
        }
        let mut is_first = vec![true; runs.len()];
        for (path, &leaf) in paths.into_iter().zip(&leaves) {
            let Some(leaf) = leaf else {
                self.left_out += 1;
                continue;
            };
            let ranges = self.add_ranges(&mut runs, &mut is_first, &path.trail.known, leaf);
            // Of the examples of folded paths, one may be the start of another.
            if runs[leaf].leaf.as_ref().is_none_or(|other| other.instructions < path.instructions) {
                runs[leaf].leaf =
                    Some(Leaf { halt: path.halt, instructions: path.instructions, ranges });
            }
        }
        self.leaves = leaves;
        runs
    }

    /// Splits paths that meet the same arrival into groups that can share what it gives.
    fn branches(
        &mut self,
        paths: &mut [Path],
        members: Vec<usize>,
        kind: &ArrivalKind,
    ) -> Vec<(Input, Vec<usize>)> {
        let ArrivalKind::Read { variable, bytes, .. } = *kind else {
            return vec![(Input::default(), members)];
        };
        let is_message =
            paths[members[0]].trail.known.variable(variable).meaning == Meaning::Length;
        let mut groups = self.agree_on_read(paths, vec![members], variable, bytes);
        // Texts that had to part in the end need not start alike, and can often be shorter.
        for _ in 0..if is_message { 2 } else { 0 } {
            groups = self.agree_on_read(paths, groups, variable, bytes);
        }
        groups
            .into_iter()
            .map(|group| (paths[group[0]].trail.input(variable, bytes), group))
            .collect()
    }

    /// Splits groups until each agrees on a read's value and on the bytes that it writes.
    fn agree_on_read(
        &mut self,
        paths: &mut [Path],
        groups: Vec<Vec<usize>>,
        variable: u32,
        bytes: u32,
    ) -> Vec<Vec<usize>> {
        let mut agreed = Vec::new();
        for group in groups {
            for group in self.agree_on(paths, group, variable) {
                let written = paths[group[0]].trail.input(variable, bytes).bytes.len() as u32;
                let mut groups = vec![group];
                for index in variable + 1..=variable + written {
                    let is_filler =
                        |&member: &usize| paths[member].trail.known.variable(index).is_filler();
                    if !groups.iter().flatten().all(is_filler) {
                        groups = groups
                            .into_iter()
                            .flat_map(|it| self.agree_on(paths, it, index))
                            .collect();
                    }
                }
                agreed.extend(groups);
            }
        }
        agreed
    }

    /// Gives each group the simplest value of a variable that all its members can take.
    fn agree_on(&mut self, paths: &mut [Path], members: Vec<usize>, index: u32) -> Vec<Vec<usize>> {
        let mut options: Vec<(Set, usize)> = members
            .into_iter()
            .map(|member| (self.options(&paths[member].trail.known, index), member))
            .collect();
        // Taking sets by their upper ends gives the fewest groups where each is one interval.
        options.sort_by_key(|(set, _)| set.hull()[1]);
        let mut groups: Vec<(Set, Vec<usize>)> = Vec::new();
        for (own, member) in options {
            let known = &mut paths[member].trail.known;
            let overlap = |shared: &Set, own: &Set| {
                Some(shared.intersection(own)).filter(|both| !both.is_empty())
            };
            let tried = if groups.len() > FEW_GROUPS && !self.check_time() {
                FEW_GROUPS
            } else {
                usize::MAX
            };
            let joined = (0..groups.len())
                .rev()
                .take(tried)
                .find_map(|at| Some((at, overlap(&groups[at].0, &own)?)))
                .or_else(|| {
                    let is_tied_to_later = known
                        .variable(index)
                        .ties()
                        .iter()
                        .any(|tie| tie.variables.iter().any(|&other| other > index));
                    let attempts =
                        if is_tied_to_later && self.check_time() { MOST_ATTEMPTS } else { 0 };
                    let (at, values) = (0..groups.len()).rev().take(attempts).find_map(|at| {
                        Some((at, adjust_later(self.arena, known, index, &groups[at].0)?))
                    })?;
                    known.assume(Assumption { values, ..Assumption::default() });
                    Some((at, overlap(&groups[at].0, &self.options(known, index))?))
                });
            match joined {
                Some((at, shared)) => {
                    groups[at].0 = shared;
                    groups[at].1.push(member);
                }
                None => groups.push((own, vec![member])),
            }
        }
        let settle = |(shared, mut group): (Set, Vec<usize>)| {
            group.sort_unstable();
            for &member in &group {
                let variable = &mut paths[member].trail.known.variables[index as usize];
                variable.value = variable.example(&shared).unwrap_or(variable.value);
            }
            group
        };
        groups.into_iter().map(settle).collect()
    }

    /// Values that a variable can have while the others keep theirs; at least its own.
    fn options(&mut self, known: &Constraints, index: u32) -> Set {
        let value = known.variable(index).value;
        self.range(known, index).unwrap_or_else(|| Set::between(value, value))
    }

    fn range(&mut self, known: &Constraints, index: u32) -> Option<Set> {
        let variable = known.variable(index);
        if variable.ties().is_empty() {
            return Some(variable.allowed.clone());
        }
        let proven =
            self.check_time().then(|| vary(self.arena, known, index, None, &variable.allowed))?;
        if proven.is_exact {
            Some(proven.values)
        } else {
            proven.values.interval_around(variable.value).map(|[low, high]| Set::between(low, high))
        }
    }

    /// Says whether time is left, and remembers if it is not.
    fn check_time(&mut self) -> bool {
        self.has_run_out |= !self.limits.has_time_for_ranges();
        !self.has_run_out
    }

    /// Narrows the ranges above a leaf by those of its path, and returns these.
    fn add_ranges(
        &mut self,
        runs: &mut [PendingRun],
        is_first: &mut [bool],
        known: &Constraints,
        leaf: usize,
    ) -> Vec<Option<Set>> {
        let mut ranges = Vec::new();
        let mut next = Some(leaf);
        while let Some(at) = next {
            let run = &mut runs[at];
            next = run.parent;
            let Some(Arrival { kind: ArrivalKind::Read { variable, wraps, .. }, .. }) = run.arrival
            else {
                continue;
            };
            let mut own = self.range(known, variable);
            if wraps {
                (run.input.value, own) =
                    ((run.input.value as i32).into(), own.map(|times| times.wrapped()));
            }
            run.is_independent &= known.variable(variable).ties().is_empty();
            run.range = if std::mem::take(&mut is_first[at]) {
                own.clone()
            } else {
                run.range.as_ref().zip(own.as_ref()).map(|(shared, own)| shared.intersection(own))
            };
            ranges.push(own);
        }
        ranges.reverse();
        ranges
    }
}

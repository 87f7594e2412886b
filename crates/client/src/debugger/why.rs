//! Which reads a branch or a value comes from.

use std::collections::BTreeSet;

use whatif_explore::Dependencies;
use whatif_program::{Frame, Place, Term};

use super::Debugger;
use crate::Result;
use crate::history::{History, NodeId, user_pc};
use crate::views::CauseView;

const MOST_DECISIONS_EXAMINED: usize = 10_000;
const MOST_READS: usize = 8;

/// A read that something was computed from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// Just after it.
    pub node: NodeId,
    pub label: String,
    pub value: String,
    pub range: Option<String>,
    pub pc: u32,
}

/// The last few reads that something was computed from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origins {
    /// How many more come before these.
    pub earlier: usize,
    pub reads: Vec<Origin>,
}

/// A branch of the program whose outcome depended on input.
#[derive(Clone, Debug)]
pub struct Decision {
    /// In the user's own code.
    pub pc: u32,
    pub origins: Origins,
}

/// Why a branch of the tree is taken. Each list has the latest decision first, and is cut off one
/// past [`Explanation::MOST_SHOWN`].
#[derive(Clone, Debug)]
pub struct Explanation {
    /// Where the branch ends.
    pub end: NodeId,
    /// The decisions that depend on the read at its last fork.
    pub deciding: Vec<Decision>,
    pub others: Vec<Decision>,
}

impl Explanation {
    pub const MOST_SHOWN: usize = 8;
}

/// A branch, followed symbolically from the root.
struct Followed<'a> {
    history: &'a History,
    /// The runs that start with its reads and interrupts, in order.
    runs: Vec<u32>,
    dependencies: Dependencies,
}

impl Followed<'_> {
    fn origins(&self, indexes: &[usize]) -> Origins {
        let (tree, earlier) = (self.history.tree.read(), indexes.len().saturating_sub(MOST_READS));
        let origin = |&index: &usize| {
            let run = *self.runs.get(index)?;
            let CauseView::Read { label, value_text: value, range_text: range, .. } =
                CauseView::of(&tree, &self.history.program, run)
            else {
                return None;
            };
            Some(Origin {
                node: NodeId::start_of(run),
                label,
                value,
                range,
                pc: tree.site(run)?.pc,
            })
        };
        Origins { earlier, reads: indexes[earlier..].iter().filter_map(origin).collect() }
    }

    /// The index of the last read at which the tree forks.
    fn last_fork(&self) -> Option<usize> {
        let tree = self.history.tree.read();
        self.runs.iter().rposition(|&run| {
            let siblings = tree.parent(run).into_iter().flat_map(|parent| tree.children(parent));
            let mut reads = siblings.filter(|&child| tree.site(child).is_some());
            tree.site(run).is_some() && reads.nth(1).is_some()
        })
    }
}

impl Debugger {
    fn follow<'a>(&self, history: &'a History, end: NodeId) -> Result<Followed<'a>> {
        let (route, until) = {
            let tree = history.tree.read();
            (tree.route(end), tree.count(end))
        };
        let runs: Vec<u32> = route.runs_after(0).collect();
        let records = runs.iter().map(|&run| history.tree.read().record(run));
        let dependencies = self.pausable(|pause| {
            Ok(Dependencies::follow(&history.program, &history.root, records, until, pause)?)
        })?;
        Ok(Followed { history, runs, dependencies })
    }

    /// The lines that decide a node's branch, and the reads that they depend on.
    pub fn why(&self, node: NodeId) -> Result<Explanation> {
        let (history, program) = (self.history(), self.program());
        history.check(node)?;
        // The decision may come after the node, and even after further reads.
        let end = {
            let tree = history.tree.read();
            tree.end_of(tree.sole_future(node).run)
        };
        let followed = self.follow(&history, end)?;
        let (fork, mut deciding, mut others) =
            (followed.last_fork(), Vec::<Decision>::new(), Vec::new());
        let decisions = followed.dependencies.decisions().iter().enumerate().rev();
        for (index, decision) in decisions.take(MOST_DECISIONS_EXAMINED) {
            let reads = followed.dependencies.reads_of_decision(index);
            let is_deciding = fork.is_none_or(|fork| reads.contains(&fork));
            let group = if is_deciding { &mut deciding } else { &mut others };
            if group.len() > Explanation::MOST_SHOWN {
                continue;
            }
            let (mut pc, origins) = (decision.pc, followed.origins(&reads));
            if !program.is_user_code(pc) {
                let node = self.node_at(end, history.since_root(decision.instructions));
                pc = user_pc(self.preview(node)?.guest(), &program);
            }
            let place = program.describe(pc);
            if !group.iter().any(|it| it.origins == origins && program.describe(it.pc) == place) {
                group.push(Decision { pc, origins });
            }
        }
        Ok(Explanation { end, deciding, others })
    }

    /// The reads that an expression's present value was computed from.
    pub fn origins(&self, frame: usize, expression: &str) -> Result<Origins> {
        let now = self.now();
        let (value, (scope, view)) = (now.evaluate(frame, expression)?, now.scope(frame)?);
        let mut places: Vec<_> = value.contents.into_iter().chain(value.place).collect();
        if let Some(term) = now.program().expression(expression, scope)?.term() {
            add_places(term, &view, &mut places);
        }
        let followed = self.follow(&now.0.history, now.node())?;
        let reads =
            places.into_iter().flat_map(|at| followed.dependencies.reads_of(view.index, at));
        Ok(followed.origins(&Vec::from_iter(BTreeSet::from_iter(reads))))
    }
}

/// Where the values that a term is computed from live.
fn add_places(term: &Term, frame: &dyn Frame, places: &mut Vec<Place>) {
    match term {
        Term::Local(index) => places.push(Place::Local(*index)),
        Term::Global(index) => places.push(Place::Global(*index)),
        Term::Text(query) => places.extend(query.places(frame)),
        Term::Load { address, bytes } => {
            let place = |address| Place::Memory { address: address as u32, size: (*bytes).into() };
            places.extend(address.evaluate(frame).map(place));
        }
        _ => {}
    }
    term.operands().for_each(|operand| add_places(operand, frame, places));
}

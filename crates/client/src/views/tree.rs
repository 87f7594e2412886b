//! A part of the tree, ready to draw.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use serde::{Deserialize, Serialize};
use ts_rs::TS;
use whatif_primitives::Cause;
use whatif_program::{InputName, Position, Program};

use super::window::choose;

use crate::history::{Ending, Fold, Moment, NodeId, Route, RunDetails, Summary, Tree, summarise};

/// Which part of the tree to show.
#[derive(Clone, Debug, Deserialize)]
#[serde(default)]
pub struct Window {
    /// Nodes to show with their surroundings, besides the top and the current node.
    pub around: Vec<NodeId>,
    pub most_runs: usize,
    /// Only this node and what lies beneath it are shown.
    pub top: NodeId,
}

impl Default for Window {
    fn default() -> Self {
        Self { around: Vec::new(), most_runs: 200, top: NodeId::ROOT }
    }
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct TreeView {
    /// Parents come before their children.
    pub runs: Vec<RunView>,
    pub current: NodeId,
    pub total_runs: u64,
    pub total_leaves: u64,
}

/// One straight stretch, from just after a read or an interrupt to the next read.
#[derive(Clone, Debug, Serialize, TS)]
pub struct RunView {
    pub start: NodeId,
    /// As far as it is known.
    pub end: NodeId,
    /// The counts at `start` and at `end`.
    pub instructions: Range<u64>,
    /// The index of the nearest run above it that is shown.
    pub parent: Option<usize>,
    /// What is left out between that and this.
    pub gap: Option<Gap>,
    pub cause: CauseView,
    pub ending: Ending,
    /// The first few, such as `pin 4 = 1`, and then `...` if there are more.
    pub outputs: Vec<String>,
    /// False if it has only been suggested.
    pub visited: bool,
    /// Whether the way to the current node passes its start.
    pub on_route: bool,
    /// Whether the current node is one of its own.
    pub is_current: bool,
    /// Children of which nothing is shown.
    pub hidden_children: u32,
    pub first_hidden: Option<NodeId>,
    /// The values of its read that have no branch, since a search has put their paths on others.
    pub elsewhere: Option<String>,
    /// Set if it is the example of a folded path.
    pub fold: Option<Fold>,
    #[serde(skip)]
    pub details: RunDetails,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Gap {
    /// The reads and interrupts that are left out.
    pub events: u64,
    pub middle: NodeId,
}

/// What starts a run.
#[derive(Clone, Debug, Serialize, TS)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum CauseView {
    Root,
    Read {
        label: String,
        position: Option<Position>,
        value: i64,
        /// The values that lead the same way, if a search has found them.
        range: Option<Vec<[i64; 2]>>,
        /// The value as people are shown it, and the range where that says more.
        value_text: String,
        range_text: Option<String>,
        /// The input, and the pc of its read in the user's code.
        #[serde(skip)]
        read: Box<(InputName, u32)>,
    },
    Interrupt {
        label: String,
        from: NodeId,
    },
}

impl CauseView {
    pub(crate) fn of(tree: &Tree, program: &Program, run: u32) -> Self {
        let Some(from) = tree.departure_of(run) else { return Self::Root };
        match (tree.record(run).cause, tree.site(run)) {
            (Cause::Read(input), Some(site)) => {
                let (name, range) = (site.input(program), tree.ranges.get(&run));
                Self::Read {
                    label: name.to_string(),
                    position: program.shown_position(site.pc),
                    value: input.value,
                    range: range.map(|range| range.intervals().to_vec()),
                    value_text: name.input_text(&input),
                    range_text: range
                        .filter(|it| !it.is_single() && name.has_range(&input))
                        .map(|it| name.range_text(it.intervals())),
                    read: Box::new((name, site.pc)),
                }
            }
            (Cause::Interrupt(event), _) => Self::Interrupt { label: event.to_string(), from },
            (Cause::Read(_), None) => Self::Root,
        }
    }
}

/// How a run hangs from the nearest one above it that is shown.
struct Link {
    ancestor: u32,
    /// The ancestor's child on the way.
    through: u32,
    gap: Option<Gap>,
}

fn link(tree: &Tree, shown: &BTreeSet<u32>, run: u32) -> Option<Link> {
    let parent = tree.parent(run)?;
    if shown.contains(&parent) {
        return Some(Link { ancestor: parent, through: run, gap: None });
    }
    let route: Route = tree.route(NodeId::start_of(parent));
    let ancestor = *route.spans().rev().find_map(|runs| shown.range(runs).next_back())?;
    let (above, below) = (tree.depth(ancestor), tree.depth(run));
    let middle = NodeId::start_of(route.run_at_depth(above.midpoint(below))?);
    let gap = Some(Gap { events: (below - above - 1).into(), middle });
    Some(Link { ancestor, through: route.run_at_depth(above + 1)?, gap })
}

pub(crate) fn view(now: &Moment, branch_end: NodeId, window: &Window) -> TreeView {
    let (history, current) = (&now.0.history, now.node());
    let tree = history.tree.read();
    let top = if tree.contains(window.top) { window.top } else { NodeId::ROOT };
    let beneath_top = |nodes: &[NodeId]| -> Vec<u32> {
        let is_beneath = |&&node: &&NodeId| tree.contains(node) && tree.leads_to(top, node);
        nodes.iter().filter(is_beneath).map(|node| node.run).collect()
    };
    let (asked, landmarks) = (beneath_top(&window.around), beneath_top(&[current, branch_end]));
    let shown = choose(&tree, top.run, &asked, &landmarks, window.most_runs);

    let indexes: HashMap<u32, usize> = shown.iter().copied().zip(0..).collect();
    let links: Vec<_> = shown.iter().map(|&run| link(&tree, &shown, run)).collect();
    let reached: HashSet<u32> = links.iter().flatten().map(|link| link.through).collect();
    let route = tree.route(current);
    let view = |(&id, link): (&u32, Option<Link>)| {
        let (run, start) = (tree.run(id), NodeId::start_of(id).max(top));
        let hidden = || tree.children(id).filter(|child| !reached.contains(child));
        RunView {
            start,
            end: tree.end_of(id),
            instructions: history.since_root(tree.count(start))..history.since_root(run.end),
            parent: link.as_ref().map(|link| indexes[&link.ancestor]),
            gap: link.and_then(|link| link.gap),
            cause: CauseView::of(&tree, &history.program, id),
            ending: Ending::Open,
            outputs: Vec::new(),
            visited: run.is_visited,
            on_route: route.has_run(id),
            is_current: id == current.run,
            hidden_children: hidden().count() as u32,
            first_hidden: hidden().next().map(NodeId::start_of),
            elsewhere: tree.elsewhere.get(&id).map(ToString::to_string),
            fold: tree.folds.get(&id).cloned(),
            details: RunDetails::default(),
        }
    };
    let mut runs: Vec<_> = shown.iter().zip(links).map(view).collect();
    let (total_runs, total_leaves) = (tree.run_count().into(), tree.leaf_count().into());
    drop(tree);

    let mut mirror = now.0.clone();
    for run in &mut runs {
        // A run that does not replay is still shown, and says so when the user goes there.
        if let Ok(Summary { outputs, ending, details }) = summarise(&mut mirror, run.start) {
            (run.outputs, run.ending, run.details) = (outputs, ending, details);
        }
    }
    TreeView { runs, current, total_runs, total_leaves }
}

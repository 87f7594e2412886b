//! The tree as the page draws it: cards in the sketch's own words, for runs or for folded steps.

mod folded;
mod runs;

use serde::Serialize;
use ts_rs::TS;
use whatif_client::{CauseView, Debugger, Gap, NodeId, Window};
use whatif_program::Position;

use crate::wording::{self, Wording};

#[derive(Serialize, TS)]
pub(crate) struct CardTree {
    /// Parents come before their children.
    cards: Vec<Card>,
    current: NodeId,
    total_runs: u64,
    total_leaves: u64,
    /// Whether these are the steps of a folded tree.
    is_folded: bool,
    /// Whether there is such a tree to ask for.
    has_folded: bool,
}

#[derive(Serialize, TS)]
struct Card {
    /// For a run, the node at which it starts.
    id: String,
    /// The node that stands for it: the end of its run, or of its example.
    end: NodeId,
    parent: Option<usize>,
    role: CardRole,
    /// What leads here: the values of its parent's read, or a way out of a loop.
    lead: String,
    /// The value that was taken, where the lead has several.
    example: Option<String>,
    /// The read that the lead gives the values of.
    read: Option<String>,
    /// Its place among its siblings.
    rank: i64,
    outputs: Vec<String>,
    ending: Option<CardEnding>,
    /// The program's clock at its end, where that is known.
    micros: Option<u64>,
    is_visited: bool,
    /// Whether the way to the current node passes it.
    is_on_route: bool,
    is_current: bool,
    /// For a run, the folded step that it is an example of.
    folded_step: Option<String>,
    /// The node from which a search lists the paths of its folded step one by one.
    unfolds_from: Option<NodeId>,
    run: Option<RunFacts>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
enum CardRole {
    Start,
    Branch,
    Interrupt,
    /// What a loop does in each round.
    Round,
    /// What follows once its parent's branches have come together again.
    Sequel,
}

#[derive(Serialize, TS)]
struct CardEnding {
    kind: EndingKind,
    text: String,
    place: String,
}

#[derive(Clone, Copy, Serialize, TS)]
#[serde(rename_all = "snake_case")]
enum EndingKind {
    /// A read, or in a folded tree any decision.
    Read,
    Loop,
    Open,
    Stays,
    Finished,
    Trapped,
}

/// What only the card of a run has.
#[derive(Serialize, TS)]
struct RunFacts {
    instructions: u64,
    gap: Option<Gap>,
    hidden_children: u32,
    first_hidden: Option<NodeId>,
    /// The values of its read whose paths are drawn on other branches.
    elsewhere: Option<String>,
}

impl Card {
    fn new(id: String, end: NodeId, parent: Option<usize>, role: CardRole, lead: String) -> Self {
        Self {
            id,
            end,
            parent,
            role,
            lead,
            example: None,
            read: None,
            rank: 0,
            outputs: Vec::new(),
            ending: None,
            micros: None,
            is_visited: false,
            is_on_route: false,
            is_current: false,
            folded_step: None,
            unfolds_from: None,
            run: None,
        }
    }
}

impl CardEnding {
    fn new(kind: EndingKind, text: impl Into<String>, place: String) -> Option<Self> {
        Some(Self { kind, text: text.into(), place })
    }

    fn open() -> Option<Self> {
        Self::new(EndingKind::Open, "goes on", String::new())
    }

    fn finished() -> Option<Self> {
        Self::new(EndingKind::Finished, "finished", String::new())
    }
}

pub(crate) fn tree(debugger: &Debugger, window: &Window, wants_folded: bool) -> CardTree {
    let (wording, folded) = (Wording::new(debugger), debugger.folded_paths());
    let (has_folded, shown) = (folded.is_some(), folded.filter(|_| wants_folded));
    let view = match shown {
        Some(_) => debugger.tree(&Window { most_runs: 0, ..Window::default() }),
        None => debugger.tree(window),
    };
    let cards = match &shown {
        Some(paths) => folded::cards(debugger, &wording, paths, view.current),
        None => view.runs.into_iter().map(|run| runs::card(&wording, run)).collect(),
    };
    let (current, total_runs, total_leaves) = (view.current, view.total_runs, view.total_leaves);
    CardTree { cards, current, total_runs, total_leaves, is_folded: shown.is_some(), has_folded }
}

/// A read or an interrupt on a branch.
#[derive(Serialize, TS)]
pub(crate) struct InputView {
    /// Just after it.
    node: NodeId,
    text: String,
    position: Option<Position>,
}

impl InputView {
    /// Some of those on the way to a node, counted from 0.
    pub fn on_way_to(
        debugger: &Debugger,
        to: NodeId,
        indexes: impl IntoIterator<Item = u64>,
    ) -> Vec<Self> {
        let program = debugger.program();
        let views = debugger.readings(to, indexes).into_iter().filter_map(|reading| {
            let (text, position) = match reading.cause {
                CauseView::Root => return None,
                CauseView::Interrupt { label, .. } => (label, None),
                CauseView::Read { read, value_text, position, .. } => {
                    let value = wording::values(&read.0, &value_text);
                    (format!("{} = {value}", program.input_label(&read.0)), position)
                }
            };
            Some(Self { node: reading.node, text, position })
        });
        views.collect()
    }
}

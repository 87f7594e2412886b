//! The cards of a folded tree: one for each row of a fork, and one where its rows rejoin.

use whatif_client::{Debugger, FoldedPaths, NodeId};
use whatif_explore::End;
use whatif_explore::fold::{FoldedFork, FoldedStep};

use super::{Card, CardEnding, CardRole, EndingKind};
use crate::wording::{Wording, values};

/// The page could not draw many more, and nobody would read them.
const MOST_CARDS: usize = 1000;
/// How a printed text ends that the folded tree has only the start of.
const CUT: &str = "\"...";
const RUNS_SEARCHED: u64 = 16;

struct Builder<'a> {
    wording: &'a Wording<'a>,
    paths: &'a FoldedPaths,
    cards: Vec<Card>,
}

pub(super) fn cards(
    debugger: &Debugger,
    wording: &Wording,
    paths: &FoldedPaths,
    current: NodeId,
) -> Vec<Card> {
    let mut builder = Builder { wording, paths, cards: Vec::new() };
    let start = builder.add(None, CardRole::Start, "start".to_owned(), builder.node(0));
    builder.steps(start, &paths.tree.steps);
    let mut cards = builder.cards;
    // A row has the example of its own first row, so the last card with a node says most about it.
    let here = cards.iter().rposition(|card| card.end == current);
    let mut on_route = here.or(current.is_in_run_of(paths.from).then_some(start));
    on_route.into_iter().for_each(|index| cards[index].is_current = true);
    while let Some(index) = on_route {
        (cards[index].is_on_route, cards[index].is_visited) = (true, true);
        on_route = cards[index].parent;
    }
    for card in cards.iter_mut().filter(|card| card.role != CardRole::Round) {
        for output in card.outputs.iter_mut().filter(|output| output.ends_with(CUT)) {
            let examples = debugger.outputs_before(card.end, RUNS_SEARCHED);
            *output = to_end_of_line(output, &examples).unwrap_or_else(|| output.clone());
        }
        card.is_visited |= debugger.common_ancestor(card.end, current) == card.end;
    }
    cards
}

/// The rest of a cut text may be what sets its row apart. It is taken from what the row's example
/// prints, provided that this has only one line which starts so.
fn to_end_of_line(cut: &str, outputs: &[String]) -> Option<String> {
    let (stream, start) = cut.strip_suffix(CUT)?.split_once('"')?;
    let printed =
        outputs.iter().filter_map(|output| output.strip_prefix(stream)?.strip_suffix('"'));
    let mut rests = printed.flat_map(|text| text.split(start.trim_start_matches("\\n")).skip(1));
    let line = |rest: &str| match rest.split_once("\\n") {
        Some((line, _)) => format!("{line}{CUT}"),
        None => format!("{rest}\""),
    };
    let rest = line(rests.next()?);
    rests.next().is_none().then(|| format!("{stream}\"{start}{rest}"))
}

impl Builder<'_> {
    /// Where the example with this index ends.
    fn node(&self, run: usize) -> NodeId {
        self.paths.ends.get(run).map_or(self.paths.from, |&(node, _)| node)
    }

    fn add(&mut self, parent: Option<usize>, role: CardRole, lead: String, end: NodeId) -> usize {
        let index = self.cards.len();
        let card = Card::new(format!("folded-{index}"), end, parent, role, lead);
        self.cards.push(Card { rank: index as i64, ..card });
        index
    }

    /// Puts the steps up to the first fork on a card, and the rest on its sequels.
    fn steps(&mut self, mut card: usize, steps: &[FoldedStep]) {
        for (index, step) in steps.iter().enumerate() {
            if self.cards[card].ending.is_some() {
                let end = self
                    .first_node(&steps[index..])
                    .unwrap_or(self.cards[self.cards.len() - 1].end);
                card = self.add(Some(card), CardRole::Sequel, "then".to_owned(), end);
            }
            if self.cards.len() >= MOST_CARDS {
                self.cards[card].ending = CardEnding::new(
                    EndingKind::Open,
                    "goes on, with too many steps to draw",
                    String::new(),
                );
                return;
            }
            match *step {
                FoldedStep::Outputs(ref texts) => {
                    self.cards[card].outputs.extend(texts.iter().map(|it| self.wording.output(it)));
                }
                FoldedStep::Fork(ref fork) => self.fork(card, fork),
                FoldedStep::End(run) => self.cards[card].ending = self.ending(run),
                FoldedStep::Stays(_) => {
                    self.cards[card].ending =
                        CardEnding::new(EndingKind::Stays, "stays in the loop", String::new());
                }
            }
        }
    }

    /// The first node that these steps have: where their first fork is decided, or their end.
    fn first_node(&self, steps: &[FoldedStep]) -> Option<NodeId> {
        let run = steps.iter().find_map(|step| match step {
            FoldedStep::Fork(fork) => fork.rows.first().map(|row| row.start),
            FoldedStep::End(run) | FoldedStep::Stays(run) => Some(*run),
            FoldedStep::Outputs(_) => None,
        });
        run.map(|run| self.node(run))
    }

    fn fork(&mut self, card: usize, fork: &FoldedFork) {
        let wording = self.wording;
        let read = wording.read_at(&fork.heading, &fork.place);
        let heading = read.map(|(input, pc)| wording.program.read_as_written(input, pc));
        let kind = if fork.rounds.is_some() { EndingKind::Loop } else { EndingKind::Read };
        let wait = self.plain_wait(fork);
        let text = wait.as_ref().or(heading.as_ref()).unwrap_or(&fork.heading);
        let place = wording.place(&fork.place);
        let start = fork.rows.first().map(|row| self.node(row.start));
        (self.cards[card].ending, self.cards[card].unfolds_from) =
            (CardEnding::new(kind, text, place), start);
        if wait.is_some() {
            return;
        }
        if let Some(rounds) = fork.rounds.as_ref().filter(|rounds| !rounds.is_empty()) {
            let end = start.unwrap_or(self.cards[card].end);
            let round = self.add(Some(card), CardRole::Round, "each round".to_owned(), end);
            self.steps(round, rounds);
        }
        for row in &fork.rows {
            let lead =
                read.map_or_else(|| wording.sentence(&row.label), |it| values(it.0, &row.label));
            let branch = self.add(Some(card), CardRole::Branch, lead, self.node(row.run));
            self.cards[branch].read.clone_from(&heading);
            self.steps(branch, &row.steps);
        }
    }

    /// A wait with one way out and no forks in its rounds is told in one line, with no cards of its own.
    fn plain_wait(&self, fork: &FoldedFork) -> Option<String> {
        let [way_out] = &fork.rows[..] else { return None };
        let is_plain = way_out.steps.is_empty() && way_out.label.starts_with("waits");
        let label = self.wording.sentence(&way_out.label);
        match fork.rounds.as_deref().filter(|_| is_plain)? {
            [] => Some(label),
            [FoldedStep::Outputs(texts)] if texts.len() == 1 => {
                Some(format!("{label} (each round: {})", self.wording.output(&texts[0])))
            }
            _ => None,
        }
    }

    fn ending(&self, run: usize) -> Option<CardEnding> {
        match self.paths.ends.get(run).and_then(|(_, end)| end.as_ref()) {
            Some(End::Finished) => CardEnding::finished(),
            Some(End::Trap { pc, callers, message, .. }) => {
                let place = self.wording.program.describe_call(*pc, callers);
                CardEnding::new(EndingKind::Trapped, message, self.wording.place(&place))
            }
            Some(End::Bound) | None => CardEnding::open(),
        }
    }
}

//! Whether every run that one outline allows is a run of another.

use rustc_hash::FxHashSet;

use super::loops::add_symbols;
use super::{Item, ItemKind, Outlined};

/// An outline as an automaton. For each state, its moves: on a symbol, or on none.
#[derive(Default)]
struct Automaton(Vec<Vec<(Option<u64>, usize)>>);

/// In order, the states that the automaton can be in.
type States = Vec<usize>;

impl Automaton {
    fn new_state(&mut self) -> usize {
        self.0.push(Vec::new());
        self.0.len() - 1
    }

    /// Gives the state after the items, unless every run ends within them.
    fn add(&mut self, items: &[Item], mut from: usize) -> Option<usize> {
        for item in items {
            let to = self.new_state();
            match &item.kind {
                ItemKind::Choice(choice) => {
                    let ends = choice.branches.iter().filter_map(|it| self.add(&it.items, from));
                    Vec::from_iter(ends).into_iter().for_each(|end| self.0[end].push((None, to)));
                }
                _ => self.0[from].push((Some(item.symbol), to)),
            }
            match item.kind {
                ItemKind::End { .. } => return None,
                ItemKind::Output { is_optional, .. } => {
                    self.0[to].push((Some(item.symbol), to));
                    self.0[from].extend(is_optional.then_some((None, to)));
                }
                _ => {}
            }
            from = to;
        }
        Some(from)
    }

    fn with_free_moves(&self, mut pending: Vec<usize>) -> States {
        let mut states = std::collections::BTreeSet::new();
        while let Some(state) = pending.pop() {
            if states.insert(state) {
                pending.extend(self.0[state].iter().filter(|it| it.0.is_none()).map(|it| it.1));
            }
        }
        states.into_iter().collect()
    }

    /// Takes each of the cases through some items. An error is the pc of one that it cannot take.
    fn follow(&self, items: &[Item], mut cases: Vec<States>) -> Result<Vec<States>, u32> {
        for item in items {
            let pc = match &item.kind {
                ItemKind::Choice(choice) => {
                    let after =
                        choice.branches.iter().map(|it| self.follow(&it.items, cases.clone()));
                    cases = after.collect::<Result<Vec<_>, _>>()?.concat();
                    cases.sort_unstable();
                    cases.dedup();
                    continue;
                }
                // A search for examples drops a path that stays in a loop which has a way out.
                ItemKind::End { halt: None, .. } => return Ok(Vec::new()),
                _ => pc_of(item),
            };
            for states in &mut cases {
                let moves = states.iter().flat_map(|&state| &self.0[state]);
                let next: Vec<_> =
                    moves.filter(|it| it.0 == Some(item.symbol)).map(|it| it.1).collect();
                if next.is_empty() {
                    return Err(pc);
                }
                *states = self.with_free_moves(next);
            }
            if matches!(item.kind, ItemKind::End { .. }) {
                return Ok(Vec::new());
            }
        }
        Ok(cases)
    }
}

fn pc_of(item: &Item) -> u32 {
    match &item.kind {
        ItemKind::Output { pc, .. } | ItemKind::End { pc, .. } => *pc,
        ItemKind::Loop(place) => place.pc,
        ItemKind::WayOut(way_out) => way_out.pc,
        ItemKind::Choice(choice) => choice.place.as_ref().map_or(0, |it| it.pc),
    }
}

fn first_unknown(items: &[Item], known: &FxHashSet<u64>) -> Option<u32> {
    items.iter().find_map(|item| match &item.kind {
        ItemKind::Choice(choice) => {
            choice.branches.iter().find_map(|it| first_unknown(&it.items, known))
        }
        _ => (!known.contains(&item.symbol)).then(|| pc_of(item)),
    })
}

/// The pc of something that a run of `all` does, where no run of `found` does the same. The rounds
/// of a wait are compared only by what they can do, in whatever order.
pub(in crate::fold) fn first_missing(all: &Outlined, found: &Outlined) -> Option<u32> {
    let mut automaton = Automaton::default();
    let start = automaton.new_state();
    automaton.add(&found.items, start);
    let in_rounds = all.rounds.iter().filter_map(|(name, items)| {
        let mut known = FxHashSet::default();
        add_symbols(found.rounds.get(name).map_or(&[], |items| items), &mut known);
        first_unknown(items, &known)
    });
    automaton
        .follow(&all.items, vec![automaton.with_free_moves(vec![start])])
        .err()
        .or(in_rounds.min())
}
